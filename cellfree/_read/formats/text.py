"""Tables in text files, separated by tabs, semicolons, commas, bars or white space."""

import csv
import dataclasses
import re
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

from cellfree._limits import MAX_TEXT_BYTES
from cellfree._read.stored import Request, Stored
from cellfree._read.tables.links import list_heading
from cellfree._read.tables.rows import NUMBER, RUN_OF_NUMBERS, parse_row
from cellfree._read.tables.table import read_table
from cellfree._text import LEGACY_ENCODING, decode

# On a tie the first wins: "AP 1<tab>0.5" splits into a label and numbers at either sign.
DELIMITERS = "\t;|, "
COMMENT = re.compile(r"\s*[#%]+( |$)")
EXCEL_DELIMITER_LINE = re.compile(r'"?sep=(.)"?\s*', re.I)
# Two whole-looking cells that could be one number with a decimal comma.
SPLIT_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+(e[-+]?\d+)?)?\s*", re.I)
HAS_VALUE = re.compile(r"\d|inf|true", re.I)
TAIL_LINES = 20


def read(path: Path, request: Request) -> Stored:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise ValueError(f"text files are limited to {MAX_TEXT_BYTES:,} bytes; save it as .npy")
    text, is_guess = decode(path.read_bytes(), request.encoding)
    _check_is_no_octave_workspace(text)
    lines = ["" if COMMENT.match(line) else line for line in text.split("\n")]
    if declared := EXCEL_DELIMITER_LINE.fullmatch(lines[0]):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _find_delimiter([line for line in lines if line.strip()], request)
    stored = read_table(_split(lines, delimiter), request, spaced=delimiter == " ")
    if is_guess:
        note = f"labels read as {LEGACY_ENCODING} (--encoding sets another)"
        return dataclasses.replace(stored, notes=(*stored.notes, note))
    return stored


def _check_is_no_octave_workspace(text: str) -> None:
    """Octave's text format is a plain table only if it holds one full matrix of two axes."""
    kinds = re.findall(r"^# name: .*\n# type: (.*)\n(# rows)?", text, re.M)
    if kinds not in ([], [("matrix", "# rows")], [("bool matrix", "# rows")]):
        raise ValueError("this is Octave's own text format; save it with `save -v7`")


def _split(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    for cells in reader:
        # A quote that is never closed would swallow the rows below it.
        if reader.line_num > number and any(cell.count(delimiter) > 1 for cell in cells):
            raise ValueError(f"row {number} opens a quotation mark and does not close it")
        yield number, cells
        number = reader.line_num + 1


def _find_delimiter(lines: list[str], request: Request) -> str:
    """The one that best splits the last lines into numbers, after a possible label."""
    tail = [line for line in lines[-TAIL_LINES:] if HAS_VALUE.search(line)] or lines[-1:]
    body = tail[len(tail) // 2 :]

    def fit(delimiter: str) -> float:
        try:
            rows = [next(_split([line], delimiter))[1] for line in tail]
        except csv.Error:  # one enormous cell
            return 0
        # Several numbers with spaces between them are no label: the spaces separate too.
        if any(" " in row[0].strip() and RUN_OF_NUMBERS.fullmatch(row[0].strip()) for row in rows):
            return 0
        # Nor is "80.5,90.5,AP", which a space cuts from a name on the right.
        firsts = [row[0] for row in rows[-len(body) :] if not NUMBER.fullmatch(row[0])]
        if delimiter == " " and any(re.search(r"\d[,;|].", cell) for cell in firsts):
            return 0
        if delimiter == " " and all(re.search(r"\t[^\W\d][^\t]* ", line) for line in body):
            return 0
        return statistics.mean(_share_of_values(row[1:], request) for row in rows[-len(body) :])

    signs = "".join(body).replace("\t", "\t ")  # a tab is white space too
    candidates = [sign for sign in DELIMITERS if sign in signs]
    if request.decimal == "," and "," in candidates and not any('"' in line for line in body):
        candidates.remove(",")
    # A mask can be a list of names with no number at all.
    for sign in () if request.holds_gains else candidates:
        row = parse_row(0, lines[0].replace('"', "").split(sign), request)
        if row and list_heading(row, request):
            return sign
    delimiter = max(candidates, key=fit, default="\t")
    if delimiter == "," and request.decimal is None and request.holds_gains:
        _check_commas_separate(lines)
    return delimiter


def _share_of_values(cells: list[str], request: Request) -> float:
    row = parse_row(0, cells, request)
    return row.numbers / (row.numbers + row.garbled) if row and row.numbers else 0


def _check_commas_separate(lines: list[str]) -> None:
    numeric = [line for line in lines if not re.search(r"[^\d\s,.eE+-]", line)]
    has_two_headings = any("," in line for line in lines[: len(lines) - len(numeric)])
    if numeric and not has_two_headings and all(map(SPLIT_NUMBER.fullmatch, numeric)):
        raise ValueError(
            f"'{numeric[-1].strip()}' could be one number or two; "
            "pass --decimal , for one column or --decimal . for two"
        )
