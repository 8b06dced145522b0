"""A legend that fits: inside the axes if it is small, and otherwise below them."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from cellfree._plots.fitting import grow, rewrap, size_in

# Beyond this many entries, or this share of the width, it would cover the curves.
INSIDE_UP_TO, WIDEST_INSIDE = 3, 0.45
# In font sizes: the handle, its gap, and the gap between columns.
ENTRY_PADDING = 5.7
FREE_ROWS = 2


def add_legend(
    figure: Figure, axes: Axes, entries: dict[str, Any], below: bool = False, **options: Any
) -> None:
    def named(legend: Legend) -> Legend:
        # matplotlib would hide a name that starts with an underscore.
        for text, name in zip(legend.get_texts(), entries, strict=True):
            text.set_text(name)
        return legend

    handles, placeholders = list(entries.values()), ["-"] * len(entries)
    font, room_in = axes.xaxis.label, figure.get_figwidth()
    em_in = float(font.get_fontsize()) / 72
    widest_in = max(size_in(figure, font, name)[0] for name in entries)
    if not below and len(entries) <= INSIDE_UP_TO and widest_in < WIDEST_INSIDE * room_in:
        legend = named(axes.legend(handles, placeholders, **options))
        if not _covers_a_curve(legend, axes):
            return
        legend.remove()
    columns = max(1, min(4, len(entries), int(room_in / (widest_in + ENTRY_PADDING * em_in))))
    legend = named(
        figure.legend(
            handles, placeholders, loc="outside lower center", ncols=columns, frameon=False
        )
    )
    for text in legend.get_texts():
        rewrap(figure, text, room_in - ENTRY_PADDING * em_in)
    # The figure grows with a long legend, which would otherwise squeeze the axes away.
    grow(figure, legend.get_window_extent().height / figure.dpi - 1.5 * FREE_ROWS * em_in)


def _covers_a_curve(legend: Legend, axes: Axes) -> bool:
    axes.autoscale_view()
    box = legend.get_window_extent()
    curves = (
        line.get_path().transformed(line.get_transform())
        for line in axes.lines
        if line.get_linestyle() != "None"
    )
    return any(curve.intersects_bbox(box, filled=False) for curve in curves)
