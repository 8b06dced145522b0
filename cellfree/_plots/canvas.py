"""The look of every figure, and saving it."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cellfree._base.atomic import PathLike, atomic
from cellfree._settings.setting import Settings

LAYOUT_DPI = 200
THEME = {
    # STIX resembles the Times of IEEE papers. Both fonts ship with matplotlib.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "text.usetex": False,
    "text.hinting": "none",  # so that text has the same width at every resolution
    "axes.formatter.limits": (-6, 9),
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


class ThemedFigure(Figure):
    """It keeps the theme when a notebook shows or saves it later."""

    theme: Any = None

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(self.theme):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(self.theme):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=150)
        return buffer.getvalue()


@contextmanager
def canvas(style: Settings, has_math: bool = False) -> Iterator[Figure]:
    """Yield a figure that needs no display. Text stands as typed, unless it `has_math`."""
    own = {
        "font.size": style["font_size_pt"],
        "savefig.dpi": style["dpi"],
        "text.parse_math": has_math,
    }
    theme: Any = THEME | own
    with mpl.rc_context(theme):
        size = style["width_in"], style["height_in"]
        figure = ThemedFigure(figsize=size, dpi=LAYOUT_DPI, layout="constrained")
        figure.theme = theme
        FigureCanvasAgg(figure)
        yield figure


def save(figure: Figure, outputs: Sequence[PathLike]) -> None:
    if engine := figure.get_layout_engine():  # once for all formats, which spares a draw for each
        with mpl.rc_context(getattr(figure, "theme", None)):
            engine.execute(figure)
        with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
    for output in outputs:
        with atomic(output) as partial:
            figure.savefig(partial, format=Path(output).suffix[1:].lower())
