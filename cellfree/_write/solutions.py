"""Writing the solutions of the user's own networks."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import to_db
from cellfree._base.atomic import atomic
from cellfree._native.choice import backend_in_words
from cellfree._read.stored import Labels
from cellfree._study.results import FORMAT_VERSION, SE_UNIT, STORED, VARIABLES, Variable
from cellfree._version import __version__
from cellfree._write.tables import write_csv

DESCRIPTIONS = VARIABLES | {
    "pilots": Variable(("user",), "1", "pilot index from 0, or pilot sequence"),
    "power_cap_w": Variable(("user",), "W", "most data power"),
    "full_power_se": Variable(("user",), SE_UNIT, "spectral efficiency at full power"),
    "full_power_w": Variable(("user",), "W", "what the APs spend on the user at full power"),
    "link_power_w": STORED["link_power_w"]._replace(dimensions=("user",)),
    "weights": STORED["weights"]._replace(dimensions=("user",)),
}
MATRIX_ROWS = {"weights": "ap", "link_power_w": "ap", "pilots": "pilot_symbol"}


@dataclass(frozen=True)
class Solved:
    variables: dict[str, NDArray[Any]]
    """Each has a first axis of realizations."""
    ap_labels: Labels
    user_labels: Labels
    has_realizations: bool
    about: dict[str, str]

    @property
    def user_names(self) -> tuple[str, ...]:
        return self.user_labels or tuple(map(str, range(self.variables["se"].shape[1])))

    @property
    def has_loads(self) -> bool:
        return "ap_power_w" in self.variables

    @property
    def ap_names(self) -> tuple[str, ...]:
        return self.ap_labels or tuple(map(str, range(self.variables["ap_power_w"].shape[1])))

    def as_given(self) -> dict[str, NDArray[Any]]:
        """The variables, with an axis of realizations only if the gains had one."""
        return {k: v if self.has_realizations else v[0, ...] for k, v in self.variables.items()}


def ap_table_beside(path: Path) -> Path:
    """A table has one kind of row, so the downlink's APs get a file of their own."""
    return path.with_suffix(f".aps{path.suffix}")


def _write_csv(path: Path, solved: Solved) -> None:
    """A row per user, with every variable that has one value per user."""
    values = solved.variables
    columns = {
        name: array
        for name, array in values.items()
        if array.ndim == 2 and DESCRIPTIONS[name].dimensions == ("user",)
    }
    columns |= {"power_dbm": to_db(values["power_w"] * 1000), "sinr_db": to_db(values["sinr"])}
    first = 0 if solved.has_realizations else 1
    rows = (
        [index, name, *(array[index, user].item() for array in columns.values()), converged][first:]
        for index, converged in enumerate(values["converged"].tolist())
        for user, name in enumerate(solved.user_names)
    )
    write_csv(path, ["realization", "user", *columns, "converged"][first:], rows)
    if solved.has_loads:
        _write_ap_csv(ap_table_beside(path), solved)


def _write_ap_csv(path: Path, solved: Solved) -> None:
    """A row per AP: its load, its cap, and what it spends on each user."""
    loads, values = ("ap_power_w", "ap_power_cap_w"), solved.variables
    table = np.dstack([*(values[name] for name in loads), values["link_power_w"]])
    first = 0 if solved.has_realizations else 1
    rows = (
        [index, name, *row.tolist()][first:]
        for index, of_aps in enumerate(table)
        for name, row in zip(solved.ap_names, of_aps, strict=True)
    )
    links = [f"link_power_w_{user}" for user in solved.user_names]
    write_csv(path, ["realization", "ap", *loads, *links][first:], rows)


def _write_netcdf(path: Path, solved: Solved) -> None:
    import xarray as xr

    from cellfree._base.netcdf import open_netcdf

    dataset = xr.Dataset(
        attrs=solved.about
        | {
            "format_version": FORMAT_VERSION,
            "cellfree_version": __version__,
            "backend": backend_in_words(),
        }
    )
    for name, array in solved.variables.items():
        last, units, long_name, _ = DESCRIPTIONS[name]
        first = ("realization", MATRIX_ROWS[name]) if array.ndim == 3 else ("realization",)
        parts = {name: array.real}
        if np.iscomplexobj(array):  # NetCDF has no complex type that every reader knows
            parts[f"{name}_imaginary"] = array.imag
        for part, values in parts.items():
            attributes = {"units": units, "long_name": long_name}
            dataset[part] = (first + last, values, attributes)
    for dimension, labels in {"ap": solved.ap_labels, "user": solved.user_labels}.items():
        dataset.coords[dimension] = list(labels or range(dataset.sizes[dimension]))
    dataset = dataset if solved.has_realizations else dataset.isel(realization=0)
    with atomic(path) as partial, open_netcdf(partial, "w") as file:
        dataset.dump_to_store(xr.backends.NetCDF4DataStore(file))  # type: ignore[no-untyped-call]


def _write_matlab(path: Path, solved: Solved) -> None:
    """In MATLAB's conventions: realizations on the last axis, and pilots counted from 1."""
    import scipy.io

    content: dict[str, Any] = {"about": solved.about}
    for name, array in solved.variables.items():
        is_index = name == "pilots" and array.ndim == 2
        array = np.moveaxis(array + 1.0 if is_index else array, 0, -1)
        content[name] = array if solved.has_realizations or array.ndim < 3 else array[..., 0]
    for name, labels in {"ap_labels": solved.ap_labels, "user_labels": solved.user_labels}.items():
        if labels:
            content[name] = np.array(labels, dtype=object)[:, None]
    with atomic(path) as partial, partial.open("wb") as file:
        try:
            scipy.io.savemat(file, content)
        except (scipy.io.matlab.MatWriteError, OverflowError):
            raise ValueError(f"{path}: the solution is too large for .mat; use .nc") from None


WRITERS: dict[str, Callable[[Path, Solved], None]] = {
    ".nc": _write_netcdf,
    ".csv": _write_csv,
    ".mat": _write_matlab,
}
