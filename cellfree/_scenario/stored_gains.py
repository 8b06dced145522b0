"""Gains from a file. A study reads it through once, and after that only what a job needs."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from cellfree._base.arrays import Floats
from cellfree._read.companions import one_for_all
from cellfree._read.frame import Frame
from cellfree._read.gain_file import GainFile
from cellfree._read.units import doubts_of_file
from cellfree._scenario.gain_source import Source
from cellfree._scenario.memo import Memo, save_copy
from cellfree._scenario.positions import Layout
from cellfree._settings.declared import ignored_by, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.plausibility import Budget, Strength
from cellfree._system_model.propagation import Radio
from cellfree._system_model.sites import Sites


class StoredGains(Source):
    def __init__(self, path: str, recipe: Settings, memo: Memo) -> None:
        super().__init__(recipe)
        self.files.insert(0, path)
        wanted = {"aps", "users", "skip_variables", "noise_power_w", "seed", *names(Group.READING)}
        self._reading = {name: value for name, value in recipe.items() if name in wanted}
        self._memo = memo

    @property
    def gain_settings(self) -> Settings:
        reading = pick(self._reading, *(self._reading.keys() & {"seed", *names(Group.READING)}))
        return {"their file": self.files[0]} | reading

    @cached_property
    def frame(self) -> Frame:
        return Frame.from_json(self._facts["frame"])

    @property
    def strength(self) -> Strength:
        return Strength(*self._facts["strength"])

    @property
    def unit(self) -> str:
        return str(self._reading["unit"] or "linear")

    @property
    def notes(self) -> list[str]:
        return [f"unit {self.unit}", *self._facts["notes"]]

    @property
    def has_sites(self) -> bool:
        return len(self.files) > 1

    def warnings(self, settings: Settings) -> list[str]:
        lines = [f"{self.files[0]}: {message}" for message in self._facts["warnings"]]
        if (antennas := self._facts["antennas"] or 1) > 1 and settings["antennas"] == 1:
            lines.append(
                f"{self.files[0]}: it has {antennas} antennas per AP, but the network gets 1; "
                f"pass --antennas {antennas}"
            )
        shaping = pick(settings, *names(Group.DEPLOYMENT)) | {"aps": None, "users": None}
        if self.has_sites:  # the other settings then give the heights and the wrap-around
            lines += self._layout.warnings
            count, is_in_workspace = self.frame.realizations or 1, self.files[2] == self.files[0]
            if count > 1 and is_in_workspace and self._layout.has_fixed_users:
                lines.append(f"{self.files[0]}: {one_for_all('set of user positions', count)}")
            shaping = pick(shaping, *Radio._fields)
        return [*lines, *ignored_by("a file of gains", shaping)]

    def doubts(self, budget: Budget) -> list[str]:
        found = doubts_of_file(self.strength, budget, self.unit, self.frame)
        return [f"{self.files[0]}: {line}" for line in found.values()]

    def gains(self, realizations: range) -> Iterator[Floats]:
        if self._copy_path and self._copy_path.exists():
            file = GainFile(self._copy_path, unit="linear", axes="realization,ap,user")
        else:
            file = self._file
        return (gain for piece in file.pieces(realizations) for gain in piece)

    def sites(self, realization: int) -> Sites | None:
        return self._layout.deployment(realization).draw_sites(0, 0) if self.has_sites else None

    @cached_property
    def _layout(self) -> Layout:
        if self.frame.is_picked:
            return Layout(self._recipe, self._file.whole_frame, self._file.picked)
        return Layout(self._recipe, self.frame)

    @cached_property
    def _file(self) -> GainFile:
        return GainFile(Path(self.files[0]), **self._reading)

    @cached_property
    def _copy_path(self) -> Path | None:
        return self._memo.path(self._reading, self.files[:1], ".npy")

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return dict(self._memo.recall(self._reading, self.files[:1], self._survey))

    def _survey(self) -> dict[str, Any]:
        file, strength = self._file, self._file.survey()
        if self._copy_path and file.is_worth_a_copy:
            save_copy(self._copy_path, file.pieces(range(file.arranged.shape[0])))
        return {
            "frame": file.frame,
            "strength": strength,
            "antennas": file.arranged.antennas,
            "notes": file.notes,
            "warnings": file.warnings,
        }
