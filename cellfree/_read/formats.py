"""Choosing the reader for a file, and naming the file in every error."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from cellfree._lazy import load
from cellfree._read.stored import Request, Stored

Reader = Callable[[Path, Request], Stored]
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".asc", ".prn", "")
READERS = {
    TEXT_SUFFIXES: "cellfree._read.text_format:read",
    (".xlsx", ".xlsm"): "cellfree._read.excel_format:read",
    (".npy",): "cellfree._read.numpy_format:read_npy",
    (".npz",): "cellfree._read.numpy_format:read_npz",
    (".nc", ".nc4", ".cdf", ".netcdf"): "cellfree._read.netcdf_format:read",
    (".mat",): "cellfree._read.matlab_format:read",
}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with a user's file into one ValueError that names it."""
    try:
        yield
    except FileNotFoundError:
        raise ValueError(f"{path}: no such file") from None
    except (IsADirectoryError, PermissionError) as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_matrix(path: Path, request: Request) -> Stored:
    """The file's values, with two or three axes and no NaN."""
    path.open("rb").close()
    reader = _reader(path.suffix.lower())
    if request.variable is not None and path.suffix.lower() in (*TEXT_SUFFIXES, ".npy"):
        raise ValueError(f"this format has no variables; leave out {request.variable_option}")
    try:
        stored = reader(path, request)
    except (ValueError, MemoryError):
        raise
    except Exception as error:
        # Each library has its own ways to fail on a damaged file, from KeyError to zlib.error.
        raise ValueError(f"not a readable {path.suffix} file ({error})") from error
    stored = dataclasses.replace(stored, values=np.atleast_2d(stored.values))
    if (missing := np.isnan(stored.values)).any():
        raise ValueError(
            f"{stored.first_place(missing)} is NaN; a blocked link is 0, or -inf in dB"
        )
    return stored


def _reader(suffix: str) -> Reader:
    for suffixes, reader in READERS.items():
        if suffix in suffixes:
            return load(reader)
    usual = ", ".join(suffixes[0] for suffixes in READERS)
    raise ValueError(f"{suffix} files are not read; use one of {usual}")
