"""Measuring and wrapping text, so that none overlaps another or leaves the canvas."""

import itertools
import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cellfree._study.naming import number_text

GAP_EM = 0.35
TURNED_WIDTH_IN = 1.8
WORD = re.compile(r"\S+")
WORD_WITH_MATH = re.compile(r"(?:\$[^$]*\$|\S)+")  # a formula stays in one piece


def fit(figure: Figure, title: str) -> None:
    """The last step of every figure."""
    if title:
        grow(figure, rewrap(figure, figure.suptitle(title), 0.96 * figure.get_figwidth()))
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            _label_logarithms_plainly(axis)
        # A first guess, so that a long label cannot squeeze the axes away.
        columns, is_map = _columns(axes), axes.get_aspect() == 1
        title_room_in = (0.6 if is_map else 0.8) * figure.get_figwidth() / columns
        grow(figure, rewrap(figure, axes.title, title_room_in) / columns)
        wider_in, taller_in = _fit_names(figure, axes, 0.75 * figure.get_figwidth() / columns)
        figure.set_figwidth(figure.get_figwidth() + columns * wider_in)
        grow(figure, taller_in / columns)
    _lay_out(figure)
    changes = [_fit_labels(figure, axes) for axes in figure.axes]
    if any(changes):
        _lay_out(figure)
    if maps := [axes for axes in figure.axes if axes.get_aspect() == 1]:
        _lay_out_maps(figure, maps)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            _thin(figure, axis)


def fit_ticks(figure: Figure, axes: Axes) -> None:
    """The last step in the caller's axes, whose size is not ours to change."""
    for axis in (axes.xaxis, axes.yaxis):
        _label_logarithms_plainly(axis)
    _fit_names(figure, axes, axes.get_window_extent().width / figure.dpi)


def set_names(axis: Axis, names: Sequence[str], first_at: float = 0) -> None:
    """Ticks that are names, one unit apart. On the x axis, fitting wraps or turns them."""
    axis.set_ticks(first_at + np.arange(len(names)), names, rotation=0)
    axis.set_gid("names")


def has_names(axis: Axis) -> bool:
    return axis.get_gid() == "names"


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


def _lay_out_maps(figure: Figure, maps: list[Axes]) -> None:
    # Around axes that have shrunk to their aspect, the engine leaves too little room between
    # rows. So panels fill their slots while it measures.
    for axes in maps:
        axes.set_aspect("auto" if len(maps) > 1 else "equal")
    _lay_out(figure)
    figure.set_layout_engine("none")  # each further pass would shrink square axes again
    for axes in maps:
        axes.set_aspect("equal")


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


def _fit_names(figure: Figure, axes: Axes, space_in: float) -> tuple[float, float]:
    """Wrap or turn ticks that are names. Return the width and the height that they lack."""
    ticks = shown_ticks(axes.xaxis) if has_names(axes.xaxis) else []
    if not ticks:
        return 0, 0
    places, texts = zip(*ticks, strict=True)
    slot_in = 0.9 * space_in / len(ticks)
    words = (word for text in texts for word in text.get_text().split())
    is_flat = all(size_in(figure, texts[0], word)[0] <= slot_in for word in words)
    names = [wrap(figure, text, slot_in if is_flat else TURNED_WIDTH_IN) for text in texts]
    axes.set_xticks(places, names, rotation=0 if is_flat else 90)
    sizes = [size_in(figure, texts[0], name) for name in names]
    tallest_in = max(height if is_flat else width for width, height in sizes)
    turned_in = len(names) * 1.4 * max(height for _, height in sizes)
    wider_in = 0 if is_flat else max(turned_in - space_in, 0)  # every name must show
    return wider_in, tallest_in - size_in(figure, texts[0], "x")[1]


def _fit_labels(figure: Figure, axes: Axes) -> bool:
    box, before = axes.get_window_extent(), (axes.get_xlabel(), axes.get_ylabel())
    centre_in = (box.x0 + box.x1) / 2 / figure.dpi
    room_in = box.width / figure.dpi
    if _columns(axes) == 1:
        room_in = 0.95 * 2 * min(centre_in, figure.get_figwidth() - centre_in)
    grow(figure, rewrap(figure, axes.xaxis.label, room_in))
    rewrap(figure, axes.yaxis.label, 0.98 * box.height / figure.dpi)
    return before != (axes.get_xlabel(), axes.get_ylabel())


def _thin(figure: Figure, axis: Axis) -> None:
    """Leave out tick labels that would touch the one before."""
    ticks = shown_ticks(axis)
    em = figure.dpi / 72 * float(axis.label.get_fontsize())
    gap = GAP_EM * em if isinstance(axis, XAxis) else 0
    boxes = [text.get_window_extent().padded(gap / 2, 0) for _, text in ticks]
    if not any(box.overlaps(following) for box, following in itertools.pairwise(boxes)):
        return
    names, last = [], None
    for (_, text), box in zip(ticks, boxes, strict=True):
        if last is not None and box.overlaps(last):
            names.append("")
        else:
            names.append(text.get_text())
            last = box
    axis.set_ticks([at for at, _ in ticks], names)


def size_in(figure: Figure, text: Text, content: str | None = None) -> tuple[float, float]:
    """The width and height of the text, or of other content in its font, if it lay flat."""
    probe = Text(
        text=text.get_text() if content is None else content,
        fontproperties=text.get_fontproperties(),
    )
    probe.set_figure(figure)
    box = probe.get_window_extent()
    return box.width / figure.dpi, box.height / figure.dpi


def wrap(figure: Figure, text: Text, room_in: float, content: str | None = None) -> str:
    def fits(line: str) -> bool:
        return size_in(figure, text, line)[0] <= room_in

    content = text.get_text() if content is None else content
    if fits(content):
        return content
    lines = []
    for paragraph in content.split("\n"):
        line = ""
        for word in (WORD_WITH_MATH if text.get_parse_math() else WORD).findall(paragraph):
            if line and not fits(f"{line} {word}"):
                lines.append(line)
                line = ""
            line = f"{line} {word}".lstrip()
            while not (fits(line) or len(line) == 1 or ("$" in line and text.get_parse_math())):
                cut = max(1, int(len(line) * 0.9 * room_in / size_in(figure, text, line)[0]))
                lines.append(line[:cut])
                line = line[cut:]
        lines.append(line)
    return "\n".join(lines)


def rewrap(figure: Figure, text: Text, room_in: float) -> float:
    """Wrap it in place, and return how much taller it became."""
    before_in = size_in(figure, text)[1]
    text.set_text(wrap(figure, text, room_in))
    return size_in(figure, text)[1] - before_in


def grow(figure: Figure, extra_in: float) -> None:
    figure.set_figheight(figure.get_figheight() + max(extra_in, 0))
