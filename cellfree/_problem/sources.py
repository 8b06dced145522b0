"""Where a scenario's gains come from: a random model, or a file."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from cellfree._arrays import Floats
from cellfree._problem.layout import SIDES, Layout, lay_out, position_files
from cellfree._read.frame import Frame
from cellfree._read.lazy_gains import GainFile
from cellfree._read.plausibility import Strength, too_strong
from cellfree._read.units import UNITS
from cellfree._settings.declared import DBM_TWIN, names, pick
from cellfree._settings.ignored import ignored_by
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.noise import noise_of
from cellfree._system_model.propagation import Radio
from cellfree._system_model.sites import Sites

SAMPLED_APS, SAMPLED_USERS = 50, 20


class Source:
    """It opens its files only once something in them is asked for."""

    def __init__(self, recipe: Settings) -> None:
        self._recipe = recipe
        self.files = position_files(recipe)

    @property
    def frame(self) -> Frame:
        raise NotImplementedError

    @property
    def strength(self) -> Strength:
        """Finding this checks every stored value."""
        raise NotImplementedError

    @property
    def unit(self) -> str | None:
        return None

    @property
    def notes(self) -> list[str]:
        """What was read."""
        raise NotImplementedError

    @property
    def has_sites(self) -> bool:
        return True

    def warnings(self, settings: Settings) -> list[str]:
        raise NotImplementedError

    def gains(self, realizations: range) -> Iterator[Floats]:
        raise NotImplementedError

    def sites(self, realization: int) -> Sites | None:
        raise NotImplementedError


def source_recipe(settings: Settings) -> dict[str, Any]:
    """All that the gains and positions depend on, and nothing else."""
    geometry = pick(settings, *names(Group.DEPLOYMENT, Group.POSITIONS))
    if not settings["gain_file"]:
        return geometry | pick(settings, "seed")
    recipe = pick(settings, "aps", "users", *names(Group.POSITIONS, Group.READING))
    recipe["skip_variables"] = [
        settings[name] for name in names(Group.COMPANIONS, Group.POSITIONS) if "variable" in name
    ]
    if settings["unit"] and UNITS[settings["unit"]].is_over_noise:
        recipe["noise_power_w"] = noise_of(settings)
    return geometry | recipe if position_files(settings) else recipe


def overridden(shared: Settings, own: Settings) -> dict[str, Any]:
    """A scenario's own settings over the study's. The size of its own file beats a shared one."""
    beaten = {"aps", "users"} if own.get("gain_file") else set()
    beaten |= {count for count, side in zip(("aps", "users"), SIDES, strict=True) if own.get(side)}
    beaten.update(*(twins for twins in DBM_TWIN.items() if own.keys() & twins))
    return {name: value for name, value in shared.items() if name not in beaten} | dict(own)


def open_source(recipe: Settings) -> Source:
    return _Stored(recipe) if "gain_file" in recipe else _Drawn(recipe)


class _Drawn(Source):
    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self._recipe)

    @property
    def frame(self) -> Frame:
        return self._layout.frame

    @cached_property
    def strength(self) -> Strength:
        """From a small part of the network, with the same density of APs."""
        site = self._layout.deployment
        aps, side_m = min(site.aps, SAMPLED_APS), site.area_side_m or 0
        if not self.files:
            side_m *= math.sqrt(aps / site.aps)
            site = dataclasses.replace(site, aps=aps, users=SAMPLED_USERS, area_side_m=side_m)
        return Strength.of(site.draw(self._recipe["seed"], 0)[1])

    @property
    def notes(self) -> list[str]:
        site = self._layout.deployment
        return [f"drawn from {site.propagation}", *["wrapped around"] * site.wrap_around]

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


class _Stored(Source):
    def __init__(self, recipe: Settings) -> None:
        super().__init__(recipe)
        self.files.insert(0, recipe["gain_file"])

    @cached_property
    def _file(self) -> GainFile:
        others = {"gain_file", *names(Group.DEPLOYMENT, Group.POSITIONS)} - {"aps", "users"}
        reading = {name: value for name, value in self._recipe.items() if name not in others}
        return GainFile(Path(self.files[0]), **reading)

    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self._recipe, self.frame)

    @property
    def frame(self) -> Frame:
        return self._file.frame

    @cached_property
    def strength(self) -> Strength:
        return self._file.survey()

    @property
    def unit(self) -> str:
        return self._file.unit

    @property
    def notes(self) -> list[str]:
        return [f"unit {self.unit}", *self._file.notes]

    @property
    def has_sites(self) -> bool:
        return len(self.files) > 1

    def warnings(self, settings: Settings) -> list[str]:
        strong = too_strong(self.strength, self.unit, noise_of(settings))
        lines = [f"{self.files[0]}: {message}" for message in (*self._file.warnings, *strong)]
        shaping = pick(settings, *names(Group.DEPLOYMENT)) | {"aps": None, "users": None}
        if self.has_sites:  # the other settings then give the heights and the wrap-around
            lines += self._layout.warnings
            shaping = pick(shaping, *Radio._fields)
        return [*lines, *ignored_by("a gain_file", shaping)]

    def gains(self, realizations: range) -> Iterator[Floats]:
        return (gain for piece in self._file.pieces(realizations) for gain in piece)

    def sites(self, realization: int) -> Sites | None:
        return self._layout.deployment.draw_sites(0, 0) if self.has_sites else None
