"""Stored pilots: indices, or sequences."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cellfree._base.arrays import Values
from cellfree._base.limits import MAX_APS
from cellfree._read.arranged import Arranged
from cellfree._read.axes import STACK
from cellfree._read.formats.choice import naming, read_stored
from cellfree._read.frame import Frame, doubts_about_order
from cellfree._read.stored import Request, Stored
from cellfree._system_model.pilots import NORM_TOLERANCE


class PilotFile:
    def __init__(self, path: Path, variable: str | None, frame: Frame) -> None:
        request = Request(variable, holds_gains=False, variable_option="--pilots-variable")
        self.note = "sequences"
        with naming(path):
            stored = read_stored(path, request)
            self.warnings = list(stored.warnings)
            sequences = _as_sequences(stored, frame, self.warnings)
            self._pilots = self._as_indices(stored, frame) if sequences is None else sequences
        self.realizations = len(self._pilots)

    def pieces(self, span: range) -> Iterator[Values]:
        yield self._pilots[span.start : span.stop]

    def _as_indices(self, stored: Stored, frame: Frame) -> Values:
        """(realization, user) The pilots' indices, counted from 0."""
        shape = stored.array.shape
        if frame.users not in shape or sum(size > 1 for size in shape) > 2:
            raise ValueError(
                f"pilots must be {frame.users} indices, one per user, or {frame.users} columns of "
                f"unit-norm sequences; this is {' x '.join(map(str, shape))}"
            )
        axis = self._user_axis(stored, frame)
        axes = tuple(("user",) if at == axis else STACK for at in range(len(shape)))
        arranged = Arranged(stored, axes, {})
        piece = arranged.whole()
        values = piece.values
        sizes = np.abs(values).astype(float)
        if (stray := (values != sizes.round()) | (sizes > np.iinfo(np.int32).max)).any():
            raise ValueError(
                f"{arranged.place(stray, piece)} is no pilot index, and the columns are no "
                "unit-norm sequences"
            )
        self.warnings += frame.members("user").doubts(stored.labels.get(axis))
        for other in stored.labels.keys() - {axis}:
            self.warnings += doubts_about_order(stored.labels[other], "realization")
        indices = frame.by_user(values[:, 0].real, stored.labels.get(axis)).astype(np.intp)
        # Without a 0 they count from 1. If that is wrong, the same users still share a pilot.
        first = 1 if values.real.min() > 0 else 0
        self.note = f"indices counted from {first}"
        return indices - first

    def _user_axis(self, stored: Stored, frame: Frame) -> int:
        fitting = [axis for axis, size in enumerate(stored.array.shape) if size == frame.users]
        users = set(frame.user_labels or ())
        labelled = [axis for axis, labels in stored.labels.items() if set(labels) == users]
        marked = [axis for axis in fitting if stored.roles.get(axis) == "user" or axis in labelled]
        fitting = marked or [axis for axis in fitting if axis not in stored.roles] or fitting
        if len(fitting) == 1 or frame.users == 1:
            return fitting[0]
        # MATLAB code keeps a column per setup, and NumPy code a row.
        line = "column" if stored.is_matlab else "row"
        self.warnings.append(f"it is square; each {line} is taken for a realization")
        return fitting[0] if stored.is_matlab else fitting[-1]


def _as_sequences(stored: Stored, frame: Frame, warnings: list[str]) -> Values | None:
    """The (realization, pilot_length, user) sequences, if that is what the file holds."""
    shape = stored.array.shape
    # The symbols of a sequence run down a column, where gains have their APs.
    axes = [("ap",), ("user",)]
    if len(shape) == 3:
        marked = [axis for axis, role in stored.roles.items() if role == "realization"]
        axes.insert(marked[0] if marked else stored.realization_axis or 0, STACK)
    if len(shape) != len(axes):
        return None
    if shape[axes.index(("user",))] != frame.users or not 1 < shape[axes.index(("ap",))] <= MAX_APS:
        return None
    arranged = Arranged(stored, tuple(axes), {})
    values = arranged.whole().values
    if not (np.abs(np.linalg.norm(values.astype(complex), axis=1) - 1) <= NORM_TOLERANCE).all():
        return None
    warnings += frame.members("user").doubts(arranged.labels("user"))
    return frame.by_user(values, arranged.labels("user"))
