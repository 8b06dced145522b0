"""One row of a table: which of its cells are numbers, words, or missing."""

import dataclasses
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from cellfree._base.arrays import Booleans, Floats
from cellfree._read.stored import Request

_DIGITS = r"(\d+([.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?"
NUMBER = re.compile(rf"[-+]?({_DIGITS}|inf|infinity)", re.I)
RUN_OF_NUMBERS = re.compile(rf"{NUMBER.pattern}([\s;,|]++{NUMBER.pattern})++", re.I)
COMPLEX = re.compile(rf"\(?[-+]?{_DIGITS} ?[-+] ?-?{_DIGITS}[ij]\)?", re.I)
MISSING = re.compile(
    r"|[-+]?nan|n/?a|null|none|missing|[-?.]+|[*#]{2,}|#n/?[adv]|#\S+[!?]|err(or)?(:\d+)?", re.I
)
# Unlike an empty cell, NaN is a value. Whoever asked for the table decides what it means.
NAN = re.compile(r"[-+]?nan", re.I)
TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{INFINITY}": "inf"})
# Only rows this near the top can be a header, so only they keep all of their text.
HEADER_ROWS = 100
TRUTH = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class Row:
    """Columns count from 0 here. Empty cells at the end are cut off."""

    number: int
    values: Floats
    """NaN wherever a cell is not a number."""
    texts: dict[int, str]
    """The cells that are not numbers, by column."""
    margin: int
    """The first column that is not empty."""
    typed: Sequence[str]
    """The leading cells as they were typed, since a label like 007 must keep its zeros."""
    left_out: tuple[int, ...] = ()
    """Columns of the file that are no longer among these, in rising order."""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def first_cell(self) -> str:
        return self.typed[self.margin]

    @property
    def numbers(self) -> int:
        return len(self.values) - len(self.texts)

    @property
    def words(self) -> int:
        return sum(map(self.is_word, self.texts))

    def is_word(self, column: int) -> bool:
        """Whether the cell could be a label or part of a title, rather than damaged values."""
        text = self.texts.get(column, "")
        return not (MISSING.fullmatch(text) or RUN_OF_NUMBERS.fullmatch(text))

    def label(self, column: int) -> str:
        """The cell as text."""
        if column < len(self.typed):
            return self.typed[column]
        return self.texts.get(column, repr(self.values.item(column)).removesuffix(".0"))

    def column_number(self, column: int) -> int:
        """As the file's editor shows it."""
        for missing in self.left_out:
            if missing <= column:
                column += 1
        return column + 1

    def without(self, columns: Collection[int], request: Request) -> "Row | None":
        cells = [self.label(column) for column in range(len(self)) if column not in columns]
        row = parse_row(self.number, cells, request)
        return dataclasses.replace(row, left_out=tuple(sorted(columns))) if row else None

    def complaint(self, column: int) -> ValueError:
        place = f"row {self.number}, column {self.column_number(column)}"
        text = self.texts.get(column, "")
        if not text:
            return ValueError(
                f"{place} is empty; in gains, a blocked link is 0, -inf in dB, or inf as a loss"
            )
        if COMPLEX.fullmatch(text):
            return ValueError(
                f"{place} is complex; in a table, power gains are wanted, such as abs(h)^2"
            )
        return ValueError(f"{place} holds {text[:40]!r}, which is not a number")


def parse_row(number: int, cells: Sequence[str], request: Request) -> Row | None:
    """None if the row is empty."""
    cells = without_empty_end([cell.strip() for cell in cells])
    if not cells:
        return None
    values = np.empty(len(cells))
    try:
        # The fast way, for rows of plain numbers after a possible label.
        values[0], values[1:] = parse_number(cells[0], request), cells[1:]
        if "_" in "".join(cells[1:]):
            raise ValueError("Python would read the label 1_2 as 12")
    except ValueError:
        values[:] = [parse_number(cell, request) for cell in cells]
    texts = {column: cells[column] for column in np.flatnonzero(np.isnan(values)).tolist()}
    margin = next(column for column, cell in enumerate(cells) if cell)
    typed = cells if number <= HEADER_ROWS else cells[: margin + 1]
    return Row(number, values, texts, margin, typed)


def without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def parse_number(cell: str, request: Request) -> float:
    """NaN unless the cell is a number. No gain in any unit has a thousands separator."""
    cell = cell.translate(TYPOGRAPHY).removeprefix("'").lower()
    if NUMBER.fullmatch(cell) and not (request.decimal == "." and "," in cell):
        return float(cell.replace(",", ".").replace("d", "e"))
    return math.nan if request.holds_gains else TRUTH.get(cell, math.nan)


def is_natural(values: Floats) -> Booleans:
    return np.isfinite(values) & (values >= 0) & (values == np.floor(values))


def are_ids(values: Floats) -> bool:
    """Distinct whole numbers from 0 up."""
    return bool(is_natural(values).all()) and len(np.unique(values)) == len(values) > 0


def counts_up(values: Floats) -> bool:
    """0, 1, 2... or 1, 2, 3..."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def column_of(rows: list[Row], column: int) -> Floats:
    return np.array([row.values[column] for row in rows])
