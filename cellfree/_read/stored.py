"""What every format's reader is asked, and what it returns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._limits import MAX_FILE_VALUES, MAX_REALIZATIONS, check_network_size

Shape = tuple[int, ...]
Labels = tuple[str, ...] | None


@dataclass(frozen=True)
class Request:
    """See `cellfree.read_gains` for most of these."""

    variable: str | None = None
    transpose: bool = False
    header_row: bool | None = None
    label_column: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_variables: tuple[str, ...] = ()
    holds_gains: bool = True
    """False for pilots and masks, in which 0, 1, 2... and TRUE are values."""
    variable_option: str = "--variable"


@dataclass(frozen=True)
class Stored:
    """A matrix as it stands in the file, with any realizations on a first axis."""

    values: NDArray[Any]
    row_labels: Labels = None
    column_labels: Labels = None
    notes: tuple[str, ...] = ()
    row_numbers: Sequence[int] | None = None
    first_column: int = 1
    is_transposed: bool | None = None
    """Whether the rows are users, if the file itself says."""

    def first_place(self, where: NDArray[np.bool_]) -> str:
        """Where the first marked value is, counted from 1 as its owner's editor shows it."""
        *realization, row, column = map(int, np.unravel_index(where.argmax(), where.shape))
        row_number = row + 1 if self.row_numbers is None else self.row_numbers[row]
        place = f"row {row_number}, column {column + self.first_column}"
        return f"realization {realization[0] + 1}, {place}" if realization else place


def check_shape(shape: Shape, transposed: bool) -> None:
    """Refuse a ([realization,] row, column) shape before its values are loaded."""
    if not 1 <= len(shape) <= 3 or 0 in shape:
        raise ValueError(f"an array of shape {shape} is no matrix, nor a stack of matrices")
    realizations, rows, columns = (1, 1, *shape)[-3:]
    check_network_size(*((columns, rows) if transposed else (rows, columns)))
    if math.prod(shape) > MAX_FILE_VALUES or realizations > MAX_REALIZATIONS:
        raise ValueError(
            f"shape {shape} is beyond the limits of {MAX_FILE_VALUES:,} values and "
            f"{MAX_REALIZATIONS:,} realizations in a file; split it"
        )


def pick_variable(shapes: Mapping[str, Shape], request: Request) -> str:
    """The variable that was asked for, or else the only matrix among numeric variables."""

    def listed(names: Sequence[str]) -> str:
        return ", ".join(f"{name} ({'x'.join(map(str, shapes[name])) or 1})" for name in names)

    if request.variable is not None:
        if request.variable not in shapes:
            raise ValueError(
                f"no numeric variable is called '{request.variable}'; "
                f"the file has {listed(list(shapes)) or 'none'}"
            )
        return request.variable
    names = [name for name in shapes if name not in request.skip_variables]
    for long_axes in (2, 1, 0):
        candidates = [n for n in names if sum(size > 1 for size in shapes[n]) >= long_axes]
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            raise ValueError(f"choose one of {listed(candidates)} with {request.variable_option}")
    raise ValueError("the file holds no numeric array at its top level")
