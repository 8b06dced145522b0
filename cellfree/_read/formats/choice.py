"""Choosing the reader for a file, and naming the file in every error."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cellfree._base.lazy import load
from cellfree._read.stored import Request, Stored

LFS_POINTER = b"version https://git-lfs"
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".asc", ".prn", "")
READERS = {
    TEXT_SUFFIXES: "cellfree._read.formats.text:read",
    (".xlsx", ".xlsm"): "cellfree._read.formats.excel:read",
    (".npy",): "cellfree._read.formats.npy:read_npy",
    (".npz",): "cellfree._read.formats.npy:read_npz",
    (".mat",): "cellfree._read.formats.matlab:read",
    (".nc", ".nc4", ".cdf", ".netcdf"): "cellfree._read.formats.netcdf:read",
    (".h5", ".hdf5", ".hdf"): "cellfree._read.formats.hdf5:read",
}
_UNSAFE = "loading one can run any code. If you trust it, convert it in Python: numpy.save"
REMEDIES = {
    (".pt", ".pth"): f"{_UNSAFE}('gains.npy', torch.load(path, weights_only=True).numpy())",
    (".pkl", ".pickle", ".joblib"): f"{_UNSAFE}('gains.npy', pickle.load(open(path, 'rb')))",
    (".xls", ".ods"): "save it as .xlsx or .csv",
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
    except MemoryError:
        raise
    except Exception as error:
        # Each library has its own ways to fail on a damaged file, from KeyError to zlib.error.
        raise ValueError(f"{path}: not a readable {path.suffix} file ({error})") from error


def read_stored(path: Path, request: Request) -> Stored:
    with path.open("rb") as file:
        if file.read(len(LFS_POINTER)) == LFS_POINTER:
            raise ValueError(
                "this is a Git LFS pointer, not the data; fetch that with `git lfs pull` in its "
                "repository, or download the file itself from the repository's web page"
            )
    suffix = path.suffix.lower()
    for suffixes, reader in READERS.items():
        if suffix in suffixes:
            return load(reader)(path, request)
    usual = f"use one of {', '.join(suffixes[0] for suffixes in READERS)}"
    remedy = next((words for suffixes, words in REMEDIES.items() if suffix in suffixes), usual)
    raise ValueError(f"{suffix} files are not read; {remedy}")
