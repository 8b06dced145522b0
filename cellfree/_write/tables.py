"""Writing tables for spreadsheets, LaTeX and the report."""

import csv
import html
import io
import re
import unicodedata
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
GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "mu", "nu"),
    *("xi", "pi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"),
)
RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(RAISED, "-0123456789")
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
        "\N{MINUS SIGN}": "$-$",
        "\N{PLUS-MINUS SIGN}": r"$\pm$",
        "\N{MULTIPLICATION SIGN}": r"$\times$",
    }
    | {unicodedata.lookup(f"GREEK SMALL LETTER {name}"): f"$\\{name}$" for name in GREEK}
    | {"\N{GREEK SMALL LETTER LAMDA}": r"$\lambda$"}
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
    path: PathLike,
    caption: str,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    text_columns: int = 1,
    has_math: bool = False,
    spans_page: bool = False,
) -> None:
    """It needs no package. Text stands as typed, but for $...$ if it `has_math`."""

    def escaped(text: str) -> str:
        parts = re.split(r"(\$[^$]+\$)", text) if has_math else [text]
        parts[::2] = [_as_latex(part) for part in parts[::2]]
        return "".join(parts)

    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(escaped, cells)) + r" \\"

    table = "table*" if spans_page else "table"
    lines = [
        rf"\begin{{{table}}}",
        rf"\caption{{{escaped(caption)}}}",
        r"\centering\footnotesize" if spans_page else r"\centering",
        rf"\begin{{tabular}}{{{'l' * text_columns}{'r' * (len(header) - text_columns)}}}",
        r"\hline",
        line(header),
        r"\hline",
        *map(line, rows),
        r"\hline",
        r"\end{tabular}",
        rf"\end{{{table}}}",
    ]
    write_text(path, "\n".join(lines) + "\n")


def write_html(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    lines = [HTML_HEAD, "<table>", line("th", header), *(line("td", row) for row in rows)]
    write_text(path, "\n".join([*lines, "</table>\n"]))


def _as_latex(text: str) -> str:
    escaped = text.translate(LATEX_ESCAPES)
    return re.sub(f"[{RAISED}]+", lambda power: f"$^{{{power[0].translate(LOWERED)}}}$", escaped)


def _inert(cell: object) -> object:
    """A leading apostrophe keeps a label text."""
    return f"'{cell}" if isinstance(cell, str) and FRAGILE_TEXT.fullmatch(cell) else cell
