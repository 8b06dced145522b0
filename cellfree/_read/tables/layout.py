"""Finding the matrix in a table, among its title, header row and label column.

Words are easy to tell from gains. Labels that are numbers are not, so they are accepted only
on evidence, and doubt ends in an error that names the option to settle it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._read.stored import Request
from cellfree._read.tables.rows import COMPLEX, NAN, Row

INDEX_HEADING = re.compile(
    r"|unnamed: 0|(ap|access.?point|user|ue|site|row)?s?[ _.-]?(id|index|idx|no\.?|name|label|#)?"
    r"|(tx|rx)[ _.-]?(id|index|idx|no\.?|#)"
    r"|(ap|user|ue)s? ?[/\\] ?(ap|user|ue)s?",
    re.I,
)
# Beside whole numbers this small, a row that reads 0, 1, 2 could well be gains in dB.
SMALL_DB = 30


class Layout(NamedTuple):
    """Every row of the body holds numbers from `first_column` to its end."""

    titles: list[Row]
    """The rows above the body other than the header, such as one of units."""
    header: Row | None
    body: list[Row]
    is_labelled: bool
    first_column: int


class LayoutFinder:
    """`spaced` says that white space separates the cells, so that every word is a cell."""

    def __init__(self, rows: list[Row], request: Request, spaced: bool) -> None:
        self._rows, self._request, self._spaced = rows, request, spaced
        numeric = [row for row in rows if row.numbers]
        if not numeric:
            raise rows[-1].complaint(len(rows[-1]) - 1)
        # Titles and headers stand above the body, so the lower half shows the body's shape.
        self._sample = numeric[len(numeric) // 2 :]
        self._left = min(row.margin for row in self._sample)
        lengths = [Counter(map(len, rows)) for rows in (self._sample, numeric)]
        self._right = max(lengths[0], key=lambda length: [count[length] for count in lengths])
        self._width = self._right - self._left
        self._full_rows = [row for row in numeric if len(row) == self._right]
        words = sum(row.is_word(self._left) for row in self._full_rows)
        self._has_word_labels = words > sum(self._left not in row.texts for row in self._full_rows)

    def find(self) -> Layout:
        titles, header, body = self._split()
        self._check_body(body, self._left + 1)
        is_labelled = self._is_labelled(header, body)
        first = self._left + is_labelled
        self._check_body(body, first)
        if first == self._right:
            raise ValueError("the table has labels but no values")
        if is_labelled:
            self._check_has_one_label_column(header, body)
        return Layout(titles, header, body, is_labelled, first)

    def _split(self) -> tuple[list[Row], Row | None, list[Row]]:
        """The title rows, the header and the body."""
        rows, header_at = self._rows, None
        for at, row in enumerate(rows[:-1]):
            # Below a row of words, only 0, 1, 2... shows that the words were a title.
            if header_at is not None and row.numbers and not _counts_up(row):
                break
            if self._is_header(row):
                # Of two rows of words the lower is the header, unless it only repeats a unit.
                if header_at is None or row.numbers or len(set(row.texts.values()) - {""}) > 1:
                    header_at = at
                start = at + 1
                # With one column of values, a second row of words may be a damaged value.
                has_one_value = self._width - self._has_word_labels == 1 and len(row) > 1
                if row.numbers or self._request.header_row or has_one_value:
                    break
            elif not self._may_be_title(row):
                break
        if header_at is not None:
            return rows[:header_at] + rows[header_at + 1 : start], rows[header_at], rows[start:]
        start = next(
            at for at, row in enumerate(rows) if not self._is_title(row) or row is rows[-1]
        )
        if start:
            self._check_is_no_header(rows[start - 1])
        return rows[:start], None, rows[start:]

    def _may_be_title(self, row: Row) -> bool:
        """Whether the row is a title if a header follows."""
        is_complete = len(row) == self._right and row.numbers >= self._width - 1
        if is_complete and (self._has_word_labels or row.numbers > 1):
            return False
        is_clean = row.words == len(row.texts) - row.margin
        is_prose = row.numbers <= row.words or self._spaced
        return row.is_word(row.margin) and is_prose and (is_clean or self._spaced)

    def _is_title(self, row: Row) -> bool:
        """Whether the row is a title even with no header between it and the body."""
        if not self._may_be_title(row):
            return False
        if not row.numbers or (self._spaced and row.words > row.numbers + 1):
            return True
        return len(row) != self._right and not self._has_word_labels

    def _check_is_no_header(self, title: Row) -> None:
        may_be_header = self._request.header_row is None and not self._spaced
        if may_be_header and title.words > 1 and abs(len(title) - self._right) <= 1:
            raise ValueError(f"{self._misfit(title)}; mend the header, or start a title with '# '")

    def _is_header(self, row: Row) -> bool:
        lacks_corner = len(row) == self._right - 1 and self._may_have_labels
        if row.margin < self._left or not (len(row) == self._right or lacks_corner):
            return False
        if lacks_corner and len(row) - self._left == 1 and " " in row.first_cell:
            return False  # a title above a table with one column of values
        if self._request.header_row is not None:
            return self._request.header_row
        has_corner = self._left in row.texts and not lacks_corner and self._width > 1
        columns = range(self._left + has_corner, len(row))
        if all(map(row.is_word, columns)):
            return not any(COMPLEX.fullmatch(text) for text in row.texts.values())
        names = row.values[columns.start :]
        if not are_ids(names):
            return False
        if has_corner and INDEX_HEADING.fullmatch(row.texts[self._left]):
            is_rising = (np.diff(names) > 0).all()
            if _is_counter(names) or not self._is_whole or (self._has_word_labels and is_rising):
                return True
        if has_corner and self._has_word_labels and len(names) == 1:
            return False
        return self._numbers_are_labels(names, f"row {row.number}", "header-row")

    def _is_labelled(self, header: Row | None, body: list[Row]) -> bool:
        if self._request.label_column is not None:
            return self._request.label_column
        if self._has_word_labels or self._width == 1:
            return self._has_word_labels
        ids = np.array([row.values[self._left] for row in body])
        heading = header.texts.get(self._left) if header else None
        is_marked = heading is not None and INDEX_HEADING.fullmatch(heading)
        if header and (is_marked or len(header) < self._right):
            if are_ids(ids) or (np.isnan(ids).any() and is_marked):
                return True
            if self._request.holds_positions:  # they can repeat their labels in each realization
                return False
            raise ValueError(
                f"the header in row {header.number} marks column {self._left + 1} as labels, but "
                "it holds no distinct whole numbers. Pass --label-column or --no-label-column, "
                "or if this is a list of links, head it ap,user,gain"
            )
        is_id_column = len(ids) > 1 and are_ids(ids)
        return is_id_column and self._numbers_are_labels(
            ids, f"column {self._left + 1}", "label-column"
        )

    def _numbers_are_labels(self, ids: Floats, place: str, option: str) -> bool:
        if not self._request.holds_gains:
            return False
        if _is_counter(ids):
            below = self._past_labels(self._full_rows[1:])
            small = ((np.abs(values) <= SMALL_DB).any() for values in below)
            if len(ids) > 1 and not (self._is_whole and any(small)):
                return True
        elif self._is_whole or len(ids) < (2 if (np.diff(ids) > 0).all() else 5):
            return False
        shown = ", ".join(f"{value:g}" for value in ids[:3]) + ("..." if len(ids) > 3 else "")
        raise ValueError(
            f"{place} ({shown}) could be labels or gains; pass --{option} or --no-{option}"
        )

    @cached_property
    def _may_have_labels(self) -> bool:
        ids = np.array([row.values[self._left] for row in self._full_rows])
        ids = ids[~np.isnan(ids)]  # a title can be as wide as the table
        return self._has_word_labels or are_ids(ids) or bool(self._request.label_column)

    def _past_labels(self, rows: list[Row]) -> Iterator[Floats]:
        """Row by row, the finite values that cannot be labels."""
        for row in rows:
            values = row.values[self._left + (self._width > 1) :]
            yield values[np.isfinite(values)]

    @cached_property
    def _is_whole(self) -> bool:
        return not any((values % 1).any() for values in self._past_labels(self._full_rows))

    def _check_body(self, body: list[Row], first: int) -> None:
        for row in body:
            for column, text in row.texts.items():
                if first <= column < self._right and not NAN.fullmatch(text):
                    may_be_header = row is self._rows[0] and row.words > 1
                    advice = "; if it is a header, pass --header-row" if may_be_header else ""
                    raise ValueError(f"{row.complaint(column)}{advice}")
            if len(row) != self._right or row.margin < self._left:
                raise ValueError(self._misfit(row))

    def _misfit(self, row: Row) -> str:
        column = row.margin if row.margin < self._left else min(len(row), self._right)
        return (
            f"row {row.number}, column {row.column_number(column)}: this row fills columns "
            f"{row.margin + 1} to {len(row)}, and others {self._left + 1} to {self._right}"
        )

    def _check_has_one_label_column(self, header: Row | None, body: list[Row]) -> None:
        column = self._left + 1
        values = np.array([row.values[column] for row in body])
        heading = header.texts.get(column) if header and len(header) == self._right else None
        is_marked = heading and INDEX_HEADING.fullmatch(heading) and self._width > 2
        is_counter = len(body) > 1 and _is_counter(values) and not self._is_whole
        if self._request.holds_gains and (is_counter or (is_marked and are_ids(values))):
            raise ValueError(
                f"column {column + 1} looks like labels too; keep one label column, "
                "and put labels with spaces in quotes"
            )


def are_ids(values: Floats) -> bool:
    """Distinct whole numbers from 0 up."""
    is_natural = np.isfinite(values) & (values >= 0) & (values == np.floor(values))
    return bool(is_natural.all()) and len(np.unique(values)) == len(values) > 0


def _counts_up(row: Row) -> bool:
    return row.numbers > 1 and _is_counter(row.values[-row.numbers :])


def _is_counter(values: Floats) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())
