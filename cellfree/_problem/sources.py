"""Where a scenario's gains come from: a random model, or a file."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

from cellfree._arrays import Floats
from cellfree._read.frame import Frame
from cellfree._read.lazy_gains import GainFile
from cellfree._read.plausibility import Strength, too_strong
from cellfree._read.stored import Labels
from cellfree._read.units import UNITS
from cellfree._settings.declared import DBM_TWIN, names, pick
from cellfree._settings.ignored import ignored_by
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.noise import noise_of
from cellfree._system_model.propagation import Deployment


class Source(Protocol):
    files: list[str]
    frame: Frame
    users: int
    user_labels: Labels
    """These two are those of the networks, which `frame` has before any are left out."""
    has_realizations: bool
    """False for a file with a single matrix."""
    unit: str | None
    notes: list[str]
    """What was read."""

    @property
    def strength(self) -> Strength:
        """Finding this checks every stored value."""

    def warnings(self, settings: Settings) -> list[str]: ...

    def gains(self, realizations: range) -> Iterator[Floats]: ...


def source_recipe(settings: Settings) -> dict[str, Any]:
    """All that the gains depend on, and nothing else."""
    if not settings["gain_file"]:
        return pick(settings, "seed", *names(Group.DEPLOYMENT))
    recipe = pick(settings, "aps", "users", *names(Group.READING))
    recipe["skip_variables"] = [
        settings[name] for name in names(Group.COMPANIONS) if name.endswith("_variable")
    ]
    if settings["unit"] and UNITS[settings["unit"]].is_over_noise:
        recipe["noise_power_w"] = noise_of(settings)
    return recipe


def overridden(shared: Settings, own: Settings) -> dict[str, Any]:
    """A scenario's own settings over the study's. The size of its own file beats a shared one."""
    beaten = {"aps", "users"} if own.get("gain_file") else set()
    beaten.update(*(twins for twins in DBM_TWIN.items() if own.keys() & twins))
    return {name: value for name, value in shared.items() if name not in beaten} | dict(own)


def open_source(recipe: Settings) -> Source:
    return _Stored(**recipe) if "gain_file" in recipe else _Drawn(**recipe)


class _Drawn:
    def __init__(self, seed: int, **shaping: Any) -> None:
        if shaping["aps"] is None or shaping["users"] is None:
            raise ValueError("needs aps and users, or a gain_file")
        self._seed, self._site = seed, Deployment(**shaping)
        self._site.check_size()
        self.files: list[str] = []
        self.frame, self.users = Frame(None, self._site.aps, self._site.users), self._site.users
        self.user_labels: Labels = None
        self.has_realizations = True
        self.unit: str | None = None
        self.notes = [self._site.propagation]

    @cached_property
    def strength(self) -> Strength:
        """From a small part of the area, with the same density of APs."""
        site, aps = self._site, min(self._site.aps, 50)
        side_m = site.area_side_m * math.sqrt(aps / site.aps)
        part = dataclasses.replace(site, aps=aps, users=20, area_side_m=side_m)
        return Strength.of(part.draw_gain(self._seed, 0))

    def warnings(self, settings: Settings) -> list[str]:
        reading = pick(settings, *names(Group.READING))
        del reading["transpose"]  # it applies to a stored mask too
        return [*self._site.ignored, *ignored_by("random networks", reading)]

    def gains(self, realizations: range) -> Iterator[Floats]:
        return (self._site.draw_gain(self._seed, index) for index in realizations)


class _Stored:
    def __init__(self, gain_file: str, **reading: Any) -> None:
        self._file = file = GainFile(Path(gain_file), **reading)
        self.files, self.frame = [gain_file], file.frame
        self.users, self.user_labels = file.users, file.user_labels
        self.has_realizations = file.arranged.has_realizations
        self.unit: str | None = file.unit
        self.notes = [f"unit {file.unit}", *file.notes]

    @cached_property
    def strength(self) -> Strength:
        return self._file.survey()

    def warnings(self, settings: Settings) -> list[str]:
        strong = too_strong(self.strength, self._file.unit, noise_of(settings))
        shaping = pick(settings, *names(Group.DEPLOYMENT)) | {"aps": None, "users": None}
        about_file = [f"{self.files[0]}: {message}" for message in (*self._file.warnings, *strong)]
        return [*about_file, *ignored_by("a gain_file", shaping)]

    def gains(self, realizations: range) -> Iterator[Floats]:
        return (gain for piece in self._file.pieces(realizations) for gain in piece)
