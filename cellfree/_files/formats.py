"""Choosing the reader for a file, and naming the file in every error."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from cellfree._files.stored import Request, Stored

Reader = Callable[[Path, Request], Stored]
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".asc", ".prn", "")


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
    """Import only the format at hand: several need a library that is slow to load."""
    if suffix in TEXT_SUFFIXES:
        from cellfree._files.text_format import read
    elif suffix == ".npy":
        from cellfree._files.numpy_format import read_npy as read
    elif suffix == ".npz":
        from cellfree._files.numpy_format import read_npz as read
    elif suffix == ".mat":
        from cellfree._files.matlab_format import read
    elif suffix in (".nc", ".nc4", ".cdf", ".netcdf"):
        from cellfree._files.netcdf_format import read
    elif suffix in (".xlsx", ".xlsm"):
        from cellfree._files.excel_format import read
    else:
        raise ValueError(
            f"{suffix} files are not read; use .csv, .tsv, .txt, .xlsx, .npy, .npz, .nc or .mat"
        )
    return read
