"""Files beside the gains with something for each link, in whichever order of axes fits."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from cellfree._base.arrays import Booleans, Floats, Indices, Values
from cellfree._read.arranged import Arranged, Piece
from cellfree._read.axes import Axes, as_text, choose_axes
from cellfree._read.formats.choice import naming, read_stored
from cellfree._read.frame import Frame, Members, UnclearStartError, doubts_about_order, matching
from cellfree._read.stored import Labels, Request, Stored

MATRIX = (("antenna",), ("antenna",))


class PerLinkFile:
    flag: str
    """Such as "--serving", for the options --serving-variable and --serving-axes."""
    roles: tuple[str, ...] = ("ap", "user")
    """The axes that must be among the named ones."""
    has_matrices = False
    absent = 0.0
    """The value of a link that a list leaves out."""

    def __init__(self, path: Path, variable: str | None, axes: str | None, frame: Frame) -> None:
        request = Request(
            variable,
            holds_gains=False,
            has_named_axes=bool(axes),
            absent=self.absent,
            variable_option=f"{self.flag}-variable",
        )
        self._path, self._option = path, f"{self.flag}-axes"
        with naming(path):
            stored, frame = self._read(request, frame)
            self.is_shared = self.has_matrices and len(stored.array.shape) == 2 and not axes
            if frame.is_picked and not self.is_shared:
                raise ValueError("its links cannot be matched with users that are picked at random")
            self.arranged, warnings = self._arrange(stored, axes, frame)
            self.warnings = [*stored.warnings, *warnings]
            labels = self.arranged.labels
            if self.is_shared:  # one matrix stands for every link
                self._aps, users = np.zeros(frame.aps, np.intp), np.zeros(frame.users, np.intp)
            else:
                self._aps = self._places(frame.members("AP"), labels("ap"), labels("user"))
                users = self._places(frame.members("user"), labels("user"), labels("ap"))
            self.warnings += doubts_about_order(labels("realization"), "realization")
        self._users = users if frame.kept_users is None else users[frame.kept_users]
        self.realizations = self.arranged.shape[0]
        self.note = f"axes {as_text(self.arranged.axes)}"

    def pieces(self, span: range) -> Iterator[Values]:
        return self._in_order(span, self.convert)

    def _places(self, members: Members, labels: Labels, of_other_side: Labels) -> Indices:
        """Where the file has each AP, or each user, of the gains."""
        role, is_list = members.role, self.arranged.stored.is_list
        self.warnings += members.doubts(labels)
        try:
            return matching(labels, members.labels, members.stored, role, is_list)
        except UnclearStartError:
            if "0" not in (of_other_side or ()):
                raise
        self.warnings.append(
            f"it lists no link of {role} 0; its {role}s are taken to count from 0 all the same, as "
            "the other ends of its links do"
        )
        return matching(labels, members.labels, members.stored, role, is_list, from_0=True)

    def _in_order(self, span: range, convert: Callable[[Piece], Values]) -> Iterator[Values]:
        with naming(self._path):
            for piece in self.arranged.read(span):
                converted = convert(piece)
                if self.arranged.stored.is_list:  # what it leaves out has the place -1
                    converted = np.pad(
                        converted, [(0, 0), (0, 1), (0, 1)], constant_values=self.absent
                    )
                yield converted[:, self._aps[:, None], self._users]

    def convert(self, piece: Piece) -> Values:
        raise NotImplementedError

    def _read(self, request: Request, frame: Frame) -> tuple[Stored, Frame]:
        """The array, and what it must fit."""
        return read_stored(self._path, request), frame

    def _arrange(
        self, stored: Stored, named: str | None, frame: Frame
    ) -> tuple[Arranged, list[str]]:
        counts = {"ap": frame.aps, "user": frame.users}
        if stored.is_list and not self.has_matrices:
            is_swapped = bool(stored.doubt) and frame.is_list and _users_come_first(frame.axes)
            axes, warnings = choose_axes(stored, named, is_swapped and not named, self._option)
            return Arranged(stored, axes, counts), warnings
        if named:
            axes, warnings = choose_axes(stored, named, False, self._option, self.roles)
            orders = [axes]
        else:
            orders, warnings = self._orders(stored, frame), []
        fitting = []
        for axes in orders:
            with suppress(ValueError):
                one = Arranged(stored, axes, counts)
                is_right_kind = (len(one.shape) == 4) == self.has_matrices
                is_for_all = axes == MATRIX
                if is_right_kind and (is_for_all or one.shape[1:3] == (frame.aps, frame.users)):
                    one.matrix_size()
                    fitting.append(one)
        if not fitting:
            raise ValueError(f"the shape {stored.array.shape} does not fit {self._wanted(frame)}")
        fitting = [one for one in fitting if _agrees_with_labels(one, frame)] or fitting
        fitting = [one for one in fitting if one.shape[0] in (1, frame.realizations)] or fitting
        if len(fitting) == 1 or sum(size > 1 for size in stored.array.shape) < 2:
            return fitting[0], warnings
        return self._choose(fitting)

    def _wanted(self, frame: Frame) -> str:
        matrices = ", with a square matrix for each link or one for all"
        return f"{frame.aps} APs and {frame.users} users{matrices if self.has_matrices else ''}"

    def _choose(self, fitting: list[Arranged]) -> tuple[Arranged, list[str]]:
        """One of several orders that fit, with a warning."""
        taken = f"{self._option} {as_text(fitting[0].axes)}"
        return fitting[0], [f"it fits the gains in several ways, and is read as with {taken}"]

    def _orders(self, stored: Stored, frame: Frame) -> list[Axes]:
        """Every order of axes that the file does not rule out, the likeliest first."""
        count, marks = len(stored.array.shape), stored.roles
        orders = [frame.axes] if len(frame.axes) == count and frame.has_named_axes else []
        # MATLAB code puts the matrices first and the realizations last, and NumPy code the reverse.
        matrix = ("antenna", "antenna") if self.has_matrices else ()
        sides = ("user", "ap") if _users_come_first(frame.axes) else ("ap", "user")
        links = {  # by the number of axes that are left for them
            1: ("user",) if frame.aps == 1 else ("ap",),  # an axis of length 1 was dropped
            2: sides,
            3: (*sides, "realization") if stored.is_matlab else ("realization", *sides),
        }
        if matrix and stored.cell_sizes and count == 3:  # R{ap, user}, whose first index is fastest
            of_cells = itertools.permutations(links.get(len(stored.cell_sizes), ()))
            return [(order[::-1], *MATRIX) for order in of_cells if order]
        for order in itertools.permutations(links.get(count - len(matrix), ())):
            first, last = (*matrix, *order), (*order, *matrix)
            for roles in (first, last) if stored.is_matlab else (last, first):
                if len(roles) == count and all(roles[at] == marks[at] for at in marks):
                    orders.append(tuple((role,) for role in roles))
        return list(dict.fromkeys(orders))


def _users_come_first(axes: Axes) -> bool:
    return next(role for axis in axes for role in axis if role in ("ap", "user")) == "user"


def _agrees_with_labels(arranged: Arranged, frame: Frame) -> bool:
    pairs = (arranged.labels("ap"), frame.ap_labels), (arranged.labels("user"), frame.user_labels)
    return any(theirs and ours and set(theirs) == set(ours) for theirs, ours in pairs)


class MaskFile(PerLinkFile):
    flag = "--serving"

    def convert(self, piece: Piece) -> Booleans:
        values = piece.values
        if (stray := (values != 0) & (values != 1)).any():
            raise ValueError(f"{self.arranged.place(stray, piece)} is neither 0 nor 1")
        return values != 0


class RicianFile(PerLinkFile):
    flag = "--rician"

    def convert(self, piece: Piece) -> Floats:
        values = piece.values
        is_valid = np.isfinite(values) & (values.imag == 0) & (values.real >= 0)
        if not is_valid.all():
            raise ValueError(
                f"{self.arranged.place(~is_valid, piece)} is no Rician factor; factors are linear "
                "(not dB) and finite, and 0 where there is no line of sight"
            )
        return values.real.astype(np.float64)
