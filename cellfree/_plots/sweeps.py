"""Figures with a setting on the x axis."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from cellfree._base.arrays import Floats
from cellfree._plots.legend import add_legend
from cellfree._plots.view import View, legend_of
from cellfree._study.naming import axis_title, followers, number_text, prefixed, tick_text

# A centre, and the ends of a band, each by scenario.
Summary = Callable[[xr.Dataset], Floats]
SMALLEST_GAP_PERCENT = 1e-6
LOG_AXIS_FROM_RATIO = 20
MOST_TICKS = 10
FLAGS = {"converged": ("not all converged", "x"), "feasible": ("not all feasible", "+")}


def sweep(figure: Figure, view: View) -> None:
    axes = figure.subplots()
    add_legend(figure, axes, _draw_metric(axes, view))


def runtime(figure: Figure, view: View) -> None:
    axes = figure.subplots()
    entries = _draw(axes, view, view.dataset, lambda curve: _quartiles(curve.seconds))
    axes.set(ylabel="Median run time (s)", yscale="log")
    add_legend(figure, axes, entries)


def scaling(figure: Figure, view: View) -> None:
    upper, lower = figure.subplots(2, sharex=True)
    _draw_metric(upper, view)
    upper.set(xlabel="")
    entries = _draw(lower, view, view.dataset, lambda curve: _quartiles(curve.seconds))
    lower.set(ylabel="Run time (s)", yscale="log")
    add_legend(figure, lower, entries)
    figure.align_ylabels()


def gap(figure: Figure, view: View) -> None:
    bound, meaning, dataset = view.optimum()
    if np.isinf(bound).all():
        raise ValueError(
            "no bound is proven for this receiver; add the method exact to compare with"
        )
    shortfall = 100 * (1 - dataset.min_se / bound.where(np.isfinite(bound)))
    dataset = dataset.assign(shortfall=shortfall.clip(min=SMALLEST_GAP_PERCENT))
    axes = figure.subplots()
    entries = _draw(axes, view, dataset, lambda curve: _quartiles(curve.shortfall))
    axes.set(ylabel=f"Min SE below the {meaning.removeprefix('certified ')} (%)", yscale="log")
    add_legend(figure, axes, entries)


def _draw_metric(axes: Axes, view: View) -> dict[str, Any]:
    def estimates(curve: xr.Dataset) -> Floats:
        points = (curve.isel(scenario=at) for at in range(curve.sizes["scenario"]))
        return np.transpose([view.metric.estimate(point) for point in points])

    axes.set_ylabel(view.title(view.metric.name_of_estimate, view.metric.unit))
    return _draw(axes, view, view.dataset, estimates)


def _quartiles(values: xr.DataArray) -> Floats:
    return np.quantile(values.transpose("scenario", ...).to_numpy(), [0.5, 0.25, 0.75], axis=1)


def _draw(axes: Axes, view: View, dataset: xr.Dataset, summarise: Summary) -> dict[str, Any]:
    """Draw every curve with its band, and return the legend's entries."""
    curves = view.curves(dataset.assign(position=("scenario", _set_up_x_axis(axes, view))))
    entries = legend_of(curves)
    for curve in curves:
        data = curve.data.isel(scenario=np.argsort(curve.data.position.to_numpy(), kind="stable"))
        position, (centre, low, high) = data.position.to_numpy(), summarise(data)
        axes.plot(position, centre, label=curve.name, **curve.look)
        alpha = min(0.2, 1 / len(curves))
        axes.fill_between(position, low, high, color=curve.look["color"], alpha=alpha, linewidth=0)
        for flag, (meaning, marker) in FLAGS.items():
            lacking = ~data[flag].all("realization").to_numpy()
            if lacking.any() and flag != view.metric.name.lower():
                (entries[meaning],) = axes.plot(
                    position[lacking], centre[lacking], f"k{marker}", markersize=7
                )
    return entries


def _set_up_x_axis(axes: Axes, view: View) -> Floats:
    """Return each scenario's position. Settings that are not all numbers are evenly spaced."""
    settings = [view.x, *followers(view.dataset, view.x)]
    columns = {name: view.dataset[name].to_numpy() for name in settings}
    units = {
        name: prefixed(name, np.nanmax(values) if values.dtype.kind == "f" else 0)
        for name, values in columns.items()
    }
    axes.set_xlabel("\n".join(axis_title(name, units[name][1]) for name in settings))
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    cells = [
        [tick_text(name, value, units[name][0]) for name, value in zip(settings, row, strict=True)]
        for row in rows
    ]
    texts = ["\n".join(view.names.get(text, text) for text in cell) for cell in cells]

    values = columns[view.x]
    if values.dtype.kind not in "if" or np.isnan(values).any():
        keys = list(map(repr, values.tolist()))
        ticks = dict(zip(keys, texts, strict=True))
        axes.set_xticks(range(len(ticks)), list(ticks.values()))
        axes.xaxis.set_gid("names")
        return np.array([list(ticks).index(key) for key in keys], dtype=float)
    distinct, firsts = np.unique(values, return_index=True)
    is_logarithmic = distinct[0] > 0 and distinct[-1] >= LOG_AXIS_FROM_RATIO * distinct[0]
    is_even = len(distinct) > 2 and np.ptp(np.diff(distinct)) < 1e-9 * distinct[-1]
    axes.set_xscale(view.x_scale or ("log" if is_logarithmic and not is_even else "linear"))
    if len(distinct) <= MOST_TICKS or len(settings) > 1:
        axes.set_xticks(distinct, [texts[first] for first in firsts])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        if axes.get_xscale() == "linear":
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=values.dtype.kind == "i"))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda at, _: number_text(at / units[view.x][0]))
        )
    return values.astype(float)
