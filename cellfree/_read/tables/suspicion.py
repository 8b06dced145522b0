"""Tables that could be read, but are probably not what they seem."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._read.tables.layout import Layout
from cellfree._read.tables.rows import MISSING, Row, is_natural
from cellfree._read.vocabulary import INDEX_HEADING, UNIT, role_of_name

WIDEST_UNHEADED_LIST = 8
LEADING_NUMBER = re.compile(r"[^a-z\d.-]{0,3}?(-?\d+([.,]\d+)?)(e[-+]\d)?", re.I)
NO_LINK = re.compile(r"blocked|no[ _-]?(path|link|signal|data|coverage)|outage|off|x", re.I)
DIGITS = re.compile(r"\d+")
MARGIN_DB = 20


def check_is_no_list(rows: list[Row]) -> None:
    """Refuse a table whose columns of identifiers would otherwise be read as users."""
    left, right = rows[-1].margin, len(rows[-1])
    body = [row for row in rows if row.numbers and len(row) == right]
    if len(body) < 3 or not 3 <= right - left <= WIDEST_UNHEADED_LIST:
        return
    if any(row.numbers and len(row) != right and row.number > body[0].number for row in rows):
        return  # it will be refused for that row, which is the likelier fault
    values = np.array([row.values for row in body])
    is_whole = np.asarray(is_natural(values).all(axis=0))
    has_measurements = (np.isfinite(values) & ~is_natural(values)).any()
    identifying = []
    for column in range(left, right):
        if column > left and not values[:, column].any():
            continue  # blocked links
        cells = [row.label(column) for row in body]
        count = len(set(cells))
        if is_whole[column]:
            is_dense = values[:, column].min() <= 1 and values[:, column].max() <= 2 * count
            if is_dense or (has_measurements and count < len(body) * 0.75):
                identifying.append(cells)
        elif count > 1 and all(row.is_word(column) for row in body):
            identifying.append(cells)
    repeating = [cells for cells in identifying if len(set(cells)) < len(body)]
    is_two_sided = len(repeating) >= 2 and len(set(zip(*repeating, strict=True))) > len(body) / 2
    # If every AP or every user has one link only, a single column repeats.
    is_one_sided = repeating and right - left == 3 and len(identifying) == is_whole.sum() == 2
    if is_two_sided or is_one_sided:
        raise ValueError(
            "this looks like a list of links; head its columns ap, user and gain, "
            "or if it is a matrix, pass --axes ap,user"
        )


def check_no_data_is_skipped(layout: Layout, values: Floats, is_header_sure: bool) -> None:
    """Refuse to skip, as a header or a title, what could be a damaged row of these values."""
    header, width = layout.header, values.shape[1]
    full_width = width + 1 if layout.is_labelled else width
    skipped = [*layout.titles, header] if header and not is_header_sure else layout.titles
    finite = values[np.isfinite(values)] if skipped else values[:0]
    for row in skipped:
        cells = [row.label(column) for column in range(row.margin, len(row))]
        is_as_wide = abs(len(cells) - full_width) <= (1 if width > 2 else 0)
        like_values = sum(_resembles(cell, finite) for cell in cells[-width:])
        is_garbled = row.words and is_as_wide and 2 * like_values >= len(cells[-width:])
        is_above_header = header and row.number < header.number
        if is_garbled or (not is_above_header and _lacks_only_values(row, layout)):
            raise ValueError(
                f"row {row.number}, column {row.column_number(max(row.texts))}: this looks like a "
                "damaged row of values; mend it, or if it is a header, pass --header-row, "
                "or if it is a title, remove it"
            )


def _lacks_only_values(row: Row, layout: Layout) -> bool:
    """Such as "North,blocked,blocked", "North - -", or "AP 1" alone above AP 2 and AP 3."""
    label, below = row.first_cell, layout.body[0]
    cells = [row.label(column) for column in range(layout.first_column, len(row))]
    if not cells:
        return layout.is_labelled and DIGITS.sub("0", label) == DIGITS.sub("0", below.first_cell)
    has_label = layout.is_labelled and row.margin < layout.first_column
    is_heading = INDEX_HEADING.fullmatch(label) or role_of_name(label, hints=True)
    if len(row) != len(below) or (layout.is_labelled and (is_heading or not has_label)):
        return False
    return all(MISSING.fullmatch(cell) or NO_LINK.fullmatch(cell) for cell in cells)


def doubts_about(layout: Layout, labels: Mapping[int, Sequence[str]]) -> list[str]:
    """Warnings about labels that repeat, and about a second header, which may be a row of data."""
    doubts = []
    for axis, names in labels.items():
        ((name, count),) = Counter(names).most_common(1)
        if count > 1 and not UNIT.fullmatch(name):
            doubts.append(f"{count} {'columns' if axis else 'rows'} have the label '{name}'")
    if header := layout.header:
        for title in layout.titles:
            lower = title if title.number > header.number else header
            holds_units = UNIT.fullmatch(lower.label(len(lower) - 1))
            if len(title) == len(header) > 1 and not (holds_units or lower.numbers):
                doubts.append(
                    f"row {lower.number} holds only words, so it is taken for a second header"
                )
    return doubts


def _resembles(cell: str, values: Floats) -> bool:
    """Whether a cell starts with a number that is near these values, or is typed like a gain."""
    if not values.size or not (match := LEADING_NUMBER.match(cell)):
        return False
    digits, decimals, exponent = match.groups("")
    number = float(digits.replace(",", "."))
    is_near = abs(number) > 9 and values.min() - MARGIN_DB < number < values.max() + MARGIN_DB
    return bool(is_near or exponent or len(decimals) > 2 or (decimals and number < 1))
