"""Tables that could be read, but are probably not what they seem."""

import re

import numpy as np

from cellfree._arrays import Floats
from cellfree._read.tables.rows import Row

WIDEST_UNHEADED_LIST = 8
LEADING_NUMBER = re.compile(r"[^a-z\d.-]{0,3}?(-?\d+([.,]\d+)?)(e[-+]\d)?", re.I)
MARGIN_DB = 20


def check_is_no_list(rows: list[Row]) -> None:
    """Refuse a table whose columns of identifiers would otherwise be read as users."""
    body = [row for row in rows if row.numbers and len(row) == len(rows[-1])]
    width = len(rows[-1]) - rows[-1].margin
    if len(body) < 3 or not 3 <= width <= WIDEST_UNHEADED_LIST:
        return
    if any(
        row.numbers and len(row) != len(rows[-1]) for row in rows if row.number > body[0].number
    ):
        return  # it will be refused for that row, which is the likelier fault
    values = np.array([row.values for row in body])
    is_natural = np.isfinite(values) & (values >= 0) & (values == np.floor(values))
    has_measurements = (np.isfinite(values) & ~is_natural).any()
    identifying = []
    for column in range(rows[-1].margin, values.shape[1]):
        if column > rows[-1].margin and not values[:, column].any():
            continue  # blocked links
        cells = [row.label(column) for row in body]
        count = len(set(cells))
        if is_natural[:, column].all():
            is_dense = values[:, column].min() <= 1 and values[:, column].max() <= 2 * count
            if is_dense or (has_measurements and count < len(body) * 0.75):
                identifying.append(cells)
        elif count > 1 and all(row.is_word(column) for row in body):
            identifying.append(cells)
    repeating = [cells for cells in identifying if len(set(cells)) < len(body)]
    # If every AP or every user has one link only, a single column repeats.
    is_one_sided = (
        repeating and width == 3 and len(identifying) == is_natural.all(axis=0).sum() == 2
    )
    if (
        len(repeating) >= 2 and len(set(zip(*repeating, strict=True))) > len(body) / 2
    ) or is_one_sided:
        raise ValueError(
            "this looks like a list of links; head its columns ap, user and gain, "
            "or if it is a matrix, pass --axes ap,user"
        )


def check_is_not_garbled(row: Row, values: Floats, is_labelled: bool) -> None:
    """Refuse to skip, as a header or a title, what is a damaged row of these values."""
    cells = [row.label(column) for column in range(row.margin, len(row))]
    if abs(len(cells) - is_labelled - values.shape[1]) > (values.shape[1] > 2):
        return
    cells = cells[-values.shape[1] :]
    finite = values[np.isfinite(values)]
    if (
        row.words
        and finite.size
        and 2 * sum(_resembles(cell, finite) for cell in cells) >= len(cells)
    ):
        raise ValueError(
            f"row {row.number}, column {row.column_number(max(row.texts))}: this looks like a "
            "damaged row of values; mend it, or if it is a header, pass --header-row"
        )


def _resembles(cell: str, values: Floats) -> bool:
    if not (match := LEADING_NUMBER.match(cell)):
        return False
    number = float(match[1].replace(",", "."))
    is_near = abs(number) > 9 and values.min() - MARGIN_DB < number < values.max() + MARGIN_DB
    return bool(is_near or match[3] or len(match[2] or "") > 2 or (match[2] and number < 1))
