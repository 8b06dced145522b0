"""Writing tables for spreadsheets, LaTeX and the report."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence

from cellfree._base.atomic import PathLike, write_text

# A spreadsheet runs a formula, and turns 007, 1e5 or 1-2 into a number or a date.
FRAGILE_TEXT = re.compile(r"[-=+@\t\r].*|(?!(0|[1-9]\d{0,10})$)\d[-\d.,:/%eE]*", re.S)
HTML_HEAD = """<!doctype html>
<meta charset="utf-8">
<style>
table { border-collapse: collapse; font: 13px sans-serif }
th, td { border-bottom: 1px solid #ccc; padding: 4px 8px; white-space: nowrap }
</style>"""
LATEX_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "$_%&#{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row these would be read as arguments of the line break before.
        "[": "{[}",
        "*": "{*}",
        "\n": " ",
        "\N{GREEK SMALL LETTER TAU}": r"$\tau$",
    }
)


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to read anything but ASCII as UTF-8.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def write_latex(
    path: PathLike, caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]
) -> None:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(LATEX_ESCAPES) for cell in cells) + r" \\"

    lines = [
        r"\begin{table}",
        rf"\caption{{{caption.translate(LATEX_ESCAPES)}}}",
        r"\centering",
        rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
        r"\hline",
        line(header),
        r"\hline",
        *map(line, rows),
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    write_text(path, "\n".join(lines) + "\n")


def write_html(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    lines = [HTML_HEAD, "<table>", line("th", header), *(line("td", row) for row in rows)]
    write_text(path, "\n".join([*lines, "</table>\n"]))


def _inert(cell: object) -> object:
    """A leading apostrophe keeps a label text."""
    return f"'{cell}" if isinstance(cell, str) and FRAGILE_TEXT.fullmatch(cell) else cell
