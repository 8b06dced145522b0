"""One number for each user, given by label or in a file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cellfree._read.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.stored import Request


def per_user(given: str | Mapping[str, float], frame: Frame) -> list[float]:
    if not isinstance(given, str):
        if frame.user_labels is None and not all(map(str.isdecimal, given)):
            raise ValueError("it names users, but the gains have no labels")
        return frame.by_user(np.array([*given.values()]), tuple(given)).tolist()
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
        return frame.by_user(stored.array.whole().ravel(), stored.labels.get(axis)).tolist()
