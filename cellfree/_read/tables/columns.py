"""Columns that are plainly no users: coordinates, remarks, and further labels."""

import re
from typing import NamedTuple

import numpy as np

from cellfree._read.stored import Request
from cellfree._read.tables.rows import Row, are_ids, column_of
from cellfree._read.vocabulary import (
    INDEX_HEADING,
    REMARK,
    coordinate_of,
    role_of_labels,
    role_of_name,
)

LOOKS_NUMERIC = re.compile(r"[^a-z]{0,3}\d", re.I)
# A column called x whose values are all below this holds linear gains.
LEAST_COORDINATE = 1e-3
TOP_ROWS = 20


class Extras(NamedTuple):
    names: dict[int, str]
    """By column."""
    labels: dict[int, str]
    """By row number, from the first of those columns that names every row."""
    label_heading: str = ""


def find_extras(rows: list[Row], request: Request) -> Extras:
    numeric = [row for row in rows if row.numbers]
    if not numeric:
        return Extras({}, {})
    lower = numeric[len(numeric) // 2 :]
    left, width = min(row.margin for row in lower), max(map(len, lower))
    header = _likely_header(rows, width, request)
    body = [row for row in numeric if header is None or row.number > header.number]
    headings = dict(header.texts) if header else {}
    is_short = header and len(header) == width - 1 and width - 1 not in lower[-1].texts
    if is_short and all(row.is_word(left) for row in body):  # R has no heading over the labels
        headings = {column + 1: text for column, text in headings.items()}

    columns = set() if request.holds_positions else _coordinates(headings, body)
    with_words = {column for row in body for column in row.texts if row.is_word(column)}
    labelling = []
    for column in sorted({*with_words, *headings} - columns):
        heading = headings.get(column, "")
        if REMARK.fullmatch(heading):
            # The first column is where labels usually are, whatever its heading.
            is_extra = column > left or not _names_every_row(column, body)
        elif request.holds_gains and role_of_labels([heading]):
            is_extra = False  # a user's column must stay, even if it holds only words
        else:
            is_extra = column > left and column in with_words and _is_text(column, body)
        is_index = column == width - 1 and column > left + 1 and _is_index(column, heading, body)
        if is_extra or is_index:
            columns.add(column)
        if is_index or (is_extra and _names_every_row(column, body)):
            labelling.append(column)
    names = {column: headings.get(column) or f"column {column + 1}" for column in sorted(columns)}
    if set(range(left + 1, width)) <= columns:
        _check_is_not_coordinates(names, body, left)
    if not labelling:
        return Extras(names, {})
    labels = {row.number: row.label(labelling[0]) for row in body}
    return Extras(names, labels, headings.get(labelling[0], ""))


def _likely_header(rows: list[Row], width: int, request: Request) -> Row | None:
    """The row with the most distinct words, down to the first that has numbers."""
    candidates = []
    for row in rows[: min(TOP_ROWS, len(rows) - 1)]:
        has_more_words = row.words > rows[-1].words and _has_heading(row)
        if len(row) >= width - 1 and (not row.numbers or has_more_words):
            candidates.append(row)
        if row.numbers and len(row) >= width - 1:
            break
    if request.forbids_header or not candidates:
        return None
    return max(reversed(candidates), key=lambda row: len(set(row.texts.values())))


def _has_heading(row: Row) -> bool:
    return any(coordinate_of(text) or REMARK.fullmatch(text) for text in row.texts.values())


def _coordinates(headings: dict[int, str], body: list[Row]) -> set[int]:
    named = {column: name for column, text in headings.items() if (name := coordinate_of(text))}
    # Single letters may well be users, at the end of an alphabet or without their partner.
    if not {"x", "y"} <= set(named.values()) or "w" in map(str.lower, headings.values()):
        named = {column: name for column, name in named.items() if len(headings[column]) > 1}
    values = [row.values[column] for row in body for column in named if column < len(row)]
    return set(named) if (np.abs(values) > LEAST_COORDINATE).any() else set()


def _is_text(column: int, body: list[Row]) -> bool:
    """Whether a column holds text, and not damaged values, which must stay and be refused."""
    cells = [row.label(column) for row in body if column < len(row)]
    return not any(LOOKS_NUMERIC.match(cell) or "inf" in cell.lower()[:4] for cell in cells)


def _names_every_row(column: int, body: list[Row]) -> bool:
    return len({row.texts[column] for row in body if row.is_word(column)}) == len(body)


def _is_index(column: int, heading: str, body: list[Row]) -> bool:
    if not (heading and (INDEX_HEADING.fullmatch(heading) or role_of_name(heading))):
        return False
    return all(column < len(row) for row in body) and are_ids(column_of(body, column))


def _check_is_not_coordinates(names: dict[int, str], body: list[Row], left: int) -> None:
    coordinates = [name for name in names.values() if coordinate_of(name)]
    first = column_of(body, left)
    if coordinates and (left in names or np.isnan(first).all() or are_ids(first)):
        raise ValueError(f"it holds coordinates ({', '.join(coordinates)}) and no gains")
