"""The look of every figure, and saving it."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import seaborn as sns  # type: ignore[import-untyped]
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cellfree._base.atomic import PathLike, atomic, write_text
from cellfree._plots.fonts import fallback_fonts, with_embedded_fonts
from cellfree._settings.setting import Settings

LAYOUT_DPI = 200
# STIX resembles the Times of IEEE papers. Both fonts ship with matplotlib.
FONTS = ["STIXGeneral", "DejaVu Sans"]
BLACK = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
THEME = {
    **sns.axes_style("ticks"),
    **dict.fromkeys(BLACK, "black"),  # print would turn seaborn's dark grey into dots
    "image.cmap": "viridis",
    "patch.force_edgecolor": False,
    "hatch.linewidth": 0.4,
    "lines.solid_capstyle": "projecting",
    "mathtext.fontset": "stix",
    # TrueType. IEEE's checks refuse matplotlib's usual Type 3.
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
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

    def savefig(self, fname: Any, **options: Any) -> None:
        suffix = options.get("format") or str(fname).rpartition(".")[2]
        is_postscript = suffix.lower() in ("eps", "ps")
        with mpl.rc_context(self.theme), _opaque(self) if is_postscript else nullcontext():
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=150)
        return buffer.getvalue()


@contextmanager
def canvas(style: Settings, has_math: bool = False, texts: Iterable[str] = ()) -> Iterator[Figure]:
    """Yield a figure that needs no display. Text stands as typed, unless it `has_math`.

    Its fonts have the letters of `texts`, if any installed font does.
    """
    own = {
        "font.family": [*FONTS, *fallback_fonts(texts, FONTS, has_math)],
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
        if (suffix := Path(output).suffix[1:].lower()) == "svg":
            _save_svg(figure, output)
        else:
            with atomic(output) as partial:
                figure.savefig(partial, format=suffix)


def _save_svg(figure: Figure, output: PathLike) -> None:
    """Its text stays text, which an editor can change and a reader can search."""
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(buffer := io.StringIO(), format="svg")
    write_text(output, with_embedded_fonts(buffer.getvalue()))


@contextmanager
def _opaque(figure: Figure) -> Iterator[None]:
    """PostScript has no transparency, so what has it takes the tint that it would have on white."""
    artists = [each for each in figure.findobj() if isinstance(each, Collection | Patch)]
    before = {
        each: {"alpha": alpha, "facecolor": each.get_facecolor(), "edgecolor": each.get_edgecolor()}
        for each in artists
        if isinstance(alpha := each.get_alpha(), float) and alpha < 1
    }
    for each, look in before.items():
        each.set(alpha=None, **{key: _on_white(look[key]) for key in ("facecolor", "edgecolor")})
    try:
        yield
    finally:
        for each, look in before.items():
            each.set(**look)


def _on_white(colours: Any) -> Any:
    rgba = np.array(colours, dtype=float)
    rgba[..., :3] = 1 - (1 - rgba[..., :3]) * rgba[..., 3:]
    rgba[..., 3] = rgba[..., 3] > 0
    return rgba
