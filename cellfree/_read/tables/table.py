"""A table as a matrix or as a list of links."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from cellfree._base.limits import MAX_APS, MAX_FILE_VALUES, MAX_REALIZATIONS
from cellfree._read.stored import Request, Stored, in_memory
from cellfree._read.tables.columns import Extras, find_extras
from cellfree._read.tables.layout import Layout
from cellfree._read.tables.links import Cells, list_heading, read_links
from cellfree._read.tables.own_output import as_list_of_powers
from cellfree._read.tables.rows import COMPLEX, HEADER_ROWS, Row, parse_row
from cellfree._read.tables.suspicion import check_is_no_list, check_no_data_is_skipped, doubts_about
from cellfree._read.vocabulary import GAIN_NAME, RECEIVER, role_of_labels, role_of_name

SUMMARY_LABEL = re.compile(r"(grand )?total:?|sum|mean|average|median|min|max", re.I)


def read_table(numbered_cells: Cells, request: Request, *, spaced: bool = False) -> Stored:
    if request.holds_powers:
        numbered_cells = as_list_of_powers(numbered_cells, request)
    rows: list[Row] = []
    heading = None
    below_heading: list[tuple[int, Sequence[str]]] = []
    most_rows = HEADER_ROWS + (MAX_REALIZATIONS if request.has_named_axes else MAX_APS)
    remaining = iter(_split_complex(numbered_cells) if request.holds_positions else numbered_cells)
    for number, cells in remaining:
        row = parse_row(number, cells, request)
        if row is None:
            continue
        if heading:
            below_heading.append((number, cells))
            # A title can have the words of such a header, but not the width of the rows too.
            if len(row) <= len(heading.row) and (row.numbers or not request.holds_gains):
                return read_links(heading, itertools.chain(below_heading, remaining), request)
        rows.append(row)
        lower = list_heading(row, request)
        if lower or row.numbers:
            heading, below_heading = lower, []
        if len(rows) > most_rows or len(rows) * len(cells) > 1.1 * MAX_FILE_VALUES:
            raise ValueError(f"the table is beyond the limits at row {number:,}")
    if not rows:
        raise ValueError("the table is empty")
    if request.variable is not None:
        raise ValueError(f"this table has no variables; leave out {request.variable_option}")
    if request.holds_gains and not request.has_named_axes:
        check_is_no_list(rows)
    extras = find_extras(rows, request)
    if extras.names:
        rows = [shorter for row in rows if (shorter := row.without(extras.names, request))]
    return _as_stored(Layout(rows, request, spaced), extras, request)


def _split_complex(numbered_cells: Cells) -> Cells:
    """Each position x + jy becomes a row of x and y."""
    for number, cells in numbered_cells:
        filled = [cell.strip() for cell in cells if cell.strip()]
        points = [cell for cell in filled if COMPLEX.fullmatch(cell)]
        is_named_point = len(points) == 1 and len(filled) == 2
        if not points or not (points == filled or is_named_point):
            yield number, cells
            continue
        for cell in points:
            point = complex(
                cell.replace(" ", "").replace(",", ".").replace("+-", "-").replace("i", "j")
            )
            yield number, [*filled[: -len(points)], repr(point.real), repr(point.imag)]


def _as_stored(layout: Layout, extras: Extras, request: Request) -> Stored:
    header, body, first = layout.header, layout.body, layout.first_column
    values = np.array([row.values[first:] for row in body])
    if request.holds_gains:
        check_no_data_is_skipped(layout, values, request.demands_header)
    stored = Stored(in_memory(values), row_numbers=[row.number for row in body])
    stored.column_numbers = [body[0].column_number(at) for at in range(first, len(body[0]))]
    labels, corner = stored.labels, ""
    if layout.is_labelled:
        labels[0] = _row_labels(body, first - 1)
        corner = header.texts.get(first - 1, "") if header and len(header) == len(body[0]) else ""
    if extras.labels and all(map(str.isdigit, labels.get(0, ""))):
        labels[0], corner = tuple(extras.labels[row.number] for row in body), extras.label_heading
    if header:
        labels[1] = _column_labels(header, values.shape[1])
    stored.roles, stored.doubt = _roles(labels, corner)
    for row in filter(None, [*layout.titles, header]):
        stored.captions.append(" ".join(dict.fromkeys(row.texts.values())).strip())

    if titles := len(layout.titles):
        stored.notes.append(f"{titles} title {'row' if titles == 1 else 'rows'} skipped")
    if header:
        stored.notes.append("header row")
    if layout.is_labelled:
        stored.notes.append("label column")
    if extras.names:
        stored.notes.append(f"left out as no gains: {', '.join(extras.names.values())}")
        if request.holds_gains:
            stored.warnings.append(f"columns {stored.notes[-1]}")
    if request.holds_gains and not request.has_named_axes:
        stored.warnings += doubts_about(layout, labels)
    return stored


def _roles(labels: dict[int, tuple[str, ...]], corner: str) -> tuple[dict[int, str], str]:
    """What the rows and columns are; and the doubt, if only the heading of the labels says so."""
    if roles := {axis: role for axis, names in labels.items() if (role := role_of_labels(names))}:
        return roles, ""
    role = role_of_name(re.split(r"[/\\]", corner)[0])
    columns = labels.get(1, ())
    if RECEIVER.fullmatch(corner) and len(columns) == 1 and GAIN_NAME.search(columns[0]):
        role = "user"  # a ray tracer's file for one transmitter
    if role in ("user", "realization"):
        return {0: role}, f"the heading '{corner}' says that rows are {role}s"
    return {}, ""


def _row_labels(body: list[Row], column: int) -> tuple[str, ...]:
    for row in body:
        if COMPLEX.fullmatch(row.first_cell):
            raise row.complaint(column)
        if SUMMARY_LABEL.fullmatch(row.first_cell):
            raise ValueError(f"row {row.number} ('{row.first_cell}') is a summary; remove it")
    return tuple(row.label(column) for row in body)


def _column_labels(header: Row, count: int) -> tuple[str, ...]:
    if len(header) < count:
        raise ValueError(f"row {header.number} names {len(header)} of {count} columns")
    labels = tuple(header.label(column) for column in range(len(header) - count, len(header)))
    if SUMMARY_LABEL.fullmatch(labels[-1]):
        raise ValueError(f"column {len(header)} ('{labels[-1]}') is a summary; remove it")
    return labels
