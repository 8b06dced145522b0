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
WIDEST_BESIDE = 0.25
BESIDE_AXES: dict[str, dict[str, Any]] = {
    "below": {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "frameon": False},
    "right": {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False},
}


def add_legend(
    figure: Figure, axes: Axes, entries: dict[str, Any], place: str, **options: Any
) -> None:
    room_in = figure.get_figwidth()
    if place not in ("auto", "below", "right"):
        add_legend_to_axes(axes, entries, place)
        return
    em_in = float(axes.xaxis.label.get_fontsize()) / 72
    widest_in = max(size_in(figure, axes.xaxis.label, name)[0] for name in entries)
    is_small = len(entries) <= INSIDE_UP_TO and widest_in < WIDEST_INSIDE * room_in
    if place == "auto" and is_small:
        legend = _legend_in(axes, entries, **options)
        if not _covers_a_curve(legend, axes):
            return
        legend.remove()
    if place == "right":
        legend = _legend_in(figure, entries, loc="outside right center", frameon=False)
        for text in legend.get_texts():
            rewrap(figure, text, WIDEST_BESIDE * room_in)
        tall_in = legend.get_window_extent().height / figure.dpi + 2 * em_in
        grow(figure, tall_in - figure.get_figheight())
        return
    columns = max(1, min(4, len(entries), int(room_in / (widest_in + ENTRY_PADDING * em_in))))
    legend = _legend_in(figure, entries, loc="outside lower center", ncols=columns, frameon=False)
    for text in legend.get_texts():
        rewrap(figure, text, room_in - ENTRY_PADDING * em_in)
    # The figure grows with a long legend, which would otherwise squeeze the axes away.
    grow(figure, legend.get_window_extent().height / figure.dpi - 1.5 * FREE_ROWS * em_in)


def add_legend_to_axes(axes: Axes, entries: dict[str, Any], place: str, **options: Any) -> None:
    figure = axes.get_figure(root=True)
    assert isinstance(figure, Figure)
    if place == "auto":
        legend = _legend_in(axes, entries, **options)
        # Only a layout engine makes room for a legend outside the axes.
        if not (figure.get_layout_engine() and _covers_a_curve(legend, axes)):
            return
        place = "below"
    options = BESIDE_AXES.get(place, {"loc": place.replace("-", " ")})
    if place != "below":
        _legend_in(axes, entries, **options)
        return
    room = axes.get_window_extent().width
    for columns in range(min(4, len(entries)), 0, -1):
        legend = _legend_in(axes, entries, ncols=columns, **options)
        if legend.get_window_extent().width <= room:
            return
    texts = legend.get_texts()
    handles = legend.get_window_extent().width - max(t.get_window_extent().width for t in texts)
    for text in texts:
        rewrap(figure, text, max(room - handles, room / 2) / figure.dpi)


def _legend_in(parent: Axes | Figure, entries: dict[str, Any], **options: Any) -> Legend:
    legend = parent.legend(list(entries.values()), ["-"] * len(entries), **options)
    # matplotlib would hide a name that starts with an underscore.
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set_text(name)
    return legend


def _covers_a_curve(legend: Legend, axes: Axes) -> bool:
    axes.autoscale_view()
    box = legend.get_window_extent()
    curves = (
        line.get_path().transformed(line.get_transform())
        for line in axes.lines
        if line.get_linestyle() != "None"
    )
    points = (
        each.get_offset_transform().transform(each.get_offsets()) for each in axes.collections
    )
    if any(box.count_contains(each) for each in points):
        return True
    return any(curve.intersects_bbox(box, filled=False) for curve in curves)
