"""The arrays inside MATLAB's structs and cells, under the names that MATLAB gives them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._read.arrays import Array, Opener, Shape, index_of, stacked

# A struct is a dictionary; a cell or struct array is a list; anything else is words for it.
Node = Array | str | dict[str, "Node"] | list["Node"]
MOST_CELLS_BY_NAME = 20
MAX_DEPTH = 16


def flatten(variables: Mapping[str, Node]) -> tuple[dict[str, Array | str], set[str]]:
    """Everything by name, and the names of those that are stacks of cells or structs."""
    contents: dict[str, Array | str] = {}
    stacks: set[str] = set()

    def add(name: str, node: Node) -> None:
        if isinstance(node, Array | str):
            contents[name] = node
        elif not node:
            contents[name] = "empty"
        elif isinstance(node, dict):
            for field, member in node.items():
                add(f"{name}.{field}", member)
        elif len(node) == 1:
            add(name, node[0])
        else:
            add_cells(name, node)

    def add_cells(name: str, cells: list[Any]) -> None:
        first = cells[0]
        if all(isinstance(cell, dict) and cell.keys() == first.keys() for cell in cells):
            add(name, {field: [cell[field] for cell in cells] for field in first})
        elif all(isinstance(cell, Array) and cell.shape == first.shape for cell in cells):
            contents[name] = stacked(cells)
            stacks.add(name)
        elif all(isinstance(cell, str) for cell in cells):
            contents[name] = f"cells of {first}"
        else:
            contents[name] = f"{len(cells)} cells that differ in size or type"
            for index, cell in enumerate(cells[:MOST_CELLS_BY_NAME], start=1):
                add(f"{name}{{{index}}}", cell)

    for name, node in variables.items():
        add(name, node)
    return contents, stacks


def sparse(
    shape: Shape, kind: str, opener: Opener, parts: Callable[[Any], list[NDArray[Any]]]
) -> Array:
    """`parts` reads the row of each value, where each column starts, and the values."""

    def slab(handle: Any, axis: int, span: range) -> NDArray[Any]:
        rows, starts, values = parts(handle)
        columns = np.repeat(np.arange(shape[1]), np.diff(starts).astype(np.intp))
        matrix = np.zeros(shape, values.dtype)
        matrix[rows[: len(columns)].astype(np.intp), columns] = values[: len(columns)]
        return matrix[index_of(axis, span)]

    return Array(shape, kind, opener, slab)
