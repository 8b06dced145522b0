"""Writing results/<experiment>.nc one batch at a time.

This uses netCDF4 directly: xarray would need everything in memory, and is slow to import.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from cellfree._results import FORMAT_VERSION, VARIABLES
from cellfree._settings.declared import SETTINGS

DIMENSIONS = ("scenario", "method", "realization")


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
        self._realizations = realizations
        file.setncattr("format_version", FORMAT_VERSION)
        users = max(scenario["users"] for scenario in scenarios)
        self._add_axis("scenario", range(len(scenarios)))
        self._add_axis("method", methods)
        self._add_axis("realization", range(realizations))
        self._add_axis("user", range(users))
        self.coordinates = list(dict.fromkeys(["label", "aps", "users", "antennas", *varied]))
        for name in self.coordinates:
            self._add_coordinate(name, "scenario", [scenario[name] for scenario in scenarios])

    def write(self, scenario: int, method: int, start: int, arrays: Mapping[str, Any]) -> None:
        for name, values in arrays.items():
            if name not in self._file.variables:
                self._add_variable(name, values.dtype)
            rows, columns = slice(start, start + len(values)), map(slice, values.shape[1:])
            self._file[name][scenario, method, rows, *columns] = values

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

    def _add_variable(self, name: str, dtype: np.dtype[Any]) -> None:
        last_dimension, units, long_name = VARIABLES[name]
        options = {}
        if last_dimension == "round":
            # Nobody knows the longest history yet, so this dimension grows.
            self._file.createDimension("round", None)
            options["chunksizes"] = (1, 1, min(self._realizations, 256), 16)
        dimensions = (*DIMENSIONS, last_dimension) if last_dimension else DIMENSIONS
        variable = self._create(name, dtype, dimensions, **options)
        variable.setncatts(
            {"units": units, "long_name": long_name, "coordinates": " ".join(self.coordinates)}
        )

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
