"""What every format's reader is asked, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cellfree._read.arrays import Array, Shape

Labels = tuple[str, ...] | None


@dataclass(frozen=True)
class Request:
    """See `cellfree.read_gains` for most of these."""

    variable: str | None = None
    header_row: bool | None = None
    label_column: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_variables: Sequence[str | None] = ()
    holds_gains: bool = True
    """False for pilots and masks, in which 0, 1, 2... and TRUE are values."""
    holds_positions: bool = False
    has_named_axes: bool = False
    """The user has said that this is an array, so it need not look like one."""
    absent: float = 0.0
    """The value of a link that a list leaves out."""
    variable_option: str = "--variable"

    @property
    def demands_header(self) -> bool:
        return bool(self.header_row)

    @property
    def forbids_header(self) -> bool:
        return self.header_row is False


@dataclass(frozen=True)
class Stored:
    """An array with the axes that its owner sees, and what the file says about them."""

    array: Array
    labels: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """By axis."""
    roles: Mapping[int, str] = field(default_factory=dict)
    """The axes that the file marks as "realization", "ap" or "user"."""
    doubt: str = ""
    """If the marks for APs and users are only a hint, what they are."""
    realization_axis: int | None = 0
    """Where the format's users usually keep the realizations of three axes, if anywhere."""
    cell_shape: Shape = ()
    """Of the MATLAB cell array that was stacked along the first axis, first index fastest."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    row_numbers: Sequence[int] | None = None
    column_numbers: Sequence[int] | None = None
    is_list: bool = False
    """A list of links, which says nothing of the APs and users that have none."""


def never_written(name: str, block: Sequence[range], roles: Mapping[int, str]) -> ValueError:
    """The error for a block of a variable that its file has room for, but no values."""
    sides = []
    for axis, span in enumerate(block):
        role = roles.get(axis, "index").replace("ap", "AP")
        sides.append(f"{role} {span[0]}" if len(span) == 1 else f"{role} {span[0]} to {span[-1]}")
    return ValueError(
        f"values of {name} are missing ({' and '.join(sides)}, counting from 0): "
        "they were never written"
    )
