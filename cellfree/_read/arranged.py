"""A stored array as (realization, ap, user), read a few realizations at a time."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Indices, Values
from cellfree._base.limits import MAX_FILE_VALUES, MAX_REALIZATIONS
from cellfree._read.axes import ALL_ROLES, LINK_ROLES, ROLES, STACK, Axes
from cellfree._read.stored import Labels, Stored

VALUES_AT_ONCE = 2**20
# A slice may be this many times as large, if that lets the file be read in its own order.
SLICE_SLACK = 4


class Piece(NamedTuple):
    """Some of the arranged values."""

    values: Values
    indices: tuple[Indices, ...]
    """For each axis, where these values are in the whole."""

    def taken(self, axis: int, is_wanted: Booleans) -> "Piece":
        if is_wanted.all():
            return self
        indices = list(self.indices)
        indices[axis] = indices[axis][is_wanted]
        return Piece(self.values.compress(is_wanted, axis), tuple(indices))

    def first_marked(self, where: Booleans) -> list[int]:
        """The index, in the whole, of the first value that `where` marks."""
        places = np.unravel_index(where.argmax(), where.shape)
        return [int(indices[at]) for indices, at in zip(self.indices, places, strict=False)]


class Arranged:
    """Each axis of the file is split into parts of one role, which are then sorted and merged.

    Parts that share a role merge, the first varying slowest. The antennas and samples of a link,
    if it has any, merge into a fourth axis. `counts` has the number of APs or users, where that
    is needed to split an axis.
    """

    def __init__(self, stored: Stored, axes: Axes, counts: Mapping[str, int | None]) -> None:
        self.stored, self.axes = stored, axes
        # By part, in the file's order.
        self._roles = [role for roles in axes for role in roles]
        self._sizes: list[int] = []
        # By axis of the file, its slowest part: only along that can it be read in spans.
        self._slowest = []
        for axis, (roles, size) in enumerate(zip(axes, stored.array.shape, strict=True)):
            self._slowest.append(len(self._sizes))
            if axis == 0 and len(roles) == len(stored.cell_sizes):
                self._sizes += reversed(stored.cell_sizes)
            else:
                self._sizes += _split(roles, size, counts)
        self._order = self._parts_of(*ALL_ROLES)
        # By axis of `shape`, the parts that merge into it.
        self._merged = [self._parts_of(role) for role in ROLES]
        if within_links := self._parts_of(*LINK_ROLES):
            self._merged.append(within_links)
        self.shape = tuple(math.prod(self._sizes[at] for at in parts) for parts in self._merged)
        holders = [axis for axis, roles in enumerate(axes) if "realization" in roles]
        holders = [axis for axis in holders if stored.array.shape[axis] > 1] or holders
        # The axis of the file along which a few realizations can be read, if there is one.
        self._stack = holders[0] if holders and axes[holders[0]][0] == "realization" else None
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
        sizes = self._sizes_of("antenna")
        return sizes[0] if len(sizes) == 1 else None

    def matrix_size(self) -> int:
        """The side of the matrix that each link has."""
        sizes = self._sizes_of("antenna") or [1]
        if sizes[0] ** 2 != math.prod(self.shape[3:]):
            raise ValueError(
                f"the two antenna axes of shape {self.stored.array.shape} differ in size, or a "
                "link has more than one matrix"
            )
        return sizes[0]

    @property
    def is_read_whole(self) -> bool:
        """Whether reading one realization takes the memory of all."""
        return self._stack is None or self.stored.array.open is nullcontext

    @property
    def has_large_realizations(self) -> bool:
        return math.prod(self.shape[1:]) > VALUES_AT_ONCE

    def labels(self, role: str) -> Labels:
        """The file's labels. Merged axes, such as the two of a map, give labels like "3,7"."""
        if len(sizes := self._sizes_of(role)) > 1:
            return tuple(",".join(map(str, at)) for at in itertools.product(*map(range, sizes)))
        return self.stored.labels.get(self.axes.index((role,))) if (role,) in self.axes else None

    def read(self, span: range) -> Iterator[Piece]:
        """Consecutive pieces of these realizations, each of whole ones."""
        if self._stack is None:
            pieces = iter([self.whole()])
        else:
            per_step = self.shape[0] // self._steps(self._stack)
            steps = range(span.start // per_step, math.ceil(span.stop / per_step))
            pieces = self._along(self._stack, steps, VALUES_AT_ONCE)
        for piece in pieces:
            yield piece.taken(0, (span.start <= piece.indices[0]) & (piece.indices[0] < span.stop))

    def slices(self) -> Iterator[Piece]:
        """All values in pieces of a bounded size, which can cut through realizations and links."""
        axes = list(range(len(self.axes)))
        if self.stored.is_matlab and not self.stored.cell_sizes:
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
        if self.stored.is_list:
            return f"the link of {self.link(where, piece)}"
        # Arrange backwards: split the merged axes, unsort the parts, and join the file's axes.
        flat = np.ravel_multi_index(piece.first_marked(where), self.shape)
        sorted_index = np.unravel_index(flat, [self._sizes[at] for at in self._order])
        index = np.array(sorted_index)[np.argsort(self._order)]
        flat = np.ravel_multi_index(index.tolist(), self._sizes)
        stored = [int(at) for at in np.unravel_index(flat, self.stored.array.shape)]
        words = []
        if len(stored) == 3 and self.axes.count(STACK) == 1:
            words.append(f"realization {stored.pop(self.axes.index(STACK)) + 1}")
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
        array, cut = self.stored.array, self._slowest[axis]
        stride = array.shape[axis] // self._steps(axis)
        at_once = max(1, values_at_once * self._steps(axis) // math.prod(self.shape))
        with array.open() as handle:
            for start in range(0, len(steps), at_once):
                span = steps[start : start + at_once]
                slab = array.slab(handle, axis, range(span.start * stride, span.stop * stride))
                sizes = list(self._sizes)
                sizes[cut] = len(span)
                indices = tuple(self._indices(parts, cut, span) for parts in self._merged)
                values = slab.reshape(sizes).transpose(self._order)
                yield Piece(values.reshape([len(each) for each in indices]), indices)

    def _indices(self, parts: list[int], cut: int, span: range) -> Indices:
        """The indices along a merged axis that remain if the part `cut` is held to `span`."""
        indices = np.zeros(1, np.intp)
        for part in parts:
            size = self._sizes[part]
            kept = np.arange(span.start, span.stop) if part == cut else np.arange(size)
            indices = np.add.outer(indices * size, kept).ravel()
        return indices

    def _steps(self, axis: int) -> int:
        """Into how many slabs an axis of the file can be cut."""
        return self._sizes[self._slowest[axis]]

    def _parts_of(self, *roles: str) -> list[int]:
        return [part for role in roles for part, its in enumerate(self._roles) if its == role]

    def _sizes_of(self, role: str) -> list[int]:
        return [self._sizes[part] for part in self._parts_of(role)]


def _split(roles: tuple[str, ...], size: int, counts: Mapping[str, int | None]) -> list[int]:
    """The size of each part of one axis."""
    if len(roles) == 1:
        return [size]
    known = {role: count for role in roles if (count := counts.get(role))}
    unknown = [role for role in roles if role not in known]
    name, product = ":".join(roles), math.prod(known.values())
    options = " or ".join(f"--{role}s" for role in reversed(unknown) if role in counts)
    if len(set(roles)) < len(roles) or (len(unknown) > 1 and not options):
        raise ValueError(f"the axis {name} cannot be split; reshape the array")
    if len(unknown) > 1:
        raise ValueError(f"the axis {name} needs {options} to be split")
    if size % product or (not unknown and size != product):
        given = " x ".join(f"{count} {role}s" for role, count in known.items())
        raise ValueError(f"the axis {name} has {size} entries, which does not fit {given}")
    return [known.get(role, size // product) for role in roles]
