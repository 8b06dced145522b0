"""The arrays inside MATLAB's structs and cells, under the names that MATLAB gives them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from cellfree._base.arrays import Values
from cellfree._read.stored import Array, Opener, Shape, index_of

MAX_DEPTH = 16


class Cells(NamedTuple):
    """A cell array or a struct array."""

    items: list["Node"]
    """In MATLAB's order, with the first index varying fastest."""
    shape: Shape


# A struct is a dictionary, and what holds no numbers is described in words.
Node = Array | Cells | dict[str, "Node"] | str


def flatten(
    variables: Mapping[str, Node], asked: str
) -> tuple[dict[str, Array | str], dict[str, Shape]]:
    """Everything by name, and for each stack of equal cells the shape of its cell array.

    The single cells of such a stack are left out, except the one that is `asked` for.
    """
    contents: dict[str, Array | str] = {}
    cell_shapes: dict[str, Shape] = {}

    def add(name: str, node: Node) -> None:
        if isinstance(node, Array | str):
            contents[name] = node
        elif isinstance(node, dict):
            for field, member in node.items():
                add(f"{name}.{field}", member)
        elif not node.items:
            contents[name] = "empty"
        elif len(node.items) == 1:
            add(name, node.items[0])
        else:
            add_cells(name, node.items, node.shape)

    def add_cells(name: str, cells: list[Any], shape: Shape) -> None:
        first, are_alike = cells[0], True
        if all(isinstance(cell, dict) and cell.keys() == first.keys() for cell in cells):
            add(name, {field: Cells([cell[field] for cell in cells], shape) for field in first})
        elif all(isinstance(cell, Array) and cell.shape == first.shape for cell in cells):
            contents[name], cell_shapes[name] = _stacked(cells), shape
        elif all(isinstance(cell, str) for cell in cells):
            contents[name] = f"cells of {first}"
        else:
            contents[name], are_alike = f"{len(cells)} cells that differ in size or type", False
        for index, cell in enumerate(cells, start=1):
            cell_name = f"{name}{{{index}}}"
            if not are_alike or asked.startswith(cell_name):
                add(cell_name, cell)

    for name, node in variables.items():
        add(name, node)
    return contents, cell_shapes


def _stacked(arrays: list[Array]) -> Array:
    """Arrays of one shape and one opener, along a new first axis."""

    def slab(handle: Any, axis: int, span: range) -> Values:
        if axis:
            return np.array([array.slab(handle, axis - 1, span) for array in arrays])
        rows = range(arrays[0].shape[0])
        return np.array([arrays[index].slab(handle, 0, rows) for index in span])

    kind = max((array.kind for array in arrays), key="buifc".index)
    return Array((len(arrays), *arrays[0].shape), kind, arrays[0].open, slab)


def sparse(shape: Shape, kind: str, opener: Opener, parts: Callable[[Any], list[Values]]) -> Array:
    """`parts` reads the row of each value, where each column starts, and the values."""

    def slab(handle: Any, axis: int, span: range) -> Values:
        rows, starts, values = parts(handle)
        columns = np.repeat(np.arange(shape[1]), np.diff(starts).astype(np.intp))
        matrix = np.zeros(shape, values.dtype)
        matrix[rows[: len(columns)].astype(np.intp), columns] = values[: len(columns)]
        return matrix[index_of(axis, span)]

    return Array(shape, kind, opener, slab)
