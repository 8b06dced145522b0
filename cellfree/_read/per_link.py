"""A file beside the gains with something for each link, in whichever order of axes fits them."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._read.arranged import Arranged
from cellfree._read.axes import ROLES, Axes, as_text, choose_axes
from cellfree._read.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.labels import matching
from cellfree._read.stored import Request, Stored


class PerLinkFile:
    flag: str
    """Its options are this with -variable and -axes."""
    has_matrices = False

    def __init__(self, path: Path, variable: str | None, axes: str | None, frame: Frame) -> None:
        request = Request(
            variable,
            holds_gains=False,
            has_named_axes=bool(axes),
            variable_option=f"{self.flag}-variable",
        )
        self._path, self._option = path, f"{self.flag}-axes"
        with naming(path):
            stored = read_stored(path, request)
            self.arranged, self.warnings = self._arrange(stored, axes, frame)
            labels = self.arranged.labels
            self._aps = matching(labels("ap"), frame.ap_labels, frame.aps, "AP", stored.is_list)
            users = matching(labels("user"), frame.user_labels, frame.users, "user", stored.is_list)
        self._users = users if frame.kept_users is None else users[frame.kept_users]
        self.realizations = self.arranged.shape[0]
        self.note = f"axes {as_text(self.arranged.axes)}"

    def pieces(self, span: range) -> Iterator[NDArray[Any]]:
        with naming(self._path):
            for first, values in self.arranged.read(span):
                converted = self.convert(values, first)
                if self.arranged.stored.is_list:  # what it leaves out has the place -1
                    converted = np.pad(converted, [(0, 0), (0, 1), (0, 1)])
                yield converted[:, self._aps[:, None], self._users]

    def convert(self, values: NDArray[Any], first: int) -> NDArray[Any]:
        raise NotImplementedError

    def _arrange(
        self, stored: Stored, named: str | None, frame: Frame
    ) -> tuple[Arranged, list[str]]:
        counts = {"ap": frame.aps, "user": frame.users}
        if stored.is_list and not self.has_matrices:
            is_swapped = bool(stored.doubt) and frame.is_list and _users_come_first(frame.axes)
            axes, warnings = choose_axes(stored, named, is_swapped and not named, self._option)
            return Arranged(stored, axes, counts), warnings
        fitting = []
        for axes in self._orders(stored, named, frame):
            with suppress(ValueError):
                one = Arranged(stored, axes, counts)
                is_right_kind = bool(one.antennas) == self.has_matrices
                if is_right_kind and one.shape[1:3] == (frame.aps, frame.users):
                    fitting.append(one)
        if not fitting:
            raise ValueError(
                f"the shape {stored.array.shape} does not fit {frame.aps} APs and {frame.users} "
                f"users{', with a square matrix for each link' * self.has_matrices}"
            )
        fitting = [one for one in fitting if _agrees_with_labels(one, frame)] or fitting
        fitting = [one for one in fitting if one.shape[0] in (1, frame.realizations)] or fitting
        if len(fitting) == 1 or sum(size > 1 for size in stored.array.shape) < 2:
            return fitting[0], []
        taken = f"{self._option} {as_text(fitting[0].axes)}"
        return fitting[0], [f"it fits the gains in several ways, and is read as with {taken}"]

    def _orders(self, stored: Stored, named: str | None, frame: Frame) -> list[Axes]:
        """Every order of axes that the file does not rule out, the likeliest first."""
        if named:
            return [choose_axes(stored, named, False, self._option)[0]]
        count = len(stored.array.shape)
        orders = [frame.axes] if len(frame.axes) == count and frame.has_named_axes else []
        # MATLAB code puts the matrices first and the realizations last, and NumPy code the reverse.
        is_matlab, matrix = stored.realization_axis == 2, ("antenna",) * 2 * self.has_matrices
        sides = ("user", "ap") if _users_come_first(frame.axes) else ("ap", "user")
        stack = ROLES[:1] * (count - len(matrix) == 3)
        links = itertools.permutations((*sides, *stack) if is_matlab else (*stack, *sides))
        for order, is_first in itertools.product(links, (is_matlab, not is_matlab)):
            roles = (*matrix, *order) if is_first else (*order, *matrix)
            marks = stored.roles.items()
            if len(roles) == count and all(roles[axis] == role for axis, role in marks):
                orders.append(tuple((role,) for role in roles))
        if count == 1:
            orders.append((("user" if frame.aps == 1 else "ap",),))
        return list(dict.fromkeys(orders))


def _users_come_first(axes: Axes) -> bool:
    return next(role for axis in axes for role in axis if role in ("ap", "user")) == "user"


def _agrees_with_labels(arranged: Arranged, frame: Frame) -> bool:
    pairs = (arranged.labels("ap"), frame.ap_labels), (arranged.labels("user"), frame.user_labels)
    return any(theirs and ours and set(theirs) == set(ours) for theirs, ours in pairs)
