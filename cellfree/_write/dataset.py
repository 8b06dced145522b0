"""Writing results/<experiment>.nc one batch at a time.

This uses netCDF4 directly: xarray would need everything in memory, and is slow to import.
"""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from cellfree._settings.declared import SETTINGS
from cellfree._study.results import FORMAT_VERSION, STORED, STORED_PREFIX, VARIABLES

CHUNK_VALUES = 2**17


class DatasetWriter:
    def __init__(
        self,
        file: netCDF4.Dataset,
        scenarios: Sequence[Mapping[str, Any]],
        varied: Sequence[str],
        methods: Sequence[str],
        realizations: int,
    ) -> None:
        self._file = file
        file.setncattr("format_version", FORMAT_VERSION)
        counts = {"ap": "aps", "user": "users", "pilot_symbol": "pilot_length"}
        self._axes: dict[str, Sequence[Any]] = {
            "scenario": range(len(scenarios)),
            "method": methods,
            "realization": range(realizations),
            **{axis: range(max(s[count] for s in scenarios)) for axis, count in counts.items()},
            "xy": ("x", "y"),
        }
        for axis in ("scenario", "method", "realization", "user"):
            self._add_axis(axis, self._axes[axis])
        self._add_coordinate("algorithm", "method", methods)
        self.coordinates = list(dict.fromkeys(["label", "aps", "users", "antennas", *varied]))
        for name in self.coordinates:
            self._add_coordinate(name, "scenario", [scenario[name] for scenario in scenarios])

    def write(
        self, name: str, scenario: int, method: int, start: int, values: NDArray[Any]
    ) -> None:
        key = STORED_PREFIX + name if name in self.coordinates else name
        if key not in self._file.variables:
            self._add_variable(name, key, values.dtype)
        variable = self._file[key]
        if values.dtype.kind != "f" and name in STORED:  # only floats have a mark for "none"
            padding = np.subtract(variable.shape[1 - values.ndim :], values.shape[1:])
            none = False if values.dtype == bool else -1
            values = np.pad(values, [(0, 0), *((0, n) for n in padding)], constant_values=none)
        place = (scenario, method) if "method" in variable.dimensions else (scenario,)
        variable[*place, start : start + len(values), *map(slice, values.shape[1:])] = values

    def finish(self, attributes: Mapping[str, Any]) -> None:
        if "round" in self._file.dimensions:
            self._add_coordinate("round", "round", range(len(self._file.dimensions["round"])))
        self._file.setncatts(dict(attributes))

    def _add_axis(self, name: str, values: Sequence[Any]) -> None:
        self._file.createDimension(name, len(values))
        self._add_coordinate(name, name, values)

    def _add_coordinate(self, name: str, dimension: str, values: Sequence[Any]) -> None:
        array = _coordinate_values(values)
        variable = self._create(name, array.dtype, (dimension,))
        units = SETTINGS[name].unit if name in SETTINGS else "1"
        variable.setncatts({"long_name": name.replace("_", " "), "units": units})
        variable[:] = array

    def _add_variable(self, name: str, key: str, dtype: np.dtype[Any]) -> None:
        last, units, long_name, is_per_method = (VARIABLES | STORED)[name]
        first = ("scenario", "method") if is_per_method else ("scenario",)
        realizations, options = len(self._axes["realization"]), {}
        if last == ("round",):
            # Nobody knows the longest history yet, so this dimension grows.
            self._file.createDimension("round", None)
            options["chunksizes"] = [1, 1, min(realizations, 256), 16]
        elif name in STORED:
            sizes = [len(self._axes[axis]) for axis in last]
            rows = min(realizations, max(1, CHUNK_VALUES // math.prod(sizes)))
            options["chunksizes"] = [1] * len(first) + [rows, *sizes]
        for axis in [axis for axis in last if axis not in self._file.dimensions]:
            self._add_axis(axis, self._axes[axis])
        variable = self._create(key, dtype, (*first, "realization", *last), **options)
        if name in STORED:
            variable.set_var_chunk_cache(size=16 * CHUNK_VALUES)
        coordinates = " ".join(self.coordinates)
        if is_per_method:
            coordinates += " algorithm"
        variable.setncatts({"units": units, "long_name": long_name, "coordinates": coordinates})

    def _create(
        self, name: str, dtype: np.dtype[Any], dimensions: tuple[str, ...], **options: Any
    ) -> Any:
        stored_as: Any = {"b": "i1", "O": str}.get(dtype.kind, dtype)
        if dtype.kind == "f":
            options["fill_value"] = np.nan
        variable = self._file.createVariable(name, stored_as, dimensions, **options)
        if dtype.kind == "b":
            variable.setncattr("dtype", "bool")  # xarray's mark for booleans
        return variable


def _coordinate_values(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers stay numbers, with NaN for an unset one. Anything else becomes text."""
    if all(isinstance(value, int | float | None) for value in values):
        return np.array([np.nan if value is None else value for value in values])
    texts = [value if isinstance(value, str) else json.dumps(value) for value in values]
    return np.array(texts, dtype=object)
