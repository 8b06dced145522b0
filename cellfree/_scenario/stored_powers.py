"""Powers from a file. They are checked through once, and a job then reads only its own part."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.errors import blaming
from cellfree._control.caps import CAP_TOLERANCE
from cellfree._read.companions import companion_files, one_for_all
from cellfree._read.powers import LinkPowersFile, UserPowersFile
from cellfree._scenario.gain_source import Source
from cellfree._scenario.memo import Memo, save_copy
from cellfree._schemes.table import SCHEMES
from cellfree._settings.declared import changed, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._solving.given_powers import (
    CAP_SETTINGS,
    POWER_UNITS,
    Limits,
    OverCapError,
    excess_in_words,
    in_watts,
)
from cellfree._system_model.network import scheme_of
from cellfree._system_model.rules import CHOOSERS

# The method of stored powers.
GIVEN = "given powers"
UNIT_WORDS = {"w": "W", "mw": "mW", "dbm": "dBm", "share": "shares of the cap"}
# Sensible powers use at least this much of some cap, in some network.
LEAST_FULLNESS = 0.5
ASK_FOR_UNIT = "set powers_unit (--powers-unit) to"


def method_among(own: Settings, method: str | None) -> str | None:
    """A file of powers takes the place of the method that was named, which must be none."""
    is_stored = own.get("powers_file") or own.get("powers_variable")
    if is_stored and method:
        raise ValueError(
            f"stored powers are scored as they are, so they take no method; leave out {method}, "
            "or run it on its own"
        )
    if not is_stored and (stray := [name for name in names(Group.POWERS) if own.get(name)]):
        raise ValueError(f"{stray[0]} needs a powers_file (--powers)")
    return GIVEN if is_stored else method


def powers_path(settings: Settings, source: Source) -> str | None:
    """A variable alone is in the gains' file."""
    if settings["powers_file"] or not settings["powers_variable"]:
        return settings["powers_file"] or None
    if not source.frame.is_stored:
        raise ValueError("powers_variable needs a powers_file or a file of gains to be read from")
    return source.files[0]


class StoredPowers:
    def __init__(self, path: str, settings: Settings, source: Source, memo: Memo) -> None:
        self.path, self._settings, self._source, self._memo = path, settings, source, memo
        is_downlink = settings["direction"] == "downlink"
        self._has_links = is_downlink and SCHEMES[scheme_of(settings)].has_weights
        self.is_central = is_downlink and not self._has_links
        """What such powers take of the APs' caps is known only once the precoders are."""

    @cached_property
    def unit(self) -> str:
        return str(self._settings["powers_unit"] or self._facts["unit"])

    @property
    def recipe(self) -> dict[str, Any]:
        """With the file and the unit settled, so that a job need not look for them."""
        settled = {"powers_file": self.path, "powers_unit": self._facts["unit"]}
        return pick(self._settings, *names(Group.POWERS)) | settled

    @property
    def in_words(self) -> str:
        return f"from {self.path}, in {UNIT_WORDS[self.unit]}, {self._facts['note']}"

    @property
    def name(self) -> str:
        variable = self._settings["powers_variable"]
        return f"{self.path} ({variable})" if variable else self.path

    @property
    def gain_settings(self) -> Settings:
        return self._source.gain_settings

    def checked_for(self, count: int) -> list[str]:
        """Refuse a file that is not for this many realizations, and return its warnings."""
        held, of_gains = self._facts["realizations"], self._source.frame.realizations
        missing = self._facts.get("missing_realization")
        if held not in (1, count, of_gains):
            fault = f"{self.path}: it has powers for {held} realizations, but there are {count}"
            if missing:
                fault += f"; its numbers skip realization {missing}"
            elif held < (of_gains or np.inf):
                fault += f"; to score those, set realizations to {held}"
            raise ValueError(fault)
        lines = list(self._facts["warnings"])
        if missing:
            lines.append(f"its numbers skip realization {missing}, but they go by position")
        if held < count:
            lines.append(one_for_all("set of powers", count))
        return [f"{self.path}: {line}" for line in (*lines, *self._guessed_pilots())]

    def each(self, span: range) -> Iterator[Floats]:
        """Those of each realization, in `unit`."""
        if self._copy_path and self._copy_path.exists():
            copy = np.load(self._copy_path, mmap_mode="r")
            return (np.array(copy[at if len(copy) > 1 else 0]) for at in span)
        if self._file.realizations == 1:
            ((values,),) = self._pieces(self.unit)
            return (values for _ in span)
        return (values for piece in self._pieces(self.unit, span) for values in piece)

    def _guessed_pilots(self) -> list[str]:
        """Drawn gains bring their pilots with their seed, but stored ones do not."""
        settings, frame = self._settings, self._source.frame
        has_rule = bool(changed(pick(settings, *CHOOSERS["pilots"])))
        is_known = has_rule or "pilots" in companion_files(settings) or not frame.is_stored
        if is_known or frame.network_users <= settings["pilot_length"]:
            return []
        return [
            f"{frame.network_users} users share {settings['pilot_length']} pilots, and who shares "
            "is guessed; give the pilots that these powers were made for as pilots_file (--pilots)"
        ]

    def _pieces(self, unit: str, span: range | None = None) -> Iterator[Floats]:
        file = self._file
        for piece in file.pieces(span or range(file.realizations)):
            if file.arranged.stored.is_list and unit != "dbm":
                yield np.where(piece == file.absent, 0, piece)
            else:
                yield piece if self._has_links else piece[:, 0]

    @cached_property
    def _file(self) -> LinkPowersFile:
        kind = LinkPowersFile if self._has_links else UserPowersFile
        variable, axes = self._settings["powers_variable"], self._settings["powers_axes"]
        return kind(Path(self.path), variable, axes, self._source.frame)

    @cached_property
    def _reading(self) -> list[Any]:
        named = pick(self._settings, "powers_variable", "powers_axes")
        return [named, self._has_links, self._source.frame]

    @cached_property
    def _copy_path(self) -> Path | None:
        return self._copy_path_in(self.unit)

    def _copy_path_in(self, unit: str) -> Path | None:
        return self._memo.path([self._reading, unit], [self.path], ".npy")

    @cached_property
    def _facts(self) -> dict[str, Any]:
        question = [self._reading, pick(self._settings, *CAP_SETTINGS, *names(Group.POWERS))]
        return dict(self._memo.recall(question, [self.path], self._survey))

    @cached_property
    def _caps(self) -> Limits:
        frame = self._source.frame
        return Limits.of(self._settings, frame.aps, frame.network_users)

    def _survey(self) -> dict[str, Any]:
        file = self._file
        with blaming(self.path):
            unit, warnings = self._settle_unit()
            warnings += self._check_caps(unit)
        if file.arranged.is_read_whole and (path := self._copy_path_in(unit)):
            save_copy(path, self._pieces(unit))
        return {
            "unit": unit,
            "realizations": file.realizations,
            "missing_realization": file.missing_realization,
            "note": file.note,
            "warnings": [*file.warnings, *warnings],
        }

    def _check_caps(self, unit: str) -> list[str]:
        if self.is_central:
            for _ in self._in_watts(unit):  # which refuses values that are no powers
                pass
            return []
        over_cap = self._settings["over_cap"]
        stacks = (([self._caps], power_w) for power_w in self._in_watts(unit))
        excess = excess_in_words(stacks, over_cap)
        if excess and over_cap == "refuse":
            raise OverCapError(f"read in {UNIT_WORDS[unit]}, {excess}")
        return [excess] if excess else []

    def _in_watts(self, unit: str) -> Iterator[Floats]:
        first = 0
        for piece in self._pieces(unit):
            yield in_watts([self._caps], piece, unit, first)
            first += len(piece)

    def _settle_unit(self) -> tuple[str, list[str]]:
        """The one that is given, or else named in the file, or else alone makes sense."""
        given, named = self._settings["powers_unit"], self._file.named_units
        quoted = " and ".join(f"'{words[:60]}'" for words in dict.fromkeys(named.values()))
        if given and named and given not in named:
            return given, [f"it says {quoted}, but is read in {UNIT_WORDS[given]}"]
        if given:
            return given, []
        if "dbw" in named:
            raise ValueError(f"it says {quoted}; add 30 to get dBm, and save those")
        if len(named) > 1:
            raise ValueError(f"it says {quoted}; {ASK_FOR_UNIT} {' or '.join(named)}")
        return (next(iter(named)), []) if named else self._unit_of_values()

    def _unit_of_values(self) -> tuple[str, list[str]]:
        """W, if only then the powers come near their caps. In all other cases the user must say."""
        fullness = {unit: self._fullness(unit) for unit in POWER_UNITS}
        fitting = [unit for unit, (low, _) in fullness.items() if low <= 1 + CAP_TOLERANCE]
        likely = [unit for unit in fitting if fullness[unit][1] >= LEAST_FULLNESS]
        if fullness["share"] == fullness["w"] and "share" in likely:  # the caps are 1 W
            likely.remove("share")
        if likely == ["w"]:
            meets_cap = fullness["w"][0] >= 1 - CAP_TOLERANCE
            doubt = f"it names no unit, and is read in W, which suits the caps; {ASK_FOR_UNIT} w"
            return "w", [] if meets_cap else [f"{doubt} to confirm that, or to mw, dbm or share"]
        if "w" not in fitting and self._settings["over_cap"] == "refuse":
            try:
                self._check_caps("w")
            except OverCapError as error:
                hint = f". They would fit with powers_unit {' or '.join(likely)}" if likely else ""
                raise OverCapError(f"{error}, together with powers_unit{hint}") from None
        low = min(piece.min() for piece in self._pieces("w"))
        high = max(piece.max() for piece in self._pieces("w"))
        units = [unit for unit in POWER_UNITS if unit != "share" or not self.is_central]
        raise ValueError(
            f"it names no unit, and its values from {low:g} to {high:g} do not tell; "
            f"{ASK_FOR_UNIT} {' or '.join(units)}"
        )

    def _fullness(self, unit: str) -> tuple[float, float]:
        """Bounds on the largest share of a cap that is used. Infinite if they are no powers."""
        try:
            each = [self._caps.fullness(power_w) for power_w in self._in_watts(unit)]
        except ValueError:
            return np.inf, np.inf
        return max(low for low, _ in each), max(high for _, high in each)


def powers_on_several_gains(uses: Iterable[StoredPowers | None]) -> list[str]:
    """A warning for each file of powers that one experiment scores on different networks."""
    first_use: dict[str, Settings] = {}
    warnings = {}
    for powers in filter(None, uses):
        these = powers.gain_settings
        first = first_use.setdefault(powers.name, these)
        if differing := [name for name in first if first[name] != these.get(name)]:
            warnings[powers.name] = (
                f"{powers.name} is scored on scenarios whose gains differ (in {differing[0]}), but "
                "powers belong to one set of networks; give each set its own file, and each file "
                "its own experiment"
            )
    return list(warnings.values())
