"""The files that pass between stages: gains as .npy, and solutions as .npz."""

import json
import math
import shutil
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cellfree._base.arrays import Floats
from cellfree._base.atomic import PathLike, atomic
from cellfree._native.choice import backend_in_words
from cellfree._study.results import STORED
from cellfree._version import __version__

LIBRARIES = ("numpy", "scipy", "cvxpy", "clarabel")
PIECE_BYTES = 2**21


def write_gains(path: PathLike, gains: Iterable[Floats], shape: tuple[int, int, int]) -> None:
    """Write a (realization, ap, user) array, holding one realization at a time."""
    with atomic(path) as partial, partial.open("wb") as file:
        npy.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        for gain in gains:
            file.write(np.ascontiguousarray(gain, dtype="<f8").data)


def read_gains(path: PathLike) -> Iterator[Floats]:
    return (gain for _, _, piece in read_pieces(path) for gain in piece)


def write_solutions(path: PathLike, records: Iterable[Mapping[str, Any]]) -> None:
    """Stack one record per realization, and note which libraries computed them.

    The variables of `store` wait on disk until all are there.
    """
    with atomic(path) as partial, ExitStack() as stack:
        small: dict[str, list[Any]] = defaultdict(list)
        spills: dict[str, tuple[IO[bytes], NDArray[Any]]] = {}
        for record in records:
            for name, value in record.items():
                if name not in STORED:
                    small[name].append(value)
                    continue
                if name not in spills:
                    spills[name] = stack.enter_context(TemporaryFile(dir=partial.parent)), value
                spills[name][0].write(np.ascontiguousarray(value).data)
        arrays = {name: _stacked(values) for name, values in small.items()}
        loaded = {name: sys.modules[name].__version__ for name in LIBRARIES if name in sys.modules}
        versions = json.dumps({"cellfree": __version__, "backend": backend_in_words()} | loaded)
        with partial.open("wb") as file:
            np.savez(file, allow_pickle=False, versions=versions, **arrays)
        with zipfile.ZipFile(partial, "a") as archive:
            for name, (spill, example) in spills.items():
                shape = (len(small["se"]), *example.shape)
                header = {"descr": example.dtype.str, "fortran_order": False, "shape": shape}
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    npy.write_array_header_1_0(member, header)
                    spill.seek(0)
                    shutil.copyfileobj(spill, member)


def read_versions(path: PathLike) -> dict[str, str]:
    with np.load(path, allow_pickle=False) as archive:
        return dict(json.loads(archive["versions"].item()))


def read_pieces(path: PathLike) -> Iterator[tuple[str, int, NDArray[Any]]]:
    """Each variable of a batch of either kind, in pieces of bounded size, with their first rows."""
    with ExitStack() as stack:
        if str(path).endswith(".npy"):
            files: dict[str, IO[bytes]] = {"gain": stack.enter_context(Path(path).open("rb"))}
        else:
            archive = stack.enter_context(zipfile.ZipFile(path))
            names = [name for name in archive.namelist() if name != "versions.npy"]
            files = {Path(name).stem: stack.enter_context(archive.open(name)) for name in names}
        for name, file in files.items():
            npy.read_magic(file)
            (count, *shape), _, dtype = npy.read_array_header_1_0(file)
            row_bytes = math.prod(shape) * dtype.itemsize
            step = max(1, PIECE_BYTES // row_bytes)
            for first in range(0, count, step):
                data = file.read(min(step, count - first) * row_bytes)
                yield name, first, np.frombuffer(data, dtype).reshape(-1, *shape)


def _stacked(values: list[Any]) -> NDArray[Any]:
    """Arrays of unequal length, which histories are, end in NaN."""
    if np.ndim(values[0]) == 0:
        return np.array(values)
    stack = np.full((len(values), max(map(len, values))), np.nan)
    for row, value in zip(stack, values, strict=True):
        row[: len(value)] = value
    return stack
