"""Excel workbooks. Each sheet counts as a variable."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import openpyxl

from cellfree._read.stored import Request, Stored
from cellfree._read.tables.rows import without_empty_end
from cellfree._read.tables.table import read_table

RECALCULATE = (
    "open the workbook, enable editing, calculate all formulas (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice), and save it"
)
# openpyxl warns of styles that it would lose in saving, which this reader never does.
ABOUT_STYLES = r"Workbook contains no|.* extension is not supported|Cannot parse header or footer"


def read(path: Path, request: Request) -> Stored:
    # The filter stays, because putting the old ones back is not safe among threads.
    warnings.filterwarnings("ignore", ABOUT_STYLES, module="openpyxl")
    # openpyxl shows either the saved values or the formulas, and both are needed.
    with _workbook(path, data_only=True) as saved, _workbook(path, data_only=False) as typed:
        title, column = _pick_sheet(typed.worksheets, request)
        rows = list(_rows(saved[title], typed[title], _awaits_calculation(path)))
    stored = read_table(rows, request._replace(variable=column))
    stored.notes.insert(0, f"sheet {title}")
    return stored


@contextmanager
def _workbook(path: Path, data_only: bool) -> Iterator[Any]:
    with (
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only)) as workbook,
    ):
        for sheet in workbook.worksheets:
            # The declared size may be too small, or count cells that are only formatted.
            sheet.reset_dimensions()
        yield workbook


def _awaits_calculation(path: Path) -> bool:
    """Libraries that cannot calculate save 0 for every formula, and leave this mark.

    openpyxl cannot tell, as it reports the mark also where it is absent.
    """
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(part)) for part in parts)


def _pick_sheet(sheets: list[Any], request: Request) -> tuple[str, str | None]:
    """Its title, and the column if the variable is "sheet.column" of a list of links."""
    if request.variable is None:
        candidates = [sheet for sheet in sheets if sheet.title not in request.skip_variables]
        if len(candidates) > 1:
            candidates = [sheet for sheet in candidates if _has_numbers(sheet)] or candidates
        if len(candidates) == 1:
            return candidates[0].title, None
    else:
        title, _, column = request.variable.rpartition(".")
        for choice in ((request.variable, None), (title, column)):
            if any(sheet.title == choice[0] for sheet in sheets):
                return choice
        candidates = sheets
    names = ", ".join(sheet.title for sheet in candidates or sheets)
    raise ValueError(f"choose one of the sheets {names} with {request.variable_option}")


def _has_numbers(sheet: Any) -> bool:
    cells = (value for row in sheet.iter_rows(values_only=True) for value in row)
    return any(str(value).lstrip("-")[:1] in set("0123456789=") for value in cells)


def _rows(saved: Any, typed: Any, awaits_calculation: bool) -> Iterator[tuple[int, list[str]]]:
    zeros, has_results = [], False
    rows = zip(saved.iter_rows(), typed.iter_rows(), strict=True)
    for number, (cells, sources) in enumerate(rows, start=1):
        for cell, source in zip(cells, sources, strict=True):
            if cell.data_type == "e":
                raise ValueError(f"cell {source.coordinate} holds the error {cell.value}")
            if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise ValueError(
                    f"cell {source.coordinate} is a formula with no saved value; {RECALCULATE}"
                )
            if source.data_type == "f" and cell.value == 0:
                zeros.append(source.coordinate)
            elif source.data_type == "f":
                has_results = True
        texts = ["" if cell.value is None else str(cell.value) for cell in cells]
        if any(texts):  # a sheet can have a million rows that are only formatted
            yield number, without_empty_end(texts)
    if awaits_calculation and zeros and not has_results:
        raise ValueError(
            f"the formulas, from cell {zeros[0]} on, were never calculated; {RECALCULATE}"
        )
