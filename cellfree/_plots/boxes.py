"""Boxes and violins: a metric's distribution for each series, side by side."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import seaborn as sns  # type: ignore[import-untyped]
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from cellfree._base.arrays import Floats
from cellfree._plots.fitting import set_names
from cellfree._plots.mapping import Curve, legend_of
from cellfree._plots.samples import finite_samples
from cellfree._plots.sheet import Sheet
from cellfree._plots.sweeps import set_up_x_axis
from cellfree._plots.view import View

# What a dash is to a line.
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----", "oo")
WHISKER_PERCENTILES = (5, 95)
GROUP_WIDTH, LEAST_SLOT_IN = 0.8, 0.07
INK = "0.15"
GREY_WEIGHTS, DARKEST_FILL = (0.3, 0.59, 0.11), 0.4

# It draws samples at a position and with a width, and returns the numbers that it shows.
Shape = Callable[[Axes, Floats, float, float, dict[str, Any]], dict[str, Any]]


def box(sheet: Sheet, view: View) -> None:
    _side_by_side(sheet, view, _box)


def violin(sheet: Sheet, view: View) -> None:
    _side_by_side(sheet, view, _violin)


def _side_by_side(sheet: Sheet, view: View, shape: Shape) -> None:
    curves, has_x = view.curves(), bool(view.options["x"])
    names = list(dict.fromkeys(curve.name for curve in curves))
    # Without dashes to show, hatches repeat the colours, for print.
    key = "color" if has_x and len({c.look["linestyle"] for c in curves}) == 1 else "linestyle"
    levels = list(dict.fromkeys(curve.look[key] for curve in curves))

    def fill(look: dict[str, Any]) -> dict[str, Any]:
        at = levels.index(look[key]) if look[key] in levels else 0
        return _fill(look["color"], HATCHES[at % len(HATCHES)])

    panels = sheet.panels(curves)
    for axes, members in panels:
        if has_x:
            places = set_up_x_axis(axes, view, evenly=True)
            tick_of = dict(zip(view.dataset.scenario.to_numpy(), places, strict=True))
        else:
            set_names(axes.xaxis, names)
        groups: dict[float, list[Curve]] = {}
        for curve in members:
            if has_x:
                for at, scenario in enumerate(curve.data.scenario.to_numpy()):
                    point = curve._replace(data=curve.data.isel(scenario=at))
                    groups.setdefault(tick_of[scenario], []).append(point)
            else:
                groups.setdefault(names.index(curve.name), []).append(curve)

        most, ticks = max(map(len, groups.values())), len(axes.get_xticks())
        sheet.make_room(min(len(panels), 2) * ticks * most * LEAST_SLOT_IN / GROUP_WIDTH, 0)
        for tick, group in groups.items():
            for at, curve in enumerate(group):
                position = tick + (at - (len(group) - 1) / 2) * GROUP_WIDTH / most
                if len(samples := finite_samples(view, curve)):
                    width = 0.85 * GROUP_WIDTH / max(most, 2 if ticks == 1 else 1)
                    numbers = shape(axes, samples, position, width, fill(curve.look))
                    sheet.record(
                        curve.number, curve.data, position=position, **view.quantity, **numbers
                    )
        axes.set(xlim=(-0.5, ticks - 0.5), ylabel=view.title(view.metric.name, view.metric.unit))
        axes.xaxis.grid(False)
    if has_x:
        sheet.add_legend(legend_of(curves, lambda look: Patch(**fill(look))), below=True)


def _fill(color: Any, hatch: str) -> dict[str, Any]:
    """The colour is lightened, so that lines show on it, and more so if it is dark."""
    rgb = np.array(to_rgb(color))
    darkness = 1 - rgb @ GREY_WEIGHTS
    strength = 0.65 if 0.65 * darkness <= DARKEST_FILL else DARKEST_FILL / darkness
    return {
        "facecolor": tuple(1 - strength * (1 - rgb)),
        "edgecolor": INK,
        "linewidth": 0.5,
        "hatch": hatch,
    }


def _box(
    axes: Axes, samples: Floats, position: float, width: float, fill: dict[str, Any]
) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "vert: bool")  # seaborn's call of matplotlib
        sns.boxplot(
            **_at(axes, samples, position, width),
            whis=WHISKER_PERCENTILES,
            showfliers=False,
            boxprops=fill,
            medianprops={"linewidth": 1.1},
        )
    (stats,) = boxplot_stats(samples, whis=WHISKER_PERCENTILES)
    columns = {"low": "whislo", "q1": "q1", "median": "med", "q3": "q3", "high": "whishi"}
    return {column: stats[name] for column, name in columns.items()}


def _violin(
    axes: Axes, samples: Floats, position: float, width: float, fill: dict[str, Any]
) -> dict[str, Any]:
    before = len(axes.collections)
    # With cut=0 it ends at the samples, and so never shows a negative SE.
    sns.violinplot(**_at(axes, samples, position, width), cut=0, inner=None)
    q1, median, q3 = np.quantile(samples, [0.25, 0.5, 0.75])
    axes.plot([position] * 2, [q1, q3], color=INK, linewidth=1.4, solid_capstyle="butt")
    axes.plot(position, median, "o", color=INK, markerfacecolor="w", markersize=2.5)
    outline = np.array([[position + width / 2, median]])  # equal samples are just a line
    for body in axes.collections[before:]:
        body.set(**fill)
        outline = np.asarray(body.get_paths()[0].vertices)
    values, firsts = np.unique(outline[:, 1], return_index=True)
    half_width = np.abs(outline[firsts, 0] - position)
    return {"value": values, "half_width": half_width, "q1": q1, "median": median, "q3": q3}


def _at(axes: Axes, samples: Floats, position: float, width: float) -> dict[str, Any]:
    """seaborn's arguments for one shape."""
    place = {"x": np.full(len(samples), position), "y": samples, "native_scale": True}
    return place | {"ax": axes, "orient": "x", "width": width, "linecolor": INK, "linewidth": 0.5}
