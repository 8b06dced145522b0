"""A stored array as (realization, ap, user), read a few realizations at a time."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Booleans, Indices
from cellfree._base.limits import MAX_FILE_VALUES, MAX_REALIZATIONS
from cellfree._read.axes import (
    ALL_ROLES,
    LINK_ROLES,
    ROLES,
    Axes,
    cell_sizes,
    is_cell_array,
    is_matlab,
)
from cellfree._read.stored import Labels, Stored

VALUES_AT_ONCE = 2**20
# A slice may be this many times as large, if that lets the file be read in its own order.
SLICE_SLACK = 4


class Piece(NamedTuple):
    values: NDArray[Any]
    indices: tuple[Indices, ...]
    """For each axis, where these values are in the whole."""

    @property
    def first(self) -> int:
        """The index of its first realization."""
        return int(self.indices[0][0])

    def taken(self, axis: int, places: Indices) -> "Piece":
        if len(places) == len(self.indices[axis]):
            return self
        indices = list(self.indices)
        indices[axis] = indices[axis][places]
        return Piece(self.values.take(places, axis), tuple(indices))

    def first_marked(self, where: Booleans) -> list[int]:
        places = np.unravel_index(where.argmax(), where.shape)
        return [int(indices[at]) for indices, at in zip(self.indices, places, strict=False)]


class Arranged:
    """`counts` has the number of APs or users, where that is needed to split an axis.

    Axes of the file that share a role merge, the first varying slowest. The antennas and samples
    of a link, if it has any, merge into a fourth axis.
    """

    def __init__(
        self,
        stored: Stored,
        axes: Axes,
        counts: Mapping[str, int | None],
    ) -> None:
        self.stored, self.axes = stored, axes
        self._split, sides = [], cell_sizes(stored)[::-1]
        for axis, (roles, size) in enumerate(zip(axes, stored.array.shape, strict=True)):
            if axis == 0 and len(roles) == len(sides):  # a cell array knows how its cells split
                self._split.append(list(zip(roles, sides, strict=True)))
            else:
                self._split.append(_split(roles, size, counts))
        self._parts = [part for parts in self._split for part in parts]
        self._order = sorted(
            range(len(self._parts)), key=lambda at: ALL_ROLES.index(self._parts[at][0])
        )
        # The parts that merge into each axis of `shape`.
        self._merged = [self._parts_of(role) for role in ROLES]
        if within_links := self._parts_of(*LINK_ROLES):
            self._merged.append(within_links)
        self.shape = tuple(math.prod(self._parts[at][1] for at in each) for each in self._merged)
        self.has_realizations = bool(self._sizes("realization"))
        if math.prod(self.shape) > MAX_FILE_VALUES or self.shape[0] > MAX_REALIZATIONS:
            raise ValueError(
                f"shape {stored.array.shape} is beyond the limits of {MAX_FILE_VALUES:,} values "
                f"and {MAX_REALIZATIONS:,} realizations in a file; split it"
            )
        if 0 in self.shape:
            raise ValueError(f"an array of shape {stored.array.shape} is no matrix")

    @property
    def antennas(self) -> int | None:
        """The size of the antenna axis, if there is just one."""
        sizes = self._sizes("antenna")
        return sizes[0] if len(sizes) == 1 else None

    def matrix_size(self) -> int:
        """The side of the matrix that each link has."""
        sizes = self._sizes("antenna") or [1]
        if sizes[0] ** 2 != math.prod(self.shape[3:]):
            raise ValueError(
                f"the two antenna axes of shape {self.stored.array.shape} differ in size, or a "
                "link has more than one matrix"
            )
        return sizes[0]

    @property
    def has_large_realizations(self) -> bool:
        return math.prod(self.shape[1:]) > VALUES_AT_ONCE

    @property
    def is_read_whole(self) -> bool:
        """Even a single realization takes the memory of all."""
        holder = next((axis for axis in self.axes if "realization" in axis), ("",))
        return holder[0] != "realization" or self.stored.array.open is nullcontext

    def labels(self, role: str) -> Labels:
        """A merged axis, such as the cells of a map, gets the indices that it came from."""
        if len(sizes := self._sizes(role)) > 1:
            return tuple(",".join(map(str, at)) for at in itertools.product(*map(range, sizes)))
        return self.stored.labels.get(self.axes.index((role,))) if (role,) in self.axes else None

    def read(self, span: range) -> Iterator[Piece]:
        """Consecutive pieces of these realizations, each of whole ones."""
        holders = [at for at, axis in enumerate(self.axes) if "realization" in axis]
        # Only the slowest part of an axis can be read in spans; failing that, all is one piece.
        if holders and self.axes[holders[0]][0] == "realization":
            per_step = self.shape[0] // self._steps(holders[0])
            steps = range(span.start // per_step, -(-span.stop // per_step))
            pieces = self._along(holders[0], steps, VALUES_AT_ONCE)
        else:
            pieces = self._along(0, range(self._steps(0)), math.prod(self.shape))
        for piece in pieces:
            held = piece.indices[0]
            yield piece.taken(0, np.flatnonzero((span.start <= held) & (held < span.stop)))

    def slices(self) -> Iterator[Piece]:
        """All values in pieces of a bounded size, which can cut through realizations and links."""
        axes = list(range(len(self.axes)))
        if is_matlab(self.stored) and not is_cell_array(self.stored):
            axes.reverse()  # the slowest axis first, along which a file is cheapest to cut
        least_steps = math.prod(self.shape) / (SLICE_SLACK * VALUES_AT_ONCE)
        fine_enough = [axis for axis in axes if self._steps(axis) >= least_steps]
        axis = fine_enough[0] if fine_enough else max(axes, key=self._steps)
        return self._along(axis, range(self._steps(axis)), VALUES_AT_ONCE)

    def whole(self) -> Piece:
        (piece,) = self._along(0, range(self._steps(0)), math.prod(self.shape))
        return piece

    def place(self, where: Booleans, piece: Piece) -> str:
        """Where the first marked value of a piece is, counted from 1 as an editor shows it."""
        flat = np.ravel_multi_index(piece.first_marked(where), self.shape)
        sorted_index = np.unravel_index(flat, [self._parts[at][1] for at in self._order])
        index = np.array(sorted_index)[np.argsort(self._order)]
        flat = np.ravel_multi_index(index.tolist(), [size for _, size in self._parts])
        stored = [int(at) for at in np.unravel_index(flat, self.stored.array.shape)]
        if self.stored.is_list:
            return f"the link of {self.link(where, piece)}"
        words = []
        if len(stored) == 3 and self.axes.count(("realization",)) == 1:
            words.append(f"realization {stored.pop(self.axes.index(('realization',))) + 1}")
        if len(stored) != 2:
            return f"element ({', '.join(str(at + 1) for at in stored)})"
        rows, columns = self.stored.row_numbers, self.stored.column_numbers
        words.append(f"row {rows[stored[0]] if rows else stored[0] + 1}")
        words.append(f"column {columns[stored[1]] if columns else stored[1] + 1}")
        return ", ".join(words)

    def link(self, where: Booleans, piece: Piece) -> str:
        """The AP and the user of the first marked value of a piece."""
        _, ap, user, *_ = piece.first_marked(where)
        aps, users = self.labels("ap"), self.labels("user")
        if aps and users:
            return f"AP '{aps[ap]}' and user '{users[user]}'"
        return f"AP {ap} and user {user}, counting from 0"

    def _along(self, axis: int, steps: range, values_at_once: int) -> Iterator[Piece]:
        """Pieces that are cut along the slowest part of an axis of the file."""
        array, cut = self.stored.array, sum(map(len, self._split[:axis]))
        stride = array.shape[axis] // self._steps(axis)
        at_once = max(1, values_at_once * self._steps(axis) // math.prod(self.shape))
        with array.open() as handle:
            for start in range(0, len(steps), at_once):
                span = steps[start : start + at_once]
                slab = array.slab(handle, axis, range(span.start * stride, span.stop * stride))
                sizes = [size for _, size in self._parts]
                sizes[cut] = len(span)
                indices = tuple(self._indices(parts, cut, span) for parts in self._merged)
                values = slab.reshape(sizes).transpose(self._order)
                yield Piece(values.reshape([len(each) for each in indices]), indices)

    def _indices(self, parts: list[int], cut: int, span: range) -> Indices:
        """Those of a merged axis that remain if the part `cut` is held to `span`."""
        indices = np.zeros(1, np.intp)
        for part in parts:
            size = self._parts[part][1]
            kept = np.arange(span.start, span.stop) if part == cut else np.arange(size)
            indices = np.add.outer(indices * size, kept).ravel()
        return indices

    def _steps(self, axis: int) -> int:
        return self._split[axis][0][1]

    def _parts_of(self, *roles: str) -> list[int]:
        return [at for at in self._order if self._parts[at][0] in roles]

    def _sizes(self, role: str) -> list[int]:
        return [size for other, size in self._parts if other == role]


def _split(
    roles: tuple[str, ...], size: int, counts: Mapping[str, int | None]
) -> list[tuple[str, int]]:
    """The role and size of each part of one axis."""
    if len(roles) == 1:
        return [(roles[0], size)]
    known = {role: counts.get(role) or 0 for role in roles}
    name, product = ":".join(roles), math.prod(filter(None, known.values()))
    unknown = [role for role in roles if not known[role]]
    if len(unknown) > 1 or len(known) < len(roles):
        options = " or ".join(f"--{role}s" for role in unknown[::-1] if role in counts)
        if not options or len(known) < len(roles):
            raise ValueError(f"the axis {name} cannot be split; reshape the array")
        raise ValueError(f"the axis {name} needs {options} to be split")
    if size % product or (not unknown and size != product):
        given = " x ".join(f"{count} {role}s" for role, count in known.items() if count)
        raise ValueError(f"the axis {name} has {size} entries, which does not fit {given}")
    return [(role, known[role] or size // product) for role in roles]
