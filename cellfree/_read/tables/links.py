"""Lists of links: a row for each, with its AP, its user and its value."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._base.limits import MAX_FILE_VALUES, check_network_size
from cellfree._read.axes import ROLES
from cellfree._read.stored import Request, Stored, in_memory
from cellfree._read.tables.rows import MISSING, NAN, Row, is_natural, parse_number
from cellfree._read.vocabulary import (
    GAIN_NAME,
    INDEX_HEADING,
    POWER_NAME,
    REMARK,
    UNIT,
    USER_POWER,
    coordinate_of,
    role_of_name,
)

Cells = Iterable[tuple[int, Sequence[str]]]


class Heading(NamedTuple):
    row: Row
    columns: dict[str, int]
    """By role."""
    is_hint: bool
    """The APs and users have only names such as tx and rx, which could mean either."""


def list_heading(row: Row, request: Request) -> Heading | None:
    """This row as the header of a list, if it names a column of APs and one of users."""
    if row.numbers or request.forbids_header:
        return None
    columns: dict[str, int] = {}
    is_hint = True
    for hints in (False, True):
        for column, text in row.texts.items():
            if role := role_of_name(text, hints=hints):
                columns.setdefault(role, column)
                if not hints and role != "realization":
                    is_hint = False
        if request.lists_users and not hints and _heads_list_of_users(row, columns, request):
            return Heading(row, columns, is_hint=False)
    # Users that are called by letters are no list, even with an i and a j among them.
    letters = [text for text in row.texts.values() if len(text) == 1 and not coordinate_of(text)]
    is_lettered = is_hint and (len(letters) > 2 or len(letters) == row.words)
    if is_lettered or not {"ap", "user"} <= columns.keys():
        return None
    return Heading(row, columns, is_hint)


def _heads_list_of_users(row: Row, columns: dict[str, int], request: Request) -> bool:
    """A column of users alone could also label a matrix, so something more must say it."""
    is_long = "realization" in columns or request.variable or USER_POWER in row.texts.values()
    return bool(is_long) and "user" in columns and "ap" not in columns


def read_links(heading: Heading, rows: Cells, request: Request) -> Stored:
    roles = [role for role in ROLES if role in heading.columns]
    value_column = _value_column(heading, request)
    columns = [heading.columns[role] for role in roles]
    width = len(heading.row)
    # A list can be long, so each name is kept once, and a row holds only codes for its names.
    codes: list[dict[str, int]] = [{} for _ in roles]
    numbers, coded, values = array("q"), array("q"), array("d")
    units: list[str] = []
    for number, typed in rows:
        cells = [cell.strip() for cell in typed] + [""] * width
        if not any(cells):
            continue
        if not numbers and _holds_only_units(cells):
            units += [] if value_column is None else [cells[value_column]]
            continue
        if any(cells[width:]):
            raise ValueError(f"row {number} has more cells than the header names")
        for column, known in zip(columns, codes, strict=True):
            coded.append(known.setdefault(_identifier(cells, number, column), len(known)))
        values.append(1.0 if value_column is None else _value(cells, number, value_column, request))
        numbers.append(number)
    if not numbers:
        raise ValueError("the list has a header but no links")

    names, links = [list(known) for known in codes], np.reshape(coded, (-1, len(roles)))
    respelled = [_in_first_spelling(of_role) for of_role in names]
    labels, flat = _places(respelled, links, roles)
    warnings = []
    if respelled != names and _listed_twice(flat):  # so the spellings do name different things
        labels, flat = _places(names, links, roles)
    elif respelled != names:
        pairs = zip(chain(*names), chain(*respelled), strict=True)
        other, first = next((name, first) for name, first in pairs if name != first)
        warnings.append(
            f"names that are typed almost alike count as one, such as '{other}' and '{first}'"
        )
    if request.holds_gains and not request.demands_header:
        warnings += _doubts_about_heading(heading, names[-2:], np.array(values))
    if twice := _listed_twice(flat):
        raise ValueError(
            f"rows {numbers[twice[0]]} and {numbers[twice[1]]} list the same link; "
            "if they are of different realizations, add a column called realization"
        )
    if request.holds_gains:
        warnings += _gaps(labels[-1]) + _misspellings(labels, flat)
    if "ap" not in roles:
        _check_lists_every_user(labels, flat)
    matrix = np.full([len(of_role) for of_role in labels], request.absent, dtype=float)
    matrix.flat[flat] = values

    texts, doubt = heading.row.texts, ""
    if heading.is_hint:
        doubt = (
            f"'{texts[columns[-2]]}' is taken for the AP and '{texts[columns[-1]]}' for the user"
        )
    return Stored(
        in_memory(matrix),
        labels=dict(enumerate(labels)),
        roles=dict(enumerate(roles)),
        doubt=doubt,
        captions=[] if value_column is None else [texts[value_column], *units],
        notes=[f"a list of {len(flat)} links, {matrix.size - len(flat)} absent and so blocked"],
        warnings=warnings,
        is_list="ap" in roles,
    )


def _doubts_about_heading(heading: Heading, names: list[list[str]], values: Floats) -> list[str]:
    """Below a title such as "Loss, AP, user", a matrix's values would pass for names.

    Such a list has at most half of its links, and its names are numbers like its values.
    """
    aps, users = names
    if len(values) > 1 and 2 * len(values) > len(aps) * len(users):
        return []
    for role, of_role in (("user", users), ("ap", aps)):
        numbers = np.array([parse_number(name, Request()) for name in of_role])
        if np.isnan(numbers).any():
            continue
        doubt = (
            f"row {heading.row.number} could head a list of links or be the title of a matrix, as "
            f"column {heading.columns[role] + 1} holds numbers such as {of_role[0]}; pass "
            "--header-row for a list, or --no-header-row for a matrix"
        )
        if not is_natural(numbers).all():
            if 2 * len(numbers) > len(values):  # names such as 1.2, for a sector, would repeat
                raise ValueError(doubt)
            return [doubt]
        if is_natural(values).all() and numbers.min() > values.min() / 4:  # losses in whole dB
            return [doubt]
    return []


def _holds_only_units(cells: list[str]) -> bool:
    """Such as "-,-,dB" below the header. Any other row is a link, or a fault."""
    return all(MISSING.fullmatch(cell) or UNIT.fullmatch(cell) for cell in cells)


def _in_first_spelling(names: list[str]) -> list[str]:
    first: dict[str, str] = {}
    return [first.setdefault(_plain(name), name) for name in names]


def _plain(name: str) -> str:
    """Without letter case, spacing, a full stop, or Unicode's several forms of one letter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _places(
    names: list[list[str]], links: Indices, roles: list[str]
) -> tuple[list[tuple[str, ...]], Indices]:
    """The labels of each axis, and the flat index of each link, given as codes for `names`."""
    # Sorted labels make the result independent of the order of the rows.
    labels = [tuple(sorted(set(of_role), key=_natural_order)) for of_role in names]
    shape = tuple(map(len, labels))
    check_network_size(shape[-2] if "ap" in roles else 1, shape[-1])
    if np.prod(shape, dtype=float) > MAX_FILE_VALUES:
        raise ValueError(f"shape {shape} is beyond the limit of {MAX_FILE_VALUES:,} values")
    index = []
    for axis, of_role in enumerate(names):
        place_of = {label: place for place, label in enumerate(labels[axis])}
        index.append(np.array([place_of[name] for name in of_role])[links[:, axis]])
    return labels, np.asarray(np.ravel_multi_index(index, shape))


def _natural_order(name: str) -> tuple[list[str | int], str]:
    """UE2 comes before UE10."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if at % 2 else part.casefold() for at, part in enumerate(parts)], name


def _value_column(heading: Heading, request: Request) -> int | None:
    """None for a mask that only lists its links."""
    names = {
        column: text
        for column, text in heading.row.texts.items()
        if column not in heading.columns.values()
        and not (coordinate_of(text) or REMARK.fullmatch(text) or INDEX_HEADING.fullmatch(text))
    }
    if request.variable is not None:
        chosen = [column for column, text in names.items() if text == request.variable]
    elif not (names or request.holds_gains or request.holds_powers):
        return None
    else:
        usual = POWER_NAME if request.holds_powers else GAIN_NAME
        chosen = [column for column, text in names.items() if usual.search(text)] or [*names]
    if len(chosen) != 1:
        raise ValueError(
            f"this is a list of links; choose the column of its values, among "
            f"{', '.join(names.values()) or 'none'}, with {request.variable_option}"
        )
    return chosen[0]


def _identifier(cells: list[str], number: int, column: int) -> str:
    if not cells[column] or cells[column].lower() in ("nan", "#n/a"):
        raise ValueError(f"row {number}, column {column + 1} names nothing")
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cells[column])


def _value(cells: list[str], number: int, column: int, request: Request) -> float:
    value = parse_number(cells[column], request)
    if np.isnan(value) and not NAN.fullmatch(cells[column]):
        raise ValueError(
            f"row {number}, column {column + 1} holds {cells[column][:40]!r}, which is not a "
            "number; mend it, or remove the row if the link is blocked"
        )
    return value


def _listed_twice(flat: Indices) -> list[int]:
    """Two entries that are the same link, or none."""
    order = np.argsort(flat, kind="stable")
    (repeats,) = np.nonzero(np.diff(flat[order]) == 0)
    return [order[repeats[0]], order[repeats[0] + 1]] if len(repeats) else []


def _check_lists_every_user(labels: list[tuple[str, ...]], flat: Indices) -> None:
    """In a list without APs, whose axes are the realizations and the users."""
    realizations, users = labels[0], labels[-1]
    if len(labels) == 2 and (lacking := len(realizations) * len(users) - len(flat)):
        first = np.setdiff1d(np.arange(len(flat) + 1), flat)[0]
        realization, user = divmod(first, len(users))
        raise ValueError(
            f"it lacks {lacking} of its rows, first that of user {users[user]} in realization "
            f"{realizations[realization]}; every user needs a power, which may be 0"
        )


def _gaps(users: Sequence[str]) -> list[str]:
    """A warning if the users are numbered, and a number is left out."""
    if not all(map(str.isdecimal, users)) or int(users[-1]) > 2 * len(users):
        return []
    missing = set(range(1, int(users[-1]))) - set(map(int, users))
    return [f"no link names user {min(missing)}, so it is not in the network"] if missing else []


def _misspellings(labels: list[tuple[str, ...]], flat: Indices) -> list[str]:
    """A warning if the list would have every link, were two of its names the same."""
    is_listed = np.zeros([len(of_role) for of_role in labels], bool)
    is_listed.flat[flat] = True
    for axis, names in enumerate(labels):
        links = np.moveaxis(is_listed, axis, 0).reshape(len(names), -1)
        (short,) = np.nonzero(~links.all(axis=1))
        if len(short) == 2 and len(names) > 2 and (links[short[0]] != links[short[1]]).all():
            return [
                f"'{names[short[0]]}' has just the links that '{names[short[1]]}' lacks; "
                "if they are the same, give them one name"
            ]
    return []
