"""Gains from a propagation model."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property

from cellfree._arrays import Floats
from cellfree._own.function import is_own
from cellfree._problem.layout import Layout, lay_out
from cellfree._problem.source import Source
from cellfree._read.frame import Frame
from cellfree._read.plausibility import Strength
from cellfree._settings.declared import names, pick
from cellfree._settings.ignored import ignored_by
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.sites import Sites

SAMPLED_APS, SAMPLED_USERS = 50, 20


class Drawn(Source):
    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self._recipe)

    @property
    def frame(self) -> Frame:
        return self._layout.frame

    @cached_property
    def strength(self) -> Strength | None:
        """From a small part of the network, with the same density of APs."""
        site = self._layout.deployment
        if is_own(site.propagation):
            return None
        aps, side_m = min(site.aps, SAMPLED_APS), site.area_side_m or 0
        if not self.files:
            side_m *= math.sqrt(aps / site.aps)
            site = dataclasses.replace(site, aps=aps, users=SAMPLED_USERS, area_side_m=side_m)
        return Strength.of(site.draw(self._recipe["seed"], 0)[1])

    @property
    def notes(self) -> list[str]:
        site = self._layout.deployment
        return [
            f"drawn from {site.propagation}",
            *["wrapped around"] * bool(self.sites(0).wrap_side_m),
        ]

    def warnings(self, settings: Settings) -> list[str]:
        reading = pick(settings, *names(Group.READING))
        del reading["transpose"]  # it applies to a stored mask too
        ignored = [*self._layout.deployment.ignored, *ignored_by("random networks", reading)]
        return [*self._layout.warnings, *ignored]

    def gains(self, realizations: range) -> Iterator[Floats]:
        site, seed = self._layout.deployment, self._recipe["seed"]
        return (site.draw(seed, index)[1] for index in realizations)

    def sites(self, realization: int) -> Sites:
        return self._layout.deployment.draw_sites(self._recipe["seed"], realization)
