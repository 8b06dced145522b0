"""HDF5 files. Those that NetCDF or MATLAB wrote go to their own readers."""

import math
from functools import partial
from pathlib import Path

import h5py

from cellfree._read.arrays import Array
from cellfree._read.formats import matlab
from cellfree._read.formats.hdf5_arrays import array_of
from cellfree._read.stored import Request, Stored
from cellfree._read.variables import pick_variable
from cellfree._read.vocabulary import role_of_name

MATLAB_MARKS = {"MATLAB_class", "OCTAVE_NEW_FORMAT"}
NETCDF_MARKS = {"DIMENSION_LIST", "_FillValue", "missing_value", "scale_factor", "valid_range"}


def read(path: Path, request: Request) -> Stored:
    opener = partial(h5py.File, path, "r")
    with opener() as file:
        items: dict[str, h5py.HLObject] = {}
        file.visititems(items.__setitem__)
        marks = {mark for item in items.values() for mark in item.attrs}
        if "pandas_type" in marks:
            raise ValueError("pandas stores a table in pieces; save it with to_csv instead")
        if not marks & (MATLAB_MARKS | NETCDF_MARKS):
            contents: dict[str, Array | str] = {}
            for name, item in items.items():
                if isinstance(item, h5py.Dataset):
                    array = array_of(item, opener)
                    contents[name] = array if array.kind in "biufc" else "not numbers"
            name, array, warnings = pick_variable(contents, request)
            _check_is_written(name, file[name])
            roles = (role_of_name(dimension.label) for dimension in file[name].dims)
            return Stored(
                array,
                roles={axis: role for axis, role in enumerate(roles) if role},
                notes=(f"variable {name}",),
                warnings=warnings,
            )
    if marks & MATLAB_MARKS:
        return matlab.read(path, request)
    from cellfree._read.formats import netcdf

    return netcdf.read(path, request)


def _check_is_written(name: str, dataset: h5py.Dataset) -> None:
    """HDF5 answers with zeros for what was never written, which would be blocked links."""
    if dataset.chunks:
        sizes = zip(dataset.shape, dataset.chunks, strict=True)
        is_whole = dataset.id.get_num_chunks() >= math.prod(
            -(-size // chunk) for size, chunk in sizes
        )
    else:
        is_whole = dataset.is_virtual or dataset.id.get_storage_size() > 0
    if not is_whole:
        raise ValueError(f"parts of {name} were never written")
