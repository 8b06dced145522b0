"""The files that pass between stages: gains as .npy, and solutions as .npz."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cellfree._arrays import Floats
from cellfree._atomic import PathLike, atomic
from cellfree._version import __version__

LIBRARIES = ("numpy", "scipy", "cvxpy", "clarabel")


def write_gains(path: PathLike, gains: Iterable[Floats], shape: tuple[int, int, int]) -> None:
    """Write a (realization, ap, user) array, holding one realization at a time."""
    with atomic(path) as partial, partial.open("wb") as file:
        npy.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        for gain in gains:
            file.write(np.ascontiguousarray(gain, dtype="<f8").data)


def read_gains(path: PathLike) -> Iterator[Floats]:
    with Path(path).open("rb") as file:
        npy.read_magic(file)
        (realizations, *shape), _, dtype = npy.read_array_header_1_0(file)
        for _ in range(realizations):
            yield np.fromfile(file, dtype, math.prod(shape)).reshape(shape)


def write_solutions(path: PathLike, records: Sequence[Mapping[str, Any]]) -> None:
    """Stack one record per realization, and note which libraries computed them."""
    arrays = {name: _stacked([record[name] for record in records]) for name in records[0]}
    loaded = {name: sys.modules[name].__version__ for name in LIBRARIES if name in sys.modules}
    versions = json.dumps({"cellfree": __version__} | loaded)
    with atomic(path) as partial, partial.open("wb") as file:
        np.savez(file, allow_pickle=False, versions=versions, **arrays)


def read_solutions(path: PathLike) -> tuple[dict[str, NDArray[Any]], dict[str, str]]:
    """The arrays of a batch, and the versions that computed them."""
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    return arrays, json.loads(arrays.pop("versions").item())


def _stacked(values: list[Any]) -> NDArray[Any]:
    """Arrays of unequal length, which histories are, end in NaN."""
    if np.ndim(values[0]) == 0:
        return np.array(values)
    stack = np.full((len(values), max(map(len, values))), np.nan)
    for row, value in zip(stack, values, strict=True):
        row[: len(value)] = value
    return stack
