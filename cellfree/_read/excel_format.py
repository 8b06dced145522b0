"""Excel workbooks. Each sheet counts as a variable."""

import dataclasses
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl

from cellfree._limits import MAX_LINKS
from cellfree._read.stored import Request, Stored
from cellfree._read.table import read_table


def read(path: Path, request: Request) -> Stored:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, never about values
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as workbook:
            sheet = _pick_sheet(workbook.worksheets, request)
            rows = (
                ["" if value is None else str(value) for value in row]
                for row in sheet.iter_rows(values_only=True)
            )
            stored = read_table(enumerate(rows, start=1), request)
    return dataclasses.replace(stored, notes=(f"sheet {sheet.title}", *stored.notes))


def _pick_sheet(sheets: list[Any], request: Request) -> Any:
    if request.variable is None:
        candidates = [sheet for sheet in sheets if sheet.title not in request.skip_variables]
    else:
        candidates = [sheet for sheet in sheets if sheet.title == request.variable]
    for sheet in candidates:
        if (sheet.max_row or 0) * (sheet.max_column or 0) > 1.1 * MAX_LINKS:
            raise ValueError(f"sheet {sheet.title} is beyond the limit of {MAX_LINKS:,} links")
        # Some programs declare too small a size, which would cut the table short.
        sheet.reset_dimensions()
    if len(candidates) > 1:
        candidates = [sheet for sheet in candidates if _has_numbers(sheet)] or candidates
    if len(candidates) != 1:
        names = ", ".join(sheet.title for sheet in candidates or sheets)
        raise ValueError(f"choose one of the sheets {names} with {request.variable_option}")
    return candidates[0]


def _has_numbers(sheet: Any) -> bool:
    cells = (value for row in sheet.iter_rows(values_only=True) for value in row)
    return any(str(value).lstrip("-")[:1].isdigit() for value in cells)
