"""One number for each user, given by label or in a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._read.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.labels import matching, shown
from cellfree._read.stored import Labels, Request

EACH = "every user needs one, and a target of 0 is none"


def per_user(given: str | Mapping[str, float], frame: Frame) -> list[float]:
    if not isinstance(given, str):
        if frame.user_labels is None and not all(map(str.isdecimal, given)):
            raise ValueError("it names users, but the gains have no labels")
        return _by_label(np.array([*given.values()]), tuple(given), frame)
    with naming(path := Path(given)):
        stored = read_stored(path, Request(holds_gains=False, variable_option="a file of its own"))
        shape = stored.array.shape
        axis = shape.index(max(shape)) if shape else 0
        if (
            not shape
            or np.prod(shape) != shape[axis]
            or (shape[axis] != frame.users and axis not in stored.labels)
        ):
            raise ValueError(
                f"it must hold {frame.users} numbers, one per user; its shape is {shape}"
            )
        return _by_label(stored.array.whole().ravel(), stored.labels.get(axis), frame)


def _by_label(values: NDArray[Any], labels: Labels, frame: Frame) -> list[float]:
    """Users that were left out need no value."""
    if labels is None or len(labels) >= frame.users:
        return list(frame.by_user(values, labels).tolist())
    ours = frame.user_labels or tuple(map(str, range(frame.users)))
    # Numbers for only some users need not show whether they count from 0 or from 1.
    if frame.user_labels is None and frame.kept_users is None:
        raise ValueError(f"it gives values for {len(labels)} of the {frame.users} users; {EACH}")
    places = matching(labels, ours, frame.users, "user", is_partial=True)
    kept = range(frame.users) if frame.kept_users is None else frame.kept_users
    if lacking := [ours[user] for user in kept if places[user] < 0]:
        raise ValueError(f"it gives no value for {shown(lacking)}; {EACH}")
    return list(values[places[kept]].tolist())
