"""A stored array as (realization, ap, user), read a few realizations at a time."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._limits import MAX_FILE_VALUES, MAX_REALIZATIONS, check_network_size
from cellfree._read.axes import MATRIX_ROLES, ROLES, Axes
from cellfree._read.stored import Labels, Stored

VALUES_AT_ONCE = 2**20


class Arranged:
    """`counts` has the number of APs or users, where that is needed to split an axis.

    Axes of the file that share a role merge, the first varying slowest. So a matrix over the
    antennas, if each link has one, is a fourth axis.
    """

    def __init__(
        self,
        stored: Stored,
        axes: Axes,
        counts: Mapping[str, int | None],
    ) -> None:
        self.stored, self.axes = stored, axes
        self._split = [
            _split(axis, size, counts) for axis, size in zip(axes, stored.array.shape, strict=True)
        ]
        self._parts = [part for parts in self._split for part in parts]
        roles = MATRIX_ROLES if self._sizes("antenna") else ROLES
        self._order = sorted(
            range(len(self._parts)), key=lambda at: roles.index(self._parts[at][0])
        )
        self.shape = tuple(math.prod(self._sizes(role)) for role in roles)
        self.has_realizations = bool(self._sizes("realization"))
        check_network_size(*self.shape[1:3])
        if math.prod(self.shape) > MAX_FILE_VALUES or self.shape[0] > MAX_REALIZATIONS:
            raise ValueError(
                f"shape {stored.array.shape} is beyond the limits of {MAX_FILE_VALUES:,} values "
                f"and {MAX_REALIZATIONS:,} realizations in a file; split it"
            )
        if len(set(self._sizes("antenna"))) > 1:
            raise ValueError(f"the two antenna axes of shape {stored.array.shape} differ in size")
        if 0 in self.shape:
            raise ValueError(f"an array of shape {stored.array.shape} is no matrix")

    @property
    def antennas(self) -> int | None:
        return next(iter(self._sizes("antenna")), None)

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

    def read(self, span: range) -> Iterator[tuple[int, NDArray[Any]]]:
        """Consecutive pieces of these realizations, each with the index of its first."""
        holders = [at for at, axis in enumerate(self.axes) if "realization" in axis]
        # Only the slowest part of an axis can be read in spans; failing that, all is one piece.
        is_sliceable = bool(holders) and self.axes[holders[0]][0] == "realization"
        axis = holders[0] if is_sliceable else 0
        steps = self._split[axis][0][1] if is_sliceable else 1
        per_step, stride = self.shape[0] // steps, self.stored.array.shape[axis] // steps
        at_once = max(1, VALUES_AT_ONCE * steps // math.prod(self.shape))
        end = -(-span.stop // per_step)
        with self.stored.array.open() as handle:
            for start in range(span.start // per_step, end, at_once):
                stop = min(start + at_once, end)
                slab = self.stored.array.slab(handle, axis, range(start * stride, stop * stride))
                sizes = [size for _, size in self._parts]
                if is_sliceable:
                    sizes[sum(map(len, self._split[:axis]))] = stop - start
                values = slab.reshape(sizes).transpose(self._order).reshape(-1, *self.shape[1:])
                offset = start * per_step
                first = max(span.start, offset)
                yield first, values[first - offset : span.stop - offset]

    def whole(self) -> NDArray[Any]:
        return np.concatenate([values for _, values in self.read(range(self.shape[0]))])

    def place(self, where: NDArray[np.bool_], first: int = 0) -> str:
        """Where the first marked value of a piece is, counted from 1 as an editor shows it."""
        realization, *rest = np.unravel_index(where.argmax(), where.shape)
        flat = np.ravel_multi_index((realization + first, *rest), self.shape)
        sorted_index = np.unravel_index(flat, [self._parts[at][1] for at in self._order])
        index = np.array(sorted_index)[np.argsort(self._order)]
        flat = np.ravel_multi_index(index.tolist(), [size for _, size in self._parts])
        stored = [int(at) for at in np.unravel_index(flat, self.stored.array.shape)]
        if self.stored.is_list:
            return f"the link of {self.link(where)}"
        words = []
        if len(stored) == 3 and self.axes.count(("realization",)) == 1:
            words.append(f"realization {stored.pop(self.axes.index(('realization',))) + 1}")
        if len(stored) != 2:
            return f"element ({', '.join(str(at + 1) for at in stored)})"
        rows, columns = self.stored.row_numbers, self.stored.column_numbers
        words.append(f"row {rows[stored[0]] if rows else stored[0] + 1}")
        words.append(f"column {columns[stored[1]] if columns else stored[1] + 1}")
        return ", ".join(words)

    def link(self, where: NDArray[np.bool_]) -> str:
        """The AP and the user of the first marked value of a piece."""
        _, ap, user, *_ = np.unravel_index(where.argmax(), where.shape)
        aps, users = self.labels("ap"), self.labels("user")
        if aps and users:
            return f"AP '{aps[ap]}' and user '{users[user]}'"
        return f"AP {ap} and user {user}, counting from 0"

    def check_nothing_is_missing(self, values: NDArray[Any], first: int = 0) -> None:
        if values.dtype.kind in "fc" and (missing := np.isnan(values)).any():
            raise ValueError(
                f"{self.place(missing, first)} is NaN or missing ({self.link(missing)}); "
                "a blocked link is 0, or -inf in dB"
            )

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
        options = " or ".join(f"--{role}s" for role in roles[::-1] if role != "realization")
        raise ValueError(f"the axis {name} needs {options} to be split")
    if size % product or (not unknown and size != product):
        given = " x ".join(f"{count} {role}s" for role, count in known.items() if count)
        raise ValueError(f"the axis {name} has {size} entries, which does not fit {given}")
    return [(role, known[role] or size // product) for role in roles]
