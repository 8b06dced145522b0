"""Reading the files that go with gains: pilots, and the serving mask."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._arrays import Booleans
from cellfree._atomic import PathLike
from cellfree._read.formats import naming, read_matrix
from cellfree._read.gains import rows_are_users
from cellfree._read.stored import Request
from cellfree._system_model.pilots import NORM_TOLERANCE


class Companions(NamedTuple):
    """Each array has a first axis of realizations, whose length is 1 if it holds for all."""

    pilots: NDArray[Any] | None
    """Indices from 0, or (pilot_length, user) sequences."""
    serving: Booleans | None
    pilots_note: str

    def check_realizations(self, count: int) -> None:
        for name, array in self._arrays().items():
            if len(array) not in (1, count):
                raise ValueError(f"{name}: {len(array)} realizations, but the gains have {count}")

    def of(self, realization: int) -> dict[str, Any]:
        """Arguments for one realization's `Network`."""
        return {name: array[realization % len(array)] for name, array in self._arrays().items()}

    def _arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {"pilots": self.pilots, "serving": self.serving}
        return {name: array for name, array in arrays.items() if array is not None}


def read_companions(
    aps: int,
    users: int,
    *,
    pilots_file: PathLike | None = None,
    pilots_variable: str | None = None,
    serving_file: PathLike | None = None,
    serving_variable: str | None = None,
    transpose: bool = False,
) -> Companions:
    pilots, serving, note = None, None, ""
    if pilots_file:
        with naming(path := Path(pilots_file)):
            pilots, note = _read_pilots(path, pilots_variable, users)
    if serving_file:
        with naming(path := Path(serving_file)):
            serving = _read_serving(path, serving_variable, (aps, users), transpose)
    return Companions(pilots, serving, note)


def _read_pilots(path: Path, variable: str | None, users: int) -> tuple[NDArray[Any], str]:
    request = Request(variable, holds_gains=False, variable_option="--pilots-variable")
    stored = read_matrix(path, request)
    values = stored.values
    if values.shape[-1] == users and _are_sequences(values):
        return values.reshape(-1, *values.shape[-2:]), "sequences"
    if values.ndim != 2 or users not in values.shape:
        raise ValueError(
            f"pilots must be {users} indices, one per user, or {users} columns of unit-norm "
            f"sequences; this is {' x '.join(map(str, values.shape))}"
        )
    if (stray := np.isinf(values) | (values != np.abs(values).round())).any():
        raise ValueError(
            f"{stored.first_place(stray)} is no pilot index, and the columns are no unit-norm "
            "sequences"
        )
    # Where both would fit: MATLAB code keeps a column per setup, and NumPy code a row.
    prefers_columns = path.suffix.lower() == ".mat" or stored.is_transposed
    is_by_column = values.shape[1] != users or (prefers_columns and len(values) == users)
    indices = (values.T if is_by_column else values).real
    # Without a 0 they count from 1. If that is wrong, the same users still share a pilot.
    first = int(indices.min() > 0)
    return indices - first, f"indices counted from {first}"


def _are_sequences(values: NDArray[Any]) -> bool:
    norms = np.linalg.norm(values.astype(complex), axis=-2)
    return values.shape[-2] > 1 and bool((np.abs(norms - 1) <= NORM_TOLERANCE).all())


def _read_serving(
    path: Path, variable: str | None, shape: tuple[int, int], transpose: bool
) -> Booleans:
    request = Request(variable, transpose, holds_gains=False, variable_option="--serving-variable")
    stored = read_matrix(path, request)
    if (stray := (stored.values != 0) & (stored.values != 1)).any():
        raise ValueError(f"{stored.first_place(stray)} is neither 0 nor 1")
    mask = stored.values.mT if rows_are_users(stored, transpose) else stored.values
    if mask.shape[-2:] != shape:
        raise ValueError(f"the mask has shape {mask.shape[-2:]} and the gains {shape}")
    return (mask != 0).reshape(-1, *shape)
