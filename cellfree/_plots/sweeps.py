"""Figures with a setting on the x axis."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from cellfree._base.arrays import Floats
from cellfree._plots.fitting import set_names
from cellfree._plots.mapping import Curve, legend_of
from cellfree._plots.sheet import PANEL_IN, Sheet, by_panel
from cellfree._plots.view import View
from cellfree._study.naming import (
    axis_title,
    display_name,
    followers,
    number_text,
    prefixed,
    tick_text,
)

SMALLEST_GAP_PERCENT = 1e-6
LOG_AXIS_FROM_RATIO = 20
MOST_TICKS = 10
FLAGS = {"converged": ("not all converged", "x"), "feasible": ("not all feasible", "+")}


class Quantity(NamedTuple):
    summarise: Callable[[xr.Dataset], Floats]
    """A centre, and the ends of a band, each by scenario."""
    columns: dict[str, str]
    """What the table of numbers calls it."""
    title: str
    scale: str = "linear"


def sweep(sheet: Sheet, view: View) -> None:
    _sweep(sheet, view, view.dataset, _metric(view))


def runtime(sheet: Sheet, view: View) -> None:
    _sweep(sheet, view, view.dataset, _seconds("Median run time (s)"))


def scaling(sheet: Sheet, view: View) -> None:
    curves = view.curves()
    groups, entries = by_panel(curves), legend_of(curves)
    count = len(groups)
    sheet.make_room(count * PANEL_IN[0], 0)
    panels = sheet.grid(2 * count, count, sharex=True, sharey="row")
    for at, (title, members) in enumerate(groups.items()):
        upper, lower = panels[at], panels[count + at]
        entries |= _draw(sheet, view, upper, members, _metric(view))
        entries |= _draw(sheet, view, lower, members, _seconds("Run time (s)"))
        upper.set_title(title, fontsize="medium")
    sheet.lower_axes = panels[count:]
    sheet.add_legend(entries)
    sheet.figure.align_ylabels(panels)


def gap(sheet: Sheet, view: View) -> None:
    bound, meaning, dataset = view.optimum()
    if np.isinf(bound).all():
        raise ValueError(
            "no bound is proven for this receiver; add the method exact to compare with"
        )
    shortfall = 100 * (1 - dataset.min_se / bound.where(np.isfinite(bound)))
    dataset = dataset.assign(shortfall=shortfall.clip(min=SMALLEST_GAP_PERCENT))
    title = view.title(f"Min SE below the {meaning.removeprefix('certified ')}", "%")
    columns = {"metric": "shortfall", "unit": "%"}
    _sweep(sheet, view, dataset, Quantity(lambda c: _quartiles(c.shortfall), columns, title, "log"))


def _metric(view: View) -> Quantity:
    def estimates(curve: xr.Dataset) -> Floats:
        points = (curve.isel(scenario=at) for at in range(curve.sizes["scenario"]))
        return np.transpose([view.metric.estimate(point) for point in points])

    title = view.title(view.metric.name_of_estimate, view.metric.unit)
    return Quantity(estimates, view.quantity, title)


def _seconds(title: str) -> Quantity:
    columns = {"metric": "seconds", "unit": "s"}
    return Quantity(lambda curve: _quartiles(curve.seconds), columns, title, "log")


def _quartiles(values: xr.DataArray) -> Floats:
    return np.quantile(values.transpose("scenario", ...).to_numpy(), [0.5, 0.25, 0.75], axis=1)


def _sweep(sheet: Sheet, view: View, dataset: xr.Dataset, quantity: Quantity) -> None:
    curves = view.curves(dataset)
    entries = legend_of(curves)
    for axes, members in sheet.panels(curves):
        entries |= _draw(sheet, view, axes, members, quantity)
    sheet.add_legend(entries)


def _draw(
    sheet: Sheet, view: View, axes: Axes, curves: list[Curve], quantity: Quantity
) -> dict[str, Any]:
    """Draw each curve with its band. Return the legend's entries for flagged points."""
    place_of = dict(zip(view.dataset.scenario.to_numpy(), set_up_x_axis(axes, view), strict=True))
    entries = {}
    for curve in curves:
        position = np.array([place_of[scenario] for scenario in curve.data.scenario.to_numpy()])
        data = curve.data.isel(scenario=np.argsort(position, kind="stable"))
        position, (centre, low, high) = np.sort(position), quantity.summarise(data)
        axes.plot(position, centre, label=curve.name, **curve.look)
        if view.options["bands"]:
            look = {"color": curve.look["color"], "alpha": min(0.2, 1 / len(curves))}
            axes.fill_between(position, low, high, linewidth=0, **look)
        sheet.record(curve.number, data, **quantity.columns, value=centre, low=low, high=high)
        for flag, (meaning, marker) in FLAGS.items():
            lacking = ~data[flag].all("realization").to_numpy()
            if lacking.any() and flag != view.metric_key:
                (entries[meaning],) = axes.plot(
                    position[lacking], centre[lacking], f"k{marker}", markersize=7
                )
    axes.set_ylabel(quantity.title)
    if quantity.scale == "log":
        axes.set_yscale("log")
    return entries


def ticks_of(view: View, key: str) -> tuple[str, list[str], list[int]]:
    """The title of a setting's axis, its ticks in order, and the tick of each scenario."""
    settings = [key, *followers(view.dataset, key)]
    titles, lines = [], []
    for name in settings:
        values = view.dataset[name].to_numpy()
        scale, prefix = _multiple(name, values)
        titles.append(axis_title(name, prefix))
        texts = [tick_text(name, v, scale, view.options["names"]) for v in values.tolist()]
        lines.append([display_name(text, view.options["names"]) for text in texts])

    values = view.dataset[key].to_numpy()
    order = np.argsort(values, kind="stable") if _are_numbers(values) else range(len(values))
    keys = list(map(repr, values.tolist()))
    ticks = {keys[at]: "\n".join(line[at] for line in lines) for at in order}
    return "\n".join(titles), list(ticks.values()), [list(ticks).index(each) for each in keys]


def set_up_x_axis(axes: Axes, view: View, evenly: bool = False) -> Floats:
    """Return each scenario's position. Settings that are not all numbers are evenly spaced."""
    x = view.options["x"]
    title, ticks, places = ticks_of(view, x)
    axes.set_xlabel(title)
    values = view.dataset[x].to_numpy()
    if evenly or not _are_numbers(values):
        set_names(axes.xaxis, ticks)
        return np.array(places, dtype=float)
    distinct = np.unique(values)
    is_logarithmic = distinct[0] > 0 and distinct[-1] >= LOG_AXIS_FROM_RATIO * distinct[0]
    is_even = len(distinct) > 2 and np.ptp(np.diff(distinct)) < 1e-9 * distinct[-1]
    usual_scale = "log" if is_logarithmic and not is_even else "linear"
    axes.set_xscale(view.options["xscale"] or usual_scale)
    if len(distinct) <= MOST_TICKS or followers(view.dataset, x):
        axes.set_xticks(distinct, ticks)
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        if axes.get_xscale() == "linear":
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=values.dtype.kind == "i"))
        scale, _ = _multiple(x, values)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda at, _: number_text(at / scale)))
    return values.astype(float)


def _multiple(setting: str, values: Floats) -> tuple[float, str]:
    return prefixed(setting, np.nanmax(values, initial=0) if values.dtype.kind == "f" else 0)


def _are_numbers(values: Floats) -> bool:
    return values.dtype.kind in "if" and not np.isnan(values).any()
