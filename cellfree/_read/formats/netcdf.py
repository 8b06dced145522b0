"""NetCDF files. The dimensions' names say which axis is which."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from cellfree._netcdf import open_netcdf
from cellfree._read.arrays import Array, Opener, index_of
from cellfree._read.formats.netcdf_classic import check_is_complete
from cellfree._read.stored import Labels, Request, Stored
from cellfree._read.variables import pick_variable
from cellfree._read.vocabulary import role_of_labels, role_of_name


def read(path: Path, request: Request) -> Stored:
    check_is_complete(path)
    opener = partial(open_netcdf, path, auto_complex=True)
    with opener() as file:
        name, array, warnings = pick_variable(dict(_contents(file, "", opener)), request)
        labels, roles = {}, {}
        for axis, dimension in enumerate(file[name].get_dims()):
            if names := _labels(dimension):
                labels[axis] = names
            if role := role_of_name(dimension.name) or (names and role_of_labels(names)):
                roles[axis] = role
    notes = (f"variable {name}",)
    return Stored(array, labels, roles, realization_axis=None, notes=notes, warnings=warnings)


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


def _slab(name: str, file: Any, axis: int, span: range) -> NDArray[Any]:
    """netCDF4 masks fill values, its default ones too, and whatever is outside `valid_range`."""
    values = file[name][index_of(axis, span)]
    if np.ma.is_masked(values):
        return np.where(values.mask, np.nan, values.data)
    # Another fill value does not stop a writer from leaving the default one, about 1e37.
    if values.dtype.kind == "f":
        return np.where(
            np.isclose(values.data, netCDF4.default_fillvals["f8"]), np.nan, values.data
        )
    return np.asarray(values)


def _labels(dimension: Any) -> Labels:
    variable = dimension.group().variables.get(dimension.name)
    if variable is None:
        return None
    variable.set_auto_mask(False)
    values = variable[:]
    if values.ndim == 2:
        values = netCDF4.chartostring(values)
    return tuple(map(str, values.tolist()))
