"""NetCDF files. The dimensions' names say which axis is which."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from cellfree._read.stored import Labels, Request, Stored, check_shape, pick_variable

REALIZATION = re.compile(r"(reali[sz]ation|setup|drop|snapshot|sample|trial|run)s?", re.I)
AP = re.compile(r"(ap|access[_ -]?point|bs)s?([_ -]?(id|index))?", re.I)
USER = re.compile(r"(user|ue)s?([_ -]?(id|index))?", re.I)


def read(path: Path, request: Request) -> Stored:
    with xr.open_dataset(
        path, engine="netcdf4", decode_times=False, decode_timedelta=False, auto_complex=True
    ) as dataset:
        kinds = "iufc" if request.holds_gains else "biufc"
        shapes = {str(n): v.shape for n, v in dataset.data_vars.items() if v.dtype.kind in kinds}
        name = pick_variable(shapes, request)
        array = dataset[name]
        if array.ndim == 3:
            array = array.transpose(_realization_dimension(array), ...)
        is_transposed = _rows_are_users(array)
        check_shape(array.shape, request.transpose if is_transposed is None else is_transposed)
        values = array.to_numpy()
        if values.dtype.kind == "f":
            # Cells that were never written hold NetCDF's default fill value, about 1e37.
            values = np.where(np.isclose(values, 9.969209968386869e36), np.nan, values)
        return Stored(
            values,
            row_labels=_labels(array, -2) if array.ndim > 1 else None,
            column_labels=_labels(array, -1),
            notes=(f"variable {name}",),
            is_transposed=is_transposed,
        )


def _realization_dimension(array: xr.DataArray) -> str:
    names = [str(name) for name in array.dims]
    named = [name for name in names if REALIZATION.fullmatch(name)]
    left_over = [name for name in names if not (AP.fullmatch(name) or USER.fullmatch(name))]
    for candidates in (named, left_over):
        if len(candidates) == 1:
            return candidates[0]
    raise ValueError(f"which of the dimensions {names} counts realizations? Call it 'realization'")


def _rows_are_users(array: xr.DataArray) -> bool | None:
    if array.ndim < 2:
        return None
    rows, columns = map(str, array.dims[-2:])
    if USER.fullmatch(rows) or AP.fullmatch(columns):
        return True
    return False if AP.fullmatch(rows) or USER.fullmatch(columns) else None


def _labels(array: xr.DataArray, axis: int) -> Labels:
    if array.dims[axis] not in array.coords:
        return None
    labels = array[array.dims[axis]].to_numpy().tolist()
    return tuple(x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in labels)
