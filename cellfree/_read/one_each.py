"""One number for each user or for each AP, given by label or in a file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._read.formats.choice import naming, read_stored
from cellfree._read.frame import Members, matching, shown
from cellfree._read.stored import Labels, Request

ADVICE = {"user": "every user needs one, and a target of 0 is none", "AP": "every AP needs one"}
POWER_UNIT = re.compile(r"(?<![a-z])(dbm|dbw|mw|w)(?![a-z])", re.I)


class Listed(NamedTuple):
    values: list[float]
    """In the order of the network's users or APs."""
    heading: str = ""
    doubts: tuple[str, ...] = ()

    def warnings(self, name: str, unit: str) -> list[str]:
        """The doubts, and a heading that names another unit of power than the setting's."""
        lines = [f"{name}: {doubt}" for doubt in self.doubts]
        named = [word.lower() for word in POWER_UNIT.findall(self.heading)]
        if not named or unit.lower() in named or not POWER_UNIT.fullmatch(unit):
            return lines
        return [*lines, f"{name}: its file has the heading '{self.heading}', but is read in {unit}"]


def one_each(given: str | Mapping[str, float], members: Members) -> Listed:
    role, count = members.role, members.stored
    if not isinstance(given, str):
        if members.labels is None and not all(map(str.isdecimal, given)):
            raise ValueError(f"it names {role}s, but the gains have no labels")
        values = _by_label(np.array([*given.values()]), tuple(given), members)
        return Listed(values, doubts=tuple(members.doubts(tuple(given))))
    with naming(path := Path(given)):
        stored = read_stored(path, Request(holds_gains=False, variable_option="a file of its own"))
        shape = stored.array.shape
        axis = shape.index(max(shape)) if shape else 0
        is_vector = bool(shape) and np.prod(shape) == shape[axis]
        if not is_vector or (shape[axis] != count and axis not in stored.labels):
            raise ValueError(f"it must hold {count} numbers, one per {role}; its shape is {shape}")
        values = _by_label(stored.array.whole().ravel(), stored.labels.get(axis), members)
        doubts = [*stored.warnings, *members.doubts(stored.labels.get(axis))]
        return Listed(values, "".join(stored.labels.get(1 - axis, ())), tuple(doubts))


def _by_label(values: NDArray[Any], labels: Labels, members: Members) -> list[float]:
    """Users that were left out need no value."""
    role, count = members.role, members.stored
    if labels is None or len(labels) >= count:
        return list(members.in_order(values, labels).tolist())
    ours = members.labels or tuple(map(str, range(count)))
    # Numbers for only some need not show whether they count from 0 or from 1.
    if members.labels is None and members.kept is None:
        raise ValueError(
            f"it gives values for {len(labels)} of the {count} {role}s; {ADVICE[role]}"
        )
    places = matching(labels, ours, count, role, is_partial=True)
    kept = range(count) if members.kept is None else members.kept
    if lacking := [ours[at] for at in kept if places[at] < 0]:
        raise ValueError(f"it gives no value for {shown(lacking)}; {ADVICE[role]}")
    return list(values[places[kept]].tolist())
