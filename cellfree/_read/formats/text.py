"""Tables in text files, separated by tabs, semicolons, commas, bars or white space."""

import csv
import itertools
import re
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

from cellfree._base.limits import MAX_TEXT_BYTES
from cellfree._base.text import LEGACY_ENCODING, decode
from cellfree._read.stored import Request, Stored
from cellfree._read.tables.links import list_heading
from cellfree._read.tables.rows import HEADER_ROWS, MISSING, NUMBER, RUN_OF_NUMBERS, Row, parse_row
from cellfree._read.tables.table import read_table
from cellfree._read.vocabulary import coordinate_of, role_of_labels

# On a tie the first wins: "AP 1<tab>0.5" splits into a label and numbers at either sign.
DELIMITERS = "\t;|, "
COMMENT = re.compile(r"\s*[#%]+( |$)")
EXCEL_DELIMITER_LINE = re.compile(r'"?sep=(.)"?\s*', re.I)
# Two whole-looking cells that could be one number with a decimal comma.
SPLIT_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+(e[-+]?\d+)?)?\s*", re.I)
HAS_VALUE = re.compile(r"\d|inf|true", re.I)
# With white space between the cells, "Path Loss (dB)" is still one heading.
SPACED_HEADING = re.compile(r"<[^>]*>|(?:(?:path|received) )?\S+(?: [(\[][^)\]]*[)\]])?", re.I)
TOP_LINES = 20
TAIL_LINES = 20


def read(path: Path, request: Request) -> Stored:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise ValueError(f"text files are limited to {MAX_TEXT_BYTES:,} bytes; save it as .npy")
    text, is_guess = decode(path.read_bytes(), request.encoding)
    _check_is_no_octave_workspace(text)
    typed = text.replace("\N{NO-BREAK SPACE}", " ").split("\n")
    lines = ["" if COMMENT.match(line) else line for line in typed]
    if declared := EXCEL_DELIMITER_LINE.fullmatch(lines[0]):
        delimiter, lines[0] = declared[1], ""
    else:
        top = [line.lstrip("#% ") for line in typed[:TOP_LINES]]
        delimiter = _find_delimiter([line for line in lines if line.strip()], top, request)
    rows = _split(lines, delimiter)
    if header := _hidden_header(typed, lines, delimiter, request):
        rows = (header if number == header[0] else (number, cells) for number, cells in rows)
    stored = read_table(rows, request, spaced=delimiter == " ")
    stored.captions += [line.strip("#% ") for line in typed[:TOP_LINES] if COMMENT.match(line)]
    if is_guess:
        stored.notes.append(f"labels read as {LEGACY_ENCODING} (--encoding sets another)")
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


def _cells(line: str, delimiter: str) -> list[str]:
    """Of one line, without the empty ones at its end."""
    try:
        _, cells = next(_split([line.rstrip(f"{delimiter} ")], delimiter))
    except csv.Error:  # one enormous cell
        return [line]
    return cells or [""]


def _hidden_header(
    typed: list[str], lines: list[str], delimiter: str, request: Request
) -> tuple[int, list[str]] | None:
    """The row number and cells of a header that is a comment, or whose headings have spaces.

    Any sentence may have as many words as the table has columns. So a line above the numbers
    counts only if it says what the columns are: coordinates, APs or users, or those of a list.
    """
    top = enumerate(lines[:HEADER_ROWS])
    rows = (parse_row(at, _cells(line, delimiter), request) for at, line in top)
    first = next((row for row in rows if row and row.numbers), None)
    if first is None or request.forbids_header:
        return None
    for at in reversed(range(first.number)):
        line = typed[at].strip().lstrip("#% ")
        if delimiter == " " and '"' not in line:
            splits = [re.split(r"\s\s+|\t", line), SPACED_HEADING.findall(line)]
        else:
            splits = [_cells(line, delimiter), line.split()] if not lines[at] else []
        for cells in splits:
            row = parse_row(0, [cell.strip("<>") for cell in cells], request)
            if row and len(row) == len(first) and _names_columns(row, first, request):
                return at + 1, list(row.typed)
        if lines[at].strip():
            break
    return None


def _names_columns(row: Row, below: Row, request: Request) -> bool:
    headings = list(row.texts.values())
    if row.numbers:
        return False
    if heading := list_heading(row, request):
        # "AP user gains" may also be a matrix's title. A list starts with names, or with 0 or 1.
        identifiers = heading.columns.values()
        return all(below.is_word(at) or below.values[at] in (0, 1) for at in identifiers)
    coordinates = set(map(coordinate_of, headings))
    has_positions = {"x", "y"} <= coordinates or {"latitude", "longitude"} <= coordinates
    return has_positions or (len(headings) > 2 and role_of_labels(headings[1:]) is not None)


def _find_delimiter(lines: list[str], top: list[str], request: Request) -> str:
    """The one that makes a list of links, or else best splits the last lines into numbers."""
    tail = [line for line in lines[-TAIL_LINES:] if HAS_VALUE.search(line)] or lines[-1:]
    body = tail[len(tail) // 2 :]
    signs = "".join(body).replace("\t", "\t ")  # a tab is white space too
    fits = {sign: _fit(sign, tail, body, request) for sign in DELIMITERS if sign in signs}
    # Where another sign separates numbers in every line, as in "North;red;113,7", commas do not.
    has_other_sign = any(fits.get(sign) and all(sign in line for line in body) for sign in "\t;|")
    if has_other_sign or (request.decimal == "," and not any('"' in line for line in body)):
        fits.pop(",", None)
    # A list may have more names than numbers, and that of a mask has no number at all.
    for sign, line in itertools.product(fits, top):
        row = parse_row(0, _cells(line, sign), request)
        if row and list_heading(row, request) and len(row) == len(_cells(lines[-1], sign)):
            return sign
    delimiter = max(fits, key=lambda sign: fits[sign], default="\t")
    if delimiter == "," and request.decimal is None and request.holds_gains:
        _check_commas_separate(lines)
    return delimiter


def _fit(delimiter: str, tail: list[str], body: list[str], request: Request) -> float:
    """The share of numbers among the cells of the body, after a possible label."""
    rows = [_cells(line, delimiter) for line in tail]
    # Several numbers with spaces between them are no label: the spaces separate too.
    if any(" " in row[0].strip() and RUN_OF_NUMBERS.fullmatch(row[0].strip()) for row in rows):
        return 0
    rows = rows[-len(body) :]
    if delimiter == " ":
        # Nor is "80.5,90.5,AP", which a space cuts from a name on the right.
        labels = [row[0] for row in rows if not NUMBER.fullmatch(row[0])]
        if any(re.search(r"\d[,;|].", label) for label in labels):
            return 0
        # Between tabs, a name may have spaces in it.
        if all(re.search(r"\t[^\W\d][^\t]* ", line) for line in body):
            return 0
    return statistics.mean(_share_of_values(row[1:], request) for row in rows)


def _share_of_values(cells: list[str], request: Request) -> float:
    row = parse_row(0, cells, request)
    if not (row and row.numbers):
        return 0
    garbled = sum(not MISSING.fullmatch(text) for text in row.texts.values())
    return row.numbers / (row.numbers + garbled)


def _check_commas_separate(lines: list[str]) -> None:
    numeric = [line for line in lines if not re.search(r"[^\d\s,.eE+-]", line)]
    has_two_headings = any("," in line for line in lines[: len(lines) - len(numeric)])
    if numeric and not has_two_headings and all(map(SPLIT_NUMBER.fullmatch, numeric)):
        raise ValueError(
            f"'{numeric[-1].strip()}' could be one number or two; "
            "pass --decimal , for one column or --decimal . for two"
        )
