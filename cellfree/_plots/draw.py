"""From a view of some results to the finished figure."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cellfree._base.lazy import load
from cellfree._plots.canvas import canvas
from cellfree._plots.fitting import fit, fit_ticks, has_names
from cellfree._plots.fonts import fallback_fonts
from cellfree._plots.formulas import check_formulas
from cellfree._plots.kinds import KINDS
from cellfree._plots.sheet import Sheet
from cellfree._plots.view import View


def draw(view: View) -> Sheet:
    options = view.options
    with canvas(options, options["math"], _texts_of(view)) as figure, _naming_bad_math(view):
        sheet = Sheet(figure, options["legend"])
        _draw(sheet, view)
        _label_outer(sheet.axes)
        fit(figure, options["title"])
    return sheet


def draw_into(given: Sequence[Axes], view: View) -> Sheet:
    """In the caller's style, and with the layout left to them."""
    options, figure = view.options, given[0].get_figure(root=True)
    assert isinstance(figure, Figure)
    own_fonts = mpl.rcParams["font.family"]
    fonts = [*own_fonts, *fallback_fonts(_texts_of(view), own_fonts, options["math"])]
    style = mpl.rc_context({"text.parse_math": options["math"], "font.family": fonts})
    with style, _naming_bad_math(view):
        sheet = Sheet(figure, options["legend"], given)
        _draw(sheet, view)
        if options["title"] and len(given) == 1:
            given[0].set_title(options["title"])
        elif options["title"]:
            figure.suptitle(options["title"])
        for axes in given:
            # These are older than the context. A tick with \mathdefault is matplotlib's own.
            ticks = [*axes.get_xticklabels(), *axes.get_yticklabels()]
            for text in (axes.title, axes.xaxis.label, axes.yaxis.label, *ticks):
                text.set_parse_math(options["math"] or "\\mathdefault" in text.get_text())
                text.set_fontfamily([*text.get_fontfamily(), *fonts[len(own_fonts) :]])
            fit_ticks(figure, axes)
    return sheet


def _draw(sheet: Sheet, view: View) -> None:
    options = view.options
    load(KINDS[options["figure"]].draw)(sheet, view)
    for axes in sheet.axes:
        keys = ["xscale", "xlim", "xlabel"]
        if axes not in sheet.lower_axes:
            keys += ["yscale", "ylim", "ylabel"]
        # An axis of names takes no scale, and that of a setting has its own already.
        if options["x"] or has_names(axes.xaxis):
            keys.remove("xscale")
        if has_names(axes.yaxis):
            keys.remove("yscale")
        axes.set(**{key: options[key] for key in keys if options[key] is not None})


def _label_outer(panels: Sequence[Axes]) -> None:
    """Titles of axes stand only at the left and at the foot of a grid."""
    for at, axes in enumerate(panels):
        place = axes.get_subplotspec()
        assert place
        if not place.is_first_col():
            axes.set_ylabel("")
        if at + place.get_geometry()[1] < len(panels):
            axes.set_xlabel("")


def _texts_of(view: View) -> list[str]:
    """All that users may have typed."""
    return [text for _, text in _keyed_texts(view)]


def _keyed_texts(view: View) -> list[tuple[str, str]]:
    """Each with the key under which it was typed."""
    options, metric = view.options, view.metric
    texts = [(key, options[key]) for key in ("title", "xlabel", "ylabel")]
    texts += [(f"names.{key}", text) for key, text in options["names"].items()]
    texts += [("metric", metric.name), ("metric", metric.unit)]
    for name, values in view.dataset.coords.items():
        typed = values.to_numpy().flat if values.dtype.kind in "OUT" else ()
        texts += [(str(name), text) for text in (name, *typed)]
    return [(key, str(text)) for key, text in texts if text]


@contextmanager
def _naming_bad_math(view: View) -> Iterator[None]:
    """Only after a failure, since a text that is not drawn may hold anything."""
    try:
        yield
    except ValueError as error:
        if "Parse" in str(error):
            check_formulas(_keyed_texts(view))
        raise
