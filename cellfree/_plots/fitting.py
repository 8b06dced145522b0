"""The last step of a figure: no text may overlap another or leave the canvas."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cellfree._plots.text import grow, rewrap, size_in, wrap
from cellfree._study.naming import number_text

GAP_EM = 0.35
TURNED_WIDTH_IN = 1.8


def fit(figure: Figure, title: str) -> None:
    if title:
        grow(figure, rewrap(figure, figure.suptitle(title), 0.96 * figure.get_figwidth()))
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            _label_logarithms_plainly(axis)
        # A first guess, so that a long label cannot squeeze the axes away.
        columns, is_map = _columns(axes), axes.get_aspect() == 1
        grow(
            figure,
            rewrap(figure, axes.title, (0.6 if is_map else 0.8) * figure.get_figwidth() / columns)
            / columns,
        )
        _fit_names(figure, axes, 0.75 * figure.get_figwidth() / columns)
    _lay_out(figure)
    changes = [_fit_labels(figure, axes) for axes in figure.axes]
    if any(changes):
        _lay_out(figure)
    if any(axes.get_aspect() == 1 for axes in figure.axes):
        _lay_out(figure)
        figure.set_layout_engine("none")  # each further pass would shrink square axes again
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            _thin(figure, axis)


def shown_ticks(axis: Axis) -> list[tuple[float, Text]]:
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    ticks = zip(axis.get_majorticklocs().tolist(), axis.get_majorticklabels(), strict=False)
    return [
        (at, text) for at, text in ticks if low - slack <= at <= high + slack and text.get_text()
    ]


def _columns(axes: Axes) -> int:
    """Of the panels that it is one of. A colour bar is none."""
    place = axes.get_subplotspec()
    return place.get_geometry()[1] if place else 1


def _lay_out(figure: Figure) -> None:
    engine = figure.get_layout_engine()
    assert engine
    engine.execute(figure)


def _label_logarithms_plainly(axis: Axis) -> None:
    if axis.get_scale() != "log":
        return
    if not isinstance(axis.get_major_locator(), FixedLocator):
        decades = np.ptp(np.log10(axis.get_view_interval()))
        steps = range(1, 10) if decades < 0.8 else (1, 2, 5) if decades < 2 else (1,)
        axis.set_major_locator(MaxNLocator(5) if decades < 0.3 else LogLocator(subs=steps))
        if not isinstance(axis.get_major_formatter(), FuncFormatter):
            axis.set_major_formatter(FuncFormatter(lambda value, _: number_text(value)))
    axis.set_minor_formatter(NullFormatter())


def _fit_names(figure: Figure, axes: Axes, space_in: float) -> None:
    """Ticks that are names are wrapped to their slots, or else turned."""
    ticks = shown_ticks(axes.xaxis) if axes.xaxis.get_gid() == "names" else []
    if not ticks:
        return
    places, texts = zip(*ticks, strict=True)
    slot_in = 0.9 * space_in / len(ticks)
    words = (word for text in texts for word in text.get_text().split())
    is_flat = all(size_in(figure, texts[0], word)[0] <= slot_in for word in words)
    names = [wrap(figure, text, slot_in if is_flat else TURNED_WIDTH_IN) for text in texts]
    axes.set_xticks(places, names, rotation=0 if is_flat else 90)
    sizes = [size_in(figure, texts[0], name) for name in names]
    grow(figure, max(size[is_flat] for size in sizes) - size_in(figure, texts[0], "x")[1])
    if not is_flat:  # every name must show, so the figure widens if it has to
        lacking_in = len(names) * 1.4 * max(height for _, height in sizes) - space_in
        figure.set_figwidth(figure.get_figwidth() + max(lacking_in, 0))


def _fit_labels(figure: Figure, axes: Axes) -> bool:
    box, before = axes.get_window_extent(), (axes.get_xlabel(), axes.get_ylabel())
    centre_in = (box.x0 + box.x1) / 2 / figure.dpi
    room_in = 2 * min(centre_in, figure.get_figwidth() - centre_in)
    is_alone = _columns(axes) == 1
    grow(
        figure,
        rewrap(figure, axes.xaxis.label, 0.95 * room_in if is_alone else box.width / figure.dpi),
    )
    rewrap(figure, axes.yaxis.label, 0.98 * box.height / figure.dpi)
    return before != (axes.get_xlabel(), axes.get_ylabel())


def _thin(figure: Figure, axis: Axis) -> None:
    """Leave out tick labels that would touch the one before."""
    ticks = shown_ticks(axis)
    gap = GAP_EM * figure.dpi / 72 * float(axis.label.get_fontsize()) * (axis.axis_name == "x")  # type: ignore[attr-defined]
    boxes = [text.get_window_extent().padded(gap / 2, 0) for _, text in ticks]
    if not any(box.overlaps(following) for box, following in itertools.pairwise(boxes)):
        return
    names, last = [], None
    for (_, text), box in zip(ticks, boxes, strict=True):
        is_clear = last is None or not box.overlaps(last)
        names.append(text.get_text() * is_clear)
        last = box if is_clear else last
    axis.set_ticks([at for at, _ in ticks], names)
