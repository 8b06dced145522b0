"""Opening NetCDF files under any name. On Windows, netCDF4 takes only paths in ASCII."""

import contextlib
from pathlib import Path
from typing import Any, Literal

import netCDF4


def open_netcdf(path: Path, mode: Literal["r", "w"] = "r", **options: Any) -> netCDF4.Dataset:
    """A file that is written must have an ASCII name, as those of `atomic` do."""
    if str(path).isascii():
        return netCDF4.Dataset(str(path), mode, **options)
    if not path.name.isascii():
        return netCDF4.Dataset("in-memory.nc", mode, memory=path.read_bytes(), **options)
    with contextlib.chdir(path.parent):
        return netCDF4.Dataset(path.name, mode, **options)
