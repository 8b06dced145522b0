"""What every format's reader is asked, and what it returns."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cellfree._base.arrays import Values

Labels = tuple[str, ...] | None
Shape = tuple[int, ...]
Opener = Callable[[], AbstractContextManager[Any]]


class Request(NamedTuple):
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
    holds_powers: bool = False
    lists_users: bool = False
    """A list may have a row for each user, and no column of APs."""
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


class Array(NamedTuple):
    """An array that stays in its file until a part of it is needed."""

    shape: Shape
    kind: str
    """NumPy's letter for the type of its values."""
    open: Opener
    slab: Callable[[Any, int, range], Values]
    """`slab(open_file, axis, span)` reads the values within that span of that axis."""

    def whole(self) -> Values:
        with self.open() as file:
            return self.slab(file, 0, range(self.shape[0]))


@dataclass
class Stored:
    """An array with its axes in the order that its author sees, and what the file says of them."""

    array: Array
    labels: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """By axis."""
    roles: dict[int, str] = field(default_factory=dict)
    """The axes that the file marks as "realization", "ap" or "user"."""
    doubt: str = ""
    """A warning to give if the marks for APs and users are only a hint."""
    realization_axis: int | None = 0
    """Where the format's users usually keep the realizations of three axes, if anywhere."""
    is_matlab: bool = False
    cell_sizes: Shape = ()
    """The sides, longer than 1, of a MATLAB cell array that was stacked along the first axis."""
    is_list: bool = False
    """A list of links, which says nothing of the APs and users that have none."""
    captions: list[str] = field(default_factory=list)
    """Titles, headings, names and attributes, which may tell the unit."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    row_numbers: Sequence[int] = ()
    column_numbers: Sequence[int] = ()


def index_of(axis: int, span: range) -> tuple[slice, ...]:
    """The index that takes a span of one axis, and the whole of the others."""
    return (slice(None),) * axis + (slice(span.start, span.stop),)


def in_memory(values: Values) -> Array:
    def slab(_: None, axis: int, span: range) -> Values:
        return values[index_of(axis, span)]

    return Array(values.shape, values.dtype.kind, nullcontext, slab)


def reversed_axes(array: Array) -> Array:
    last = len(array.shape) - 1
    return array._replace(
        shape=array.shape[::-1],
        slab=lambda handle, axis, span: array.slab(handle, last - axis, span).T,
    )
