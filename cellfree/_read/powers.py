"""Stored powers: one for each link, or one for each user."""

import itertools
import re

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._read.arranged import Arranged, Piece
from cellfree._read.axes import STACK, Axes, as_text
from cellfree._read.frame import Frame, numbers_of
from cellfree._read.per_link import PerLinkFile
from cellfree._read.stored import Request, Stored
from cellfree._read.vocabulary import role_of_labels

# How headings and attributes name a unit. A lone w may well be a user, or short for "with".
UNIT_NAMES = {
    "w": r"^w$|[(\[]w[)\]]|(_|\bin |/ ?)w(?![\w/])|(?<![a-z])(?<!milli)(?<!milli-)watts?\b",
    "mw": r"(?<![a-z])(mw|milli-?watts?)(?![a-z])",
    "dbm": r"(?<![a-z])dbm(?![a-z])",
    "share": r"(?<![a-z])(share|fraction)s?(?![a-z])",
    "dbw": r"(?<![a-z])dbw(?![a-z])",
}
# "cap 200 mW" in a title is a fact about the network, and not the unit of the values.
QUANTITY = re.compile(r"(?<![a-z\d])\d+[ _]?(m?w|dbm|(milli-?)?watts?)(?![a-z])")
UNIT_AFTER_LABEL = re.compile(r"\s*[(\[](m?w|dbm)[)\]]$|[ _](mw|dbm)$|_w$", re.I)


class LinkPowersFile(PerLinkFile):
    """Pieces are (realization, ap, user), in the file's unit. A link that a list lacks is -inf."""

    flag = "--powers"
    absent = -np.inf

    @property
    def named_units(self) -> dict[str, str]:
        """Each unit that the file names, with the words that do."""
        named: dict[str, str] = {}
        for caption in self.arranged.stored.captions:
            words = QUANTITY.sub("", caption.strip().lower())
            for unit, pattern in UNIT_NAMES.items():
                if re.search(pattern, words):
                    named.setdefault(unit, caption)
        return named

    @property
    def missing_realization(self) -> int | None:
        """The first gap in the numbers of its realizations, if they count from 0 or 1."""
        numbers = numbers_of(self.arranged.labels("realization"))
        if not numbers or numbers[0] > 1:
            return None
        gaps = (before + 1 for before, after in itertools.pairwise(numbers) if after > before + 1)
        return next(gaps, None)

    def convert(self, piece: Piece) -> Floats:
        if (is_complex := piece.values.imag != 0).any():
            raise ValueError(f"{self.arranged.place(is_complex, piece)} is complex, so no power")
        return piece.values.real.astype(np.float64)

    def _read(self, request: Request, frame: Frame) -> tuple[Stored, Frame]:
        request = request._replace(
            holds_powers=True,
            lists_users="ap" not in self.roles,
            has_named_axes=True,  # a table may have a row for each of many realizations
        )
        stored, frame = super()._read(request, frame)
        for axis, labels in stored.labels.items():
            if all(map(UNIT_AFTER_LABEL.search, labels)):
                stored.labels[axis] = tuple(UNIT_AFTER_LABEL.sub("", label) for label in labels)
                if role := role_of_labels(stored.labels[axis]):
                    stored.roles.setdefault(axis, role)
        # A model sees only the users who are in the network, so it may give powers for just them.
        if frame.kept_users and frame.users not in stored.array.shape and not stored.is_list:
            labels_kept = frame.network_user_labels if frame.user_labels else None
            frame = frame._replace(
                users=frame.network_users, user_labels=labels_kept, kept_users=None
            )
        return stored, frame._replace(is_picked=False)

    def _arrange(
        self, stored: Stored, named: str | None, frame: Frame
    ) -> tuple[Arranged, list[str]]:
        arranged, warnings = super()._arrange(stored, named, frame)
        if "realization" in (order := as_text(arranged.axes)) and ":" not in order:
            _check_is_sorted(arranged.labels("realization") or ())
        return arranged, warnings

    def _choose(self, fitting: list[Arranged]) -> tuple[Arranged, list[str]]:
        """Powers of the wrong users would still give a likely SE, so nothing is assumed."""
        orders = " or ".join(as_text(one.axes) for one in fitting)
        raise ValueError(
            f"the shape {fitting[0].stored.array.shape} fits the gains in several ways; "
            f"set powers_axes (--powers-axes) to {orders}"
        )

    def _wanted(self, frame: Frame) -> str:
        return f"{super()._wanted(frame)}; local precoders take a power for each link"


class UserPowersFile(LinkPowersFile):
    """It is read as the links of a single AP."""

    absent = np.nan
    roles = ("user",)

    def _read(self, request: Request, frame: Frame) -> tuple[Stored, Frame]:
        stored, frame = super()._read(request, frame)
        if stored.is_list:
            raise ValueError("it lists links, but only local precoders take a power for each link")
        return stored, frame._replace(aps=1, ap_labels=None)

    def _orders(self, stored: Stored, frame: Frame) -> list[Axes]:
        shape, orders = stored.array.shape, list[Axes]()
        for users_at in range(len(shape)):
            others = [axis for axis in range(len(shape)) if axis != users_at]
            long_axes = [axis for axis in others if shape[axis] > 1]
            is_as_marked = stored.roles.get(users_at, "user") == "user" and all(
                stored.roles.get(axis, "realization") == "realization" for axis in long_axes
            )
            if is_as_marked and len(long_axes) <= 1:
                orders.append(
                    tuple(STACK if axis in others else ("user",) for axis in range(len(shape)))
                )
        return orders

    def _wanted(self, frame: Frame) -> str:
        return f"{frame.users} users, with a power for each"


def _check_is_sorted(labels: tuple[str, ...]) -> None:
    """Realizations count by their place, which their numbers must not contradict."""
    if all(map(str.isdecimal, labels)):
        for before, after in itertools.pairwise(map(int, labels)):
            if after <= before:
                raise ValueError(f"realization {after} stands after {before}; sort them")
