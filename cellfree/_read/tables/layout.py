"""Finding the matrix in a table, among its title, header row and label column.

Words are easy to tell from gains. Labels that are numbers are not, so they are accepted only
on evidence, and doubt ends in an error that names the option to settle it.
"""

from collections import Counter

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._read.stored import Request
from cellfree._read.tables.links import list_heading
from cellfree._read.tables.rows import COMPLEX, NAN, Row, are_ids, column_of, counts_up
from cellfree._read.vocabulary import INDEX_HEADING, role_of_name

# Beside whole numbers this small, a row that reads 0, 1, 2 could well be gains in dB.
SMALL_DB = 30


class Layout:
    """A table's `header`, the other rows above the values (`titles`), and its `body`.

    Every row of the body holds numbers from `first_column` to its end. `spaced` says that white
    space separates the cells, so that every word of a title is a cell.
    """

    def __init__(self, rows: list[Row], request: Request, spaced: bool) -> None:
        self._rows, self._request, self._spaced = rows, request, spaced
        self._measure()
        self.titles, self.header, self.body = self._split()
        self._check_body(self._left + 1)
        self.is_labelled = self._has_label_column()
        self.first_column = self._left + 1 if self.is_labelled else self._left
        self._check_body(self.first_column)
        if self.first_column == self._right:
            raise ValueError("the table has labels but no values")
        if self.is_labelled and request.holds_gains:
            self._check_has_one_label_column()

    def _measure(self) -> None:
        """Find the columns that the body fills, from `_left` up to `_right`, and what they hold."""
        numeric = [row for row in self._rows if row.numbers]
        if not numeric:
            raise self._rows[-1].complaint(len(self._rows[-1]) - 1)
        # Titles and headers stand above the body, so the lower half shows the body's shape.
        lower_half = numeric[len(numeric) // 2 :]
        below, overall = Counter(map(len, lower_half)), Counter(map(len, numeric))
        self._left = left = min(row.margin for row in lower_half)
        self._right = max(below, key=lambda length: (below[length], overall[length]))
        self._width = self._right - left

        full_rows = [row for row in numeric if len(row) == self._right]
        ids = column_of(full_rows, left)
        ids = ids[~np.isnan(ids)]  # a title can be as wide as the table
        self._has_word_labels = sum(row.is_word(left) for row in full_rows) > len(ids)
        self._may_have_labels = self._has_word_labels or are_ids(ids) or self._request.label_column
        past_labels = left + 1 if self._width > 1 else left
        values = np.array([row.values[past_labels:] for row in full_rows])
        self._is_whole = not (values[np.isfinite(values)] % 1).any()
        self._has_small_values = (np.abs(values[1:]) <= SMALL_DB).any()

    def _split(self) -> tuple[list[Row], Row | None, list[Row]]:
        """The title rows, the header and the body."""
        rows, header, start = self._rows, None, 0
        value_columns = self._width - 1 if self._has_word_labels else self._width
        for at, row in enumerate(rows[:-1]):
            # Below a row of words, only 0, 1, 2... shows that the words were a title.
            is_counter = row.numbers > 1 and counts_up(row.values[-row.numbers :])
            if header and row.numbers and not is_counter:
                break
            if self._is_header(row):
                # Of two rows of words the lower is the header, unless it only repeats a unit.
                if header is None or row.numbers or len(set(row.texts.values()) - {""}) > 1:
                    header = row
                start = at + 1
                # With one column of values, a second row of words may be a damaged value.
                if row.numbers or self._request.header_row or (value_columns == 1 and len(row) > 1):
                    break
            elif not self._may_be_title(row):
                break
        if header is None:
            while start < len(rows) - 1 and self._is_title(rows[start]):
                start += 1
            if start:
                self._check_is_no_header(rows[start - 1])
        return [row for row in rows[:start] if row is not header], header, rows[start:]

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
        may_be_header = self._request.header_row is None and not self._spaced and title.words > 1
        is_as_wide = abs(len(title) - self._right) <= 1
        if may_be_header and is_as_wide and not list_heading(title, self._request):
            raise ValueError(f"{self._misfit(title)}; mend the header, or start a title with '# '")

    def _is_header(self, row: Row) -> bool:
        # The corner is the cell above the labels. R leaves it out.
        lacks_corner = len(row) == self._right - 1 and self._may_have_labels
        if row.margin < self._left or not (len(row) == self._right or lacks_corner):
            return False
        if lacks_corner and len(row) - self._left == 1 and " " in row.first_cell:
            return False  # a title above a table with one column of values
        if self._request.header_row is not None:
            return self._request.header_row
        if lacks_corner and list_heading(row, self._request):
            return False  # a title such as "Loss, AP, user"
        has_corner = self._left in row.texts and not lacks_corner and self._width > 1
        first = self._left + 1 if has_corner else self._left
        if all(row.is_word(column) for column in range(first, len(row))):
            return not any(COMPLEX.fullmatch(text) for text in row.texts.values())
        names = row.values[first:]
        if not are_ids(names):
            return False
        if has_corner and self._heads_labels(row.texts[self._left]):
            is_rising = (np.diff(names) > 0).all()
            if counts_up(names) or not self._is_whole or (self._has_word_labels and is_rising):
                return True
        if has_corner and self._has_word_labels and len(names) == 1:
            return False
        return self._numbers_are_labels(names, f"row {row.number}", "header-row")

    def _heads_labels(self, heading: str) -> bool:
        heads_realizations = self._request.holds_powers and role_of_name(heading) == "realization"
        return heads_realizations or bool(INDEX_HEADING.fullmatch(heading))

    def _has_label_column(self) -> bool:
        if self._request.label_column is not None:
            return self._request.label_column
        if self._has_word_labels or self._width == 1:
            return self._has_word_labels
        header, ids = self.header, column_of(self.body, self._left)
        heading = header.texts.get(self._left) if header else None
        is_marked = heading is not None and self._heads_labels(heading)
        if header and (is_marked or len(header) < self._right):
            if are_ids(ids) or (np.isnan(ids).any() and is_marked):
                return True
            if self._request.holds_positions:  # they can repeat their labels in each realization
                return False
            advice = "Pass --label-column or --no-label-column"
            if not self._request.holds_gains:  # the flags are for the gains' table only
                advice = "Give each row its own label, or remove the header if they are values"
            raise ValueError(
                f"the header in row {header.number} marks column {self._left + 1} as labels, but "
                f"it holds no distinct whole numbers. {advice}, "
                "or if this is a list of links, head it ap,user,gain"
            )
        if len(ids) == 1 or not are_ids(ids):
            return False
        return self._numbers_are_labels(ids, f"column {self._left + 1}", "label-column")

    def _numbers_are_labels(self, ids: Floats, place: str, option: str) -> bool:
        """Whether these distinct whole numbers are labels rather than gains. Doubt is an error."""
        if self._request.holds_powers:  # if this is wrong, the size of the table will not fit
            return len(ids) > 1 and counts_up(ids) and not self._is_whole
        if not self._request.holds_gains:
            return False
        is_rising = (np.diff(ids) > 0).all()
        if counts_up(ids):
            if len(ids) > 1 and not (self._is_whole and self._has_small_values):
                return True
        elif self._is_whole or len(ids) < (2 if is_rising else 5):
            return False  # gains can be such numbers by chance
        shown = ", ".join(f"{value:g}" for value in ids[:3]) + ("..." if len(ids) > 3 else "")
        raise ValueError(
            f"{place} ({shown}) could be labels or gains; pass --{option} or --no-{option}"
        )

    def _check_body(self, first: int) -> None:
        for row in self.body:
            for column, text in row.texts.items():
                if first <= column < self._right and not NAN.fullmatch(text):
                    may_be_header = row is self._rows[0] and row.words > 1
                    remedy = "pass --header-row" if self._request.holds_gains else "remove it"
                    advice = f"; if it is a header, {remedy}" if may_be_header else ""
                    raise ValueError(f"{row.complaint(column)}{advice}")
            if len(row) != self._right or row.margin < self._left:
                raise ValueError(self._misfit(row))

    def _misfit(self, row: Row) -> str:
        column = row.margin if row.margin < self._left else min(len(row), self._right)
        return (
            f"row {row.number}, column {row.column_number(column)}: this row fills columns "
            f"{row.margin + 1} to {len(row)}, and others {self._left + 1} to {self._right}"
        )

    def _check_has_one_label_column(self) -> None:
        header, column = self.header, self.first_column
        values = column_of(self.body, column)
        heading = header.texts.get(column) if header and len(header) == self._right else None
        is_marked = heading and INDEX_HEADING.fullmatch(heading) and self._width > 2
        is_counter = len(values) > 1 and counts_up(values) and not self._is_whole
        if is_counter or (is_marked and are_ids(values)):
            raise ValueError(
                f"column {column + 1} looks like labels too; keep one label column, "
                "and put labels with spaces in quotes"
            )
