"""Where a scenario's gains come from: a random model, or a file."""

from collections.abc import Iterator
from typing import Any, Protocol

from cellfree._arrays import Floats
from cellfree._read.gains import read_gains
from cellfree._read.stored import Labels
from cellfree._read.units import OVER_NOISE
from cellfree._settings.declared import names, pick
from cellfree._settings.ignored import ignored_by
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.noise import noise_of
from cellfree._system_model.propagation import Deployment


class Source(Protocol):
    files: list[str]
    aps: int
    users: int
    realizations: int | None
    """None if there is no end to them."""
    has_realizations: bool
    """False for a file with a single matrix."""
    ap_labels: Labels
    user_labels: Labels
    notes: tuple[str, ...]
    """What was read or assumed."""

    def gains(self, realizations: range) -> Iterator[Floats]: ...


def source_recipe(settings: Settings) -> dict[str, Any]:
    """All that the gains depend on, and nothing else."""
    if not settings["gain_file"]:
        return pick(settings, "seed", *names(Group.DEPLOYMENT))
    recipe = pick(settings, *names(Group.READING))
    recipe["skip_variables"] = [
        settings[name] for name in names(Group.COMPANIONS) if name.endswith("_variable")
    ]
    if settings["unit"] in OVER_NOISE:
        recipe["noise_power_w"] = noise_of(settings)
    return recipe


def overridden(shared: Settings, own: Settings) -> dict[str, Any]:
    """A scenario's own settings over the study's. The size of its own file beats a shared one."""
    unsized = {"aps": None, "users": None} if own.get("gain_file") else {}
    return {**shared, **unsized, **own}


def open_source(recipe: Settings) -> Source:
    return _Stored(**recipe) if "gain_file" in recipe else _Drawn(**recipe)


def ignored_by_source(settings: Settings) -> list[str]:
    shaping = pick(settings, *names(Group.DEPLOYMENT))
    if settings["gain_file"]:
        return ignored_by("a gain_file", shaping | {"aps": None, "users": None})
    reading = pick(settings, *names(Group.READING))
    del reading["transpose"]  # it applies to a stored mask too
    return [*Deployment(**shaping).ignored, *ignored_by("random networks", reading)]


class _Drawn:
    def __init__(self, seed: int, **shaping: Any) -> None:
        if shaping["aps"] is None or shaping["users"] is None:
            raise ValueError("needs aps and users, or a gain_file")
        self._seed, self._site = seed, Deployment(**shaping)
        self._site.check_size()
        self.files: list[str] = []
        self.aps, self.users = self._site.aps, self._site.users
        self.realizations: int | None = None
        self.has_realizations = True
        self.ap_labels: Labels = None
        self.user_labels: Labels = None
        self.notes: tuple[str, ...] = (self._site.propagation,)

    def gains(self, realizations: range) -> Iterator[Floats]:
        return (self._site.draw_gain(self._seed, index) for index in realizations)


class _Stored:
    def __init__(self, gain_file: str, **reading: Any) -> None:
        self.files = [gain_file]
        self._file = file = read_gains(gain_file, **reading)
        self.realizations: int | None = len(file.realizations)
        self.aps, self.users = file.gain.shape[-2:]
        self.has_realizations = file.gain.ndim == 3
        self.ap_labels, self.user_labels = file.ap_labels, file.user_labels
        self.notes: tuple[str, ...] = (f"unit {file.unit}", *file.notes)

    def gains(self, realizations: range) -> Iterator[Floats]:
        return (self._file.realizations[index] for index in realizations)
