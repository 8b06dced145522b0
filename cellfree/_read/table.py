"""From the cells of a text file or a sheet to a matrix with labels."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from cellfree._read.layout import LayoutFinder
from cellfree._read.rows import COMPLEX, Row, parse_row
from cellfree._read.stored import Labels, Request, Stored, check_shape

SUMMARY_LABEL = re.compile(r"(grand )?total:?|sum|mean|average|median|min|max", re.I)
# Rows and columns that a title, a header and labels may add to the size limits.
SLACK = 100


def read_table(
    numbered_cells: Iterable[tuple[int, Sequence[str]]], request: Request, *, spaced: bool = False
) -> Stored:
    rows: list[Row] = []
    for number, cells in numbered_cells:
        if row := parse_row(number, cells, request):
            rows.append(row)
            if len(rows) % SLACK == 1:
                _check_size(len(rows), len(row), request)
    if not rows:
        raise ValueError("the table is empty")
    titles, header, body, is_labelled, first = LayoutFinder(rows, request, spaced).find()
    values = np.array([row.values[first:] for row in body])
    check_shape(values.shape, request.transpose)
    found = {
        f"{len(titles)} title row{'s' * (len(titles) > 1)} skipped": titles,
        "header row": header,
        "label column": is_labelled,
    }
    return Stored(
        values,
        row_labels=_row_labels(body, first - 1) if is_labelled else None,
        column_labels=_column_labels(header, values.shape[1]) if header else None,
        notes=tuple(note for note, applies in found.items() if applies),
        row_numbers=[row.number for row in body],
        first_column=first + 1,
    )


def _check_size(rows: int, columns: int, request: Request) -> None:
    try:
        check_shape((max(rows - SLACK, 1), max(columns - SLACK, 1)), request.transpose)
    except ValueError as error:
        raise ValueError(f"the table is too large: more than {error}") from None


def _row_labels(body: list[Row], column: int) -> Labels:
    for row in body:
        if COMPLEX.fullmatch(row.first_cell):
            raise row.complaint(column)
        if SUMMARY_LABEL.fullmatch(row.first_cell):
            raise ValueError(f"row {row.number} ('{row.first_cell}') is a summary; remove it")
    return tuple(row.label(column) for row in body)


def _column_labels(header: Row, count: int) -> Labels:
    if len(header) < count:
        raise ValueError(f"row {header.number} names {len(header)} of {count} columns")
    labels = tuple(header.label(column) for column in range(len(header) - count, len(header)))
    if SUMMARY_LABEL.fullmatch(labels[-1]):
        raise ValueError(f"column {len(header)} ('{labels[-1]}') is a summary; remove it")
    return labels
