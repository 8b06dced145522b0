"""Stored masks of which APs decode whom."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from cellfree._arrays import Booleans
from cellfree._read.arranged import Arranged
from cellfree._read.axes import ROLES, Axes, as_text, choose_axes
from cellfree._read.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.labels import matching
from cellfree._read.stored import Request, Stored

OPTION = "--serving-axes"


class MaskFile:
    def __init__(self, path: Path, variable: str | None, axes: str | None, frame: Frame) -> None:
        request = Request(
            variable,
            holds_gains=False,
            has_named_axes=bool(axes),
            variable_option="--serving-variable",
        )
        self._path, self._counts = path, {"ap": frame.aps, "user": frame.users}
        with naming(path):
            stored = read_stored(path, request)
            self._arranged, self.warnings = self._arrange(stored, axes, frame)
            labels = self._arranged.labels
            self._aps = matching(labels("ap"), frame.ap_labels, frame.aps, "AP", stored.is_list)
            users = matching(labels("user"), frame.user_labels, frame.users, "user", stored.is_list)
        self._users = users if frame.kept_users is None else users[frame.kept_users]
        self.realizations = self._arranged.shape[0]
        self.note = f"axes {as_text(self._arranged.axes)}"

    def pieces(self, span: range) -> Iterator[Booleans]:
        with naming(self._path):
            for first, values in self._arranged.read(span):
                if (stray := (values != 0) & (values != 1)).any():
                    raise ValueError(f"{self._arranged.place(stray, first)} is neither 0 nor 1")
                # What a list leaves out has the place -1, which is this padding.
                padded = np.pad(values != 0, [(0, 0), (0, 1), (0, 1)])
                yield padded[:, self._aps[:, None], self._users]

    def _arrange(
        self, stored: Stored, named: str | None, frame: Frame
    ) -> tuple[Arranged, list[str]]:
        if stored.is_list and not named:
            is_swapped = bool(stored.doubt) and _users_come_first(frame.axes) and frame.is_list
            axes, warnings = choose_axes(stored, None, is_swapped, OPTION)
            return Arranged(stored, axes, self._counts), warnings
        options = (
            [choose_axes(stored, named, False, OPTION)[0]] if named else _options(stored, frame)
        )
        fitting = []
        for axes in options:
            with suppress(ValueError):
                arranged = Arranged(stored, axes, self._counts)
                if arranged.shape[1:] == (frame.aps, frame.users) or stored.is_list:
                    fitting.append(arranged)
        if not fitting:
            raise ValueError(
                f"the mask has shape {stored.array.shape}, which does not fit gains of "
                f"{frame.aps} APs and {frame.users} users"
            )
        fitting = [one for one in fitting if _agrees_with_labels(one, frame)] or fitting
        fitting = [one for one in fitting if one.shape[0] in (1, frame.realizations)] or fitting
        if len(fitting) == 1 or sum(size > 1 for size in stored.array.shape) < 2:
            return fitting[0], []
        taken = f"{OPTION} {as_text(fitting[0].axes)}"
        return fitting[0], [f"the mask fits in several ways; it is read as with {taken}"]


def _options(stored: Stored, frame: Frame) -> list[Axes]:
    """Every order of axes that the file does not rule out, the likeliest first."""
    count, options = len(stored.array.shape), []
    if len(frame.axes) == count and frame.has_named_axes:
        options.append(frame.axes)
    with suppress(ValueError):
        options.append(choose_axes(stored, None, _users_come_first(frame.axes), OPTION)[0])
    for roles in itertools.permutations(ROLES if count == 3 else ROLES[1:], count):
        if all(roles[axis] == role for axis, role in stored.roles.items()):
            options.append(tuple((role,) for role in roles))
    return list(dict.fromkeys(options))


def _users_come_first(axes: Axes) -> bool:
    return next(role for axis in axes for role in axis if role != "realization") == "user"


def _agrees_with_labels(arranged: Arranged, frame: Frame) -> bool:
    pairs = (arranged.labels("ap"), frame.ap_labels), (arranged.labels("user"), frame.user_labels)
    return any(theirs and ours and set(theirs) == set(ours) for theirs, ours in pairs)
