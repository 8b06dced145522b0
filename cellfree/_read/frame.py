"""What a file beside the gains must fit: their sizes, and their labels."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Indices
from cellfree._read.axes import Axes
from cellfree._read.stored import Labels

MOST_SHOWN = 3
NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")


class UnclearStartError(ValueError):
    """Numbers for only some APs or users could count from 0 or from 1."""


class Members(NamedTuple):
    """The APs or the users of the gains."""

    role: str
    stored: int
    labels: Labels
    kept: list[int] | None = None
    """Those in the network, if some were left out."""

    @property
    def in_network(self) -> int:
        return self.stored if self.kept is None else len(self.kept)

    @property
    def network_labels(self) -> Labels:
        if self.kept is None:
            return self.labels
        return tuple(self.labels[at] if self.labels else str(at) for at in self.kept)

    def in_order(self, values: NDArray[Any], labels: Labels, axis: int = -1) -> NDArray[Any]:
        """Values in the network's order."""
        order = matching(labels, self.labels, self.stored, self.role)
        return np.take(values, order if self.kept is None else order[self.kept], axis)

    def doubts(self, labels: Labels) -> list[str]:
        """A warning if labels that are numbered out of order can only go by position."""
        is_plain = self.labels is None or _counts(self.labels)
        numbers = sorted(numbers_of(labels))
        if not is_plain or _counts([str(number) for number in numbers]):
            return []
        return doubts_about_order(labels, self.role)


class Frame(NamedTuple):
    """The gains as their file has them, before any users were left out."""

    realizations: int | None
    aps: int
    users: int
    ap_labels: Labels = None
    user_labels: Labels = None
    axes: Axes = (("ap",), ("user",))
    has_named_axes: bool = False
    is_list: bool = False
    kept_users: list[int] | None = None
    is_stored: bool = False
    """The gains are from a file, and not from a propagation model."""
    is_picked: bool = False
    """Each realization has other users, picked from a map."""

    @classmethod
    def from_json(cls, fields: list[Any]) -> "Frame":
        frame = cls(*fields)
        aps, users = (
            tuple(labels) if labels else None for labels in (frame.ap_labels, frame.user_labels)
        )
        return frame._replace(ap_labels=aps, user_labels=users, axes=tuple(map(tuple, frame.axes)))

    def members(self, role: str) -> Members:
        """`role` is "AP" or "user"."""
        if role == "AP":
            return Members(role, self.aps, self.ap_labels)
        return Members(role, self.users, self.user_labels, self.kept_users)

    @property
    def network_users(self) -> int:
        return self.members("user").in_network

    @property
    def network_user_labels(self) -> Labels:
        return self.members("user").network_labels

    @property
    def has_realizations(self) -> bool:
        return any("realization" in axis for axis in self.axes)

    def user_in_words(self, user: int, realization: int) -> str:
        """A user of the network, as the file counts and labels it."""
        if self.is_picked:
            return f"user {user} of the map"
        user = user if self.kept_users is None else self.kept_users[user]
        label = f" ('{self.user_labels[user]}')" if self.user_labels else ""
        where = f" in realization {realization}" if self.has_realizations else ""
        return f"user {user}{label}{where}"

    def by_user(self, values: NDArray[Any], labels: Labels, axis: int = -1) -> NDArray[Any]:
        """Values in the order of the network's users."""
        return self.members("user").in_order(values, labels, axis)


def matching(
    theirs: Labels,
    ours: Labels,
    count: int,
    role: str,
    is_partial: bool = False,
    from_0: bool = False,
) -> Indices:
    """For each of our `count` APs or users, its place in the other file.

    With `is_partial` the other file may lack some, whose place is then -1. `from_0` says that
    its numbers count from 0, even if it lacks that one.
    """
    in_order = np.arange(count)
    if theirs is None or theirs == ours:
        return in_order
    places = {_plain(label): place for place, label in enumerate(theirs)}
    if len(places) < len(theirs) and ours is None:
        return in_order
    if len(places) < len(theirs):
        raise ValueError(f"two {role}s have the same label, so they cannot be matched")
    names = [_plain(label) for label in ours or ()]
    if ours and (places.keys() == set(names) or (is_partial and places.keys() < set(names))):
        if len(set(names)) < count:
            raise ValueError(f"two {role}s of the gains have the same label")
        return np.array([places.get(name, -1) for name in names])

    # Plain numbers from 0 or 1 only count, so they disagree with no other labels.
    are_ours_plain = ours is None or _counts(names)
    numbered = {number: place for place, number in enumerate(numbers_of(theirs))}
    if are_ours_plain and len(numbered) == len(theirs):
        first = 0 if from_0 or 0 in numbered else 1
        numbers = range(first, first + count)
        if numbered.keys() == set(numbers) or (is_partial and numbered.keys() < set(numbers)):
            if first == 1 and count not in numbered:
                raise UnclearStartError(
                    f"it names neither {role} 0 nor {role} {count}, so its {role}s could count "
                    f"from 0 or from 1; add a row for the first or the last of the {count}"
                )
            return np.array([numbered.get(number, -1) for number in numbers])
    if len(places) == count and not is_partial and (are_ours_plain or _counts(list(places))):
        return in_order
    unknown = [label for label in theirs if _plain(label) not in names]
    missing = [label for label in ours or () if _plain(label) not in places]
    raise ValueError(
        f"its {role} labels disagree with those of the gains: only here, {shown(unknown)}; "
        f"only there, {shown(missing)}"
    )


def numbers_of(labels: Labels) -> list[int]:
    """The numbers in labels such as 5, 4 or UE5, UE4. Empty unless they differ in nothing else."""
    matches = [match for label in labels or () if (match := NUMBERED.fullmatch(_plain(label)))]
    is_numbered = len(matches) == len(labels or ()) and len({m.group(1, 3) for m in matches}) == 1
    return [int(match[2]) for match in matches] if is_numbered else []


def doubts_about_order(labels: Labels, role: str) -> list[str]:
    """For labels that go by position."""
    numbers = numbers_of(labels)
    if labels is None or numbers == sorted(numbers):
        return []
    return [
        f"its {role}s are numbered out of order ({shown(labels)}), but are matched with the gains "
        "by position"
    ]


def _plain(label: str) -> str:
    return " ".join(unicodedata.normalize("NFC", label).casefold().split())


def _counts(names: Sequence[str]) -> bool:
    return any(list(names) == [str(at + first) for at in range(len(names))] for first in (0, 1))


def shown(labels: Sequence[str]) -> str:
    text = ", ".join(map(repr, labels[:MOST_SHOWN])) or "none"
    return f"{text}..." if len(labels) > MOST_SHOWN else text
