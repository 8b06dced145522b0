"""Gains from a propagation model."""

import dataclasses
import math
import warnings
from collections.abc import Iterator
from functools import cached_property

from cellfree._base.arrays import Floats
from cellfree._base.errors import InputWarning
from cellfree._own.function import is_own
from cellfree._read.frame import Frame
from cellfree._scenario.gain_source import Source
from cellfree._scenario.positions import Layout
from cellfree._settings.declared import DEFAULT, ignored_by, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.network import budget_of_settings
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree._system_model.plausibility import FOR_MODELS, Budget, Strength, doubts
from cellfree._system_model.sites import Sites

SAMPLED_APS, SAMPLED_USERS = 50, 20


class DrawnGains(Source):
    """A study runs the user's model in its jobs alone, so only they can judge its gains."""

    def __init__(self, recipe: Settings, is_for_study: bool) -> None:
        super().__init__(recipe)
        self._is_judged_late = is_for_study and is_own(recipe["propagation"])

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._recipe)

    @property
    def frame(self) -> Frame:
        return self._layout.frame

    @cached_property
    def strength(self) -> Strength | None:
        """Of the first network, or of a small part of one with the same density of APs."""
        if self._is_judged_late:
            return None
        site = self._layout.deployment()
        aps, side_m = min(site.aps, SAMPLED_APS), site.area_side_m or 0
        if self._is_judged_by_part:
            side_m *= math.sqrt(aps / site.aps)
            site = dataclasses.replace(site, aps=aps, users=SAMPLED_USERS, area_side_m=side_m)
        return Strength.of(site.draw(self._recipe["seed"], 0)[1])

    @property
    def _is_judged_by_part(self) -> bool:
        return not self.files and not is_own(self._recipe["propagation"])

    def doubts(self, budget: Budget) -> list[str]:
        found = doubts(self.strength, budget, FOR_MODELS) if self.strength else {}
        if self._is_judged_by_part:
            found.pop("unheard", None)  # that user is in no network
        return list(found.values())

    @property
    def notes(self) -> list[str]:
        site = self._layout.deployment()
        notes = [f"drawn from {site.propagation}"]
        return [*notes, "wrapped around"] if self.sites(0).wrap_side_m else notes

    def warnings(self, settings: Settings) -> list[str]:
        reading = pick(settings, *names(Group.READING))
        del reading["transpose"]  # it applies to a stored mask too
        ignored = [*self._layout.deployment().ignored, *ignored_by("random networks", reading)]
        return [*self._layout.warnings, *ignored]

    def gains(self, realizations: range) -> Iterator[Floats]:
        for index in realizations:
            _, gain = self._layout.deployment(index).draw(self._recipe["seed"], index)
            if index == 0 and self._is_judged_late:
                usual = budget_of_settings(DEFAULT, NOISE_POWER_W)
                for line in doubts(Strength.of(gain), usual, FOR_MODELS).values():
                    warnings.warn(f"at the default powers, {line}", InputWarning, stacklevel=1)
            yield gain

    def sites(self, realization: int) -> Sites:
        return self._layout.deployment(realization).draw_sites(self._recipe["seed"], realization)
