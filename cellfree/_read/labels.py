"""Matching the labels of a file beside the gains with those of the gains."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from cellfree._base.arrays import Indices
from cellfree._read.stored import Labels

MOST_SHOWN = 3


def matching(
    theirs: Labels, ours: Labels, count: int, role: str, is_partial: bool = False
) -> Indices:
    """For each of our `count` APs or users, its place in the other file.

    With `is_partial` the other file may lack some, whose place is then -1.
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
    if are_ours_plain and all(map(str.isdecimal, places)):
        first = 0 if "0" in places else 1
        numbers = [str(number) for number in range(first, first + count)]
        is_clear = first == 0 or numbers[-1] in places
        if places.keys() == set(numbers) or (
            is_partial and is_clear and places.keys() < set(numbers)
        ):
            return np.array([places.get(number, -1) for number in numbers])
    if len(places) == count and not is_partial and (are_ours_plain or _counts(list(places))):
        return in_order
    unknown = [label for label in theirs if _plain(label) not in names]
    missing = [label for label in ours or () if _plain(label) not in places]
    raise ValueError(
        f"its {role} labels disagree with those of the gains: only here, {shown(unknown)}; "
        f"only there, {shown(missing)}"
    )


def _plain(label: str) -> str:
    return " ".join(unicodedata.normalize("NFC", label).casefold().split())


def _counts(names: Sequence[str]) -> bool:
    return any(list(names) == [str(at + first) for at in range(len(names))] for first in (0, 1))


def shown(labels: Sequence[str]) -> str:
    text = ", ".join(map(repr, labels[:MOST_SHOWN])) or "none"
    return f"{text}..." if len(labels) > MOST_SHOWN else text
