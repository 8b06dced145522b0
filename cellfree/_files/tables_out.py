"""Writing tables for spreadsheets and for LaTeX."""

import csv
import io
from collections.abc import Iterable, Sequence

from cellfree._atomic import PathLike, write_text

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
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


def _inert(cell: object) -> object:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
