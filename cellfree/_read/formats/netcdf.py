"""NetCDF files. The dimensions' names say which axis is which."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np

from cellfree._base.arrays import Values
from cellfree._base.netcdf import open_netcdf
from cellfree._read.formats.hdf5_datasets import check_is_written, never_written
from cellfree._read.formats.netcdf_classic import check_is_complete
from cellfree._read.formats.variables import pick_variable, unit_attributes
from cellfree._read.stored import Array, Opener, Request, Stored, index_of
from cellfree._read.vocabulary import roles_of_axes

MARKS_FOR_MISSING = {"_FillValue", "missing_value", "valid_range", "valid_min", "valid_max"}


def read(path: Path, request: Request) -> Stored:
    check_is_complete(path)
    opener = partial(open_netcdf, path, auto_complex=True)
    with opener() as file:
        name, stored = pick_variable(dict(_contents(file, "", opener)), request)
        stored.labels, stored.roles = _axes(file[name])
        attributes = {key: file[name].getncattr(key) for key in file[name].ncattrs()}
        stored.captions += unit_attributes(attributes)
        is_hdf5 = file.disk_format == "HDF5"
    if is_hdf5:  # with filling turned off, only HDF5 knows what was written
        with h5py.File(path, "r") as file:
            check_is_written(file[name], stored.roles)
    stored.realization_axis = None
    return stored


def _contents(group: Any, prefix: str, opener: Opener) -> Iterator[tuple[str, Array | str]]:
    coordinates = set(group.dimensions)
    for owner in (group, *group.variables.values()):
        coordinates.update(str(getattr(owner, "coordinates", "")).split())
    for name, variable in group.variables.items():
        is_boolean = "dtype" in variable.ncattrs() and variable.getncattr("dtype") == "bool"
        kind = "b" if is_boolean else np.dtype(variable.dtype).kind
        if name in coordinates or kind not in "biufc":
            yield prefix + name, "a coordinate" if name in coordinates else "not numbers"
        else:
            yield prefix + name, Array(variable.shape, kind, opener, partial(_slab, prefix + name))
    for name, child in group.groups.items():
        yield from _contents(child, f"{prefix}{name}/", opener)


def _slab(name: str, file: Any, axis: int, span: range) -> Values:
    """What the file marks as missing becomes NaN, and what was never written is refused."""
    variable = file[name]
    masked = variable[index_of(axis, span)]
    values, is_missing = np.ma.getdata(masked), np.ma.getmaskarray(masked)
    # A mark of its own does not stop a writer from leaving the default one, about 1e37.
    is_unwritten = np.isclose(values.real, netCDF4.default_fillvals["f8"])
    if not MARKS_FOR_MISSING & set(variable.ncattrs()):
        is_unwritten |= is_missing
    if is_unwritten.any():
        index = np.argwhere(is_unwritten)[0]
        index[axis] += span.start
        raise never_written(name, [range(at, at + 1) for at in index], _axes(variable)[1])
    return np.where(is_missing, np.nan, values) if is_missing.any() else np.asarray(values)


def _axes(variable: Any) -> tuple[dict[int, tuple[str, ...]], dict[int, str]]:
    """The labels and the roles, by axis."""
    labels = {}
    for axis, dimension in enumerate(variable.get_dims()):
        coordinate = dimension.group().variables.get(dimension.name)
        if coordinate is not None:
            coordinate.set_auto_mask(False)
            values = coordinate[:]
            names = netCDF4.chartostring(values) if values.ndim == 2 else values
            labels[axis] = tuple(map(str, names.tolist()))
    return labels, roles_of_axes([[name] for name in variable.dimensions], labels)
