"""Stored pilots: indices, or sequences."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._base.limits import MAX_APS
from cellfree._read.arranged import Arranged
from cellfree._read.axes import choose_axes, is_matlab
from cellfree._read.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.stored import Request, Stored
from cellfree._system_model.pilots import NORM_TOLERANCE


class PilotFile:
    def __init__(self, path: Path, variable: str | None, frame: Frame) -> None:
        self._pilots, self.note, self.warnings = _read(path, variable, frame)
        self.realizations = len(self._pilots)

    def pieces(self, span: range) -> Iterator[NDArray[Any]]:
        yield self._pilots[span.start : span.stop]


def _read(path: Path, variable: str | None, frame: Frame) -> tuple[NDArray[Any], str, list[str]]:
    """The pilots by realization, a note on what they are, and warnings."""
    request = Request(variable, holds_gains=False, variable_option="--pilots-variable")
    with naming(path):
        stored = read_stored(path, request)
        shape = stored.array.shape
        if frame.users not in shape:
            raise _misfit(stored, frame)
        if (sequences := _as_sequences(stored, frame)) is not None:
            return sequences, "sequences", []
        if sum(size > 1 for size in shape) > 2:
            raise _misfit(stored, frame)
        axis, warnings = _user_axis(stored, frame)
        axes = tuple(("user" if at == axis else "realization",) for at in range(len(shape)))
        arranged = Arranged(stored, axes, {})
        piece = arranged.whole()
        values = piece.values
        if (stray := ~np.isfinite(values) | (values != np.abs(values).round())).any():
            raise ValueError(
                f"{arranged.place(stray, piece)} is no pilot index, and the columns are no "
                "unit-norm sequences"
            )
        indices = frame.by_user(values[:, 0].real, stored.labels.get(axis)).astype(np.intp)
    # Without a 0 they count from 1. If that is wrong, the same users still share a pilot.
    first = int(values.real.min() > 0)
    return indices - first, f"indices counted from {first}", warnings


def _as_sequences(stored: Stored, frame: Frame) -> NDArray[Any] | None:
    """The (realization, pilot_length, user) sequences, if that is what it holds."""
    if len(shape := stored.array.shape) not in (2, 3):
        return None
    # The symbols of a sequence run down a column, where gains have their APs.
    axes, _ = choose_axes(_unmarked(stored), None, False)
    if shape[axes.index(("user",))] != frame.users or shape[axes.index(("ap",))] > MAX_APS:
        return None
    arranged = Arranged(stored, axes, {})
    if arranged.shape[1] == 1:
        return None
    values = arranged.whole().values
    if not (np.abs(np.linalg.norm(values.astype(complex), axis=1) - 1) <= NORM_TOLERANCE).all():
        return None
    return frame.by_user(values, arranged.labels("user"))


def _unmarked(stored: Stored) -> Stored:
    is_stack = len(stored.array.shape) == 3
    roles = {
        axis: role for axis, role in stored.roles.items() if is_stack and role == "realization"
    }
    return Stored(stored.array, roles=roles, realization_axis=stored.realization_axis or 0)


def _user_axis(stored: Stored, frame: Frame) -> tuple[int, list[str]]:
    fitting = [axis for axis, size in enumerate(stored.array.shape) if size == frame.users]
    marked = [
        axis
        for axis in fitting
        if stored.roles.get(axis) == "user"
        or set(stored.labels.get(axis, "")) == set(frame.user_labels or "-")
    ]
    fitting = marked or [axis for axis in fitting if axis not in stored.roles] or fitting
    if len(fitting) == 1 or frame.users == 1:
        return fitting[0], []
    # MATLAB code keeps a column per setup, and NumPy code a row.
    is_by_column = is_matlab(stored)
    line = "column" if is_by_column else "row"
    return fitting[0 if is_by_column else -1], [
        f"it is square; each {line} is taken for a realization"
    ]


def _misfit(stored: Stored, frame: Frame) -> ValueError:
    return ValueError(
        f"pilots must be {frame.users} indices, one per user, or {frame.users} columns of "
        f"unit-norm sequences; this is {' x '.join(map(str, stored.array.shape))}"
    )
