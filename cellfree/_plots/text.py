"""Measuring text, and breaking it into lines that fit."""

import re

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

# A formula stays in one piece.
WORD, WORD_WITH_MATH = re.compile(r"\S+"), re.compile(r"(?:\$[^$]*\$|\S)+")


def size_in(figure: Figure, text: Text, content: str | None = None) -> tuple[float, float]:
    """The width and height of the text, or of other content in its font, if it lay flat."""
    probe = Text(
        text=text.get_text() if content is None else content,
        fontproperties=text.get_fontproperties(),
    )
    probe.set_figure(figure)
    assert isinstance(figure.canvas, FigureCanvasAgg)
    box = probe.get_window_extent(figure.canvas.get_renderer())  # type: ignore[no-untyped-call]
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


def grow(figure: Figure, height_in: float) -> None:
    figure.set_figheight(figure.get_figheight() + max(height_in, 0))
