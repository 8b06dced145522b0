"""The look of every figure, and saving it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cellfree._atomic import PathLike, atomic

MIN_SE_TITLE = "Min SE (bit/s/Hz)"
# Okabe and Ito's colour-blind safe palette. Dashes and markers tell curves apart in grey.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
# Beyond this many entries a legend would cover the curves.
LEGEND_INSIDE_UP_TO = 3
LEGEND_ROW_CHARACTERS = 56
THEME = {
    # STIX resembles the Times of IEEE papers. Both fonts ship with matplotlib.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "text.usetex": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "grid.color": "0.88",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.8,
    "legend.edgecolor": "0.8",
    "legend.framealpha": 0.95,
    "legend.fancybox": False,
    "legend.handlelength": 2.8,
    "legend.labelspacing": 0.3,
}


@contextmanager
def canvas(
    outputs: Sequence[PathLike],
    *,
    width_in: float,
    height_in: float,
    font_size_pt: float,
    dpi: int,
    title: str = "",
) -> Iterator[Figure]:
    """Yield a figure that needs no display, then save it to every output."""
    theme: Any = THEME | {"font.size": font_size_pt}
    with mpl.rc_context(theme):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        if title:
            figure.suptitle(title, parse_math=False)
        yield figure
        for output in outputs:
            with atomic(output) as partial:
                figure.savefig(partial, format=Path(output).suffix[1:].lower(), dpi=dpi)


def look(index: int, **overrides: Any) -> dict[str, Any]:
    """Colour, dashes and marker of the curve with this index."""
    return {
        "color": COLORS[index % len(COLORS)],
        "linestyle": DASHES[index % len(DASHES)],
        "marker": MARKERS[index % len(MARKERS)],
        **overrides,
    }


def add_legend(axes: Axes, entries: dict[str, Any], below: bool = False, **options: Any) -> None:
    """Show the names as typed: matplotlib would set $...$ as maths and hide a leading _."""
    handles, placeholders = list(entries.values()), ["-"] * len(entries)
    if len(entries) <= LEGEND_INSIDE_UP_TO and not below:
        legend = axes.legend(handles, placeholders, **options)
    else:
        columns = max(1, min(3, LEGEND_ROW_CHARACTERS // max(map(len, entries))))
        figure = axes.get_figure(root=True)
        assert figure is not None
        # The figure grows with a long legend, which would otherwise squeeze the axes away.
        extra_rows = max(0, math.ceil(len(entries) / columns) - 2)
        row_height_in = 1.3 * mpl.rcParams["font.size"] / 72
        figure.set_figheight(figure.get_figheight() + extra_rows * row_height_in)
        legend = figure.legend(
            handles, placeholders, loc="outside lower center", ncols=columns, frameon=False
        )
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, parse_math=False)
