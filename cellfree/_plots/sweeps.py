"""Figures with a setting on the x axis."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from cellfree._arrays import Floats
from cellfree._plots.canvas import MIN_SE_TITLE, add_legend, look
from cellfree._plots.series import split
from cellfree._study.naming import axis_title, value_text
from cellfree._study.statistics import mean_estimate

# A centre, and the ends of a band, each by scenario.
Summary = Callable[[xr.Dataset], Floats]
LOG_AXIS_FROM_RATIO = 20
MOST_TICKS = 10
SMALLEST_GAP_PERCENT = 1e-6


def min_se(figure: Figure, dataset: xr.Dataset, x: str) -> None:
    axes = figure.subplots()
    add_legend(axes, _draw(axes, dataset, x, _mean_min_se))
    axes.set_ylabel("Mean min SE (bit/s/Hz)")


def runtime(figure: Figure, dataset: xr.Dataset, x: str) -> None:
    axes = figure.subplots()
    entries = _draw(axes, dataset, x, _median_seconds)
    axes.set(ylabel="Median run time (s)", yscale="log")
    add_legend(axes, entries)


def scaling(figure: Figure, dataset: xr.Dataset, x: str) -> None:
    upper, lower = figure.subplots(2, sharex=True)
    _draw(upper, dataset, x, _mean_min_se)
    upper.set(ylabel=MIN_SE_TITLE, xlabel="")
    entries = _draw(lower, dataset, x, _median_seconds)
    lower.set(ylabel="Run time (s)", yscale="log")
    add_legend(lower, entries)
    figure.align_ylabels()


def gap(figure: Figure, dataset: xr.Dataset, x: str) -> None:
    """The tightest bound of any method stands for the optimum; with `exact` it is the optimum."""
    shortfall = 100 * (1 - dataset.min_se / dataset.se_upper_bound.min("method"))
    dataset = dataset.assign(shortfall=shortfall.clip(min=SMALLEST_GAP_PERCENT))
    is_certified = "exact" in dataset.method
    if is_certified and dataset.sizes["method"] > 1:
        dataset = dataset.drop_sel(method="exact")
    axes = figure.subplots()
    entries = _draw(axes, dataset, x, lambda curve: _quartiles(curve.shortfall))
    reference = "optimum" if is_certified else "upper bound"
    axes.set(ylabel=f"Min SE below the {reference} (%)", yscale="log")
    add_legend(axes, entries)


def _mean_min_se(curve: xr.Dataset) -> Floats:
    return np.transpose([mean_estimate(samples) for samples in curve.min_se.to_numpy()])


def _median_seconds(curve: xr.Dataset) -> Floats:
    return _quartiles(curve.seconds)


def _quartiles(values: xr.DataArray) -> Floats:
    return np.quantile(values.to_numpy(), [0.5, 0.25, 0.75], axis=1)


def _draw(axes: Axes, dataset: xr.Dataset, x: str, summarise: Summary) -> dict[str, Any]:
    """Draw every curve with its band, and return the legend's entries."""
    dataset = dataset.assign(position=("scenario", _set_up_x_axis(axes, dataset[x])))
    entries = {}
    for index, (name, curve) in enumerate(split(dataset, along=x).items()):
        curve, style = curve.sortby("position"), look(index)
        position, (centre, low, high) = curve.position.to_numpy(), summarise(curve)
        (entries[name],) = axes.plot(position, centre, markerfacecolor="none", **style)
        axes.fill_between(position, low, high, color=style["color"], alpha=0.25, linewidth=0)
        if (failed := ~curve.converged.all("realization").to_numpy()).any():
            (entries["not all converged"],) = axes.plot(
                position[failed], centre[failed], "kx", markersize=7
            )
    return dict(sorted(entries.items(), key=lambda entry: entry[0] == "not all converged"))


def _set_up_x_axis(axes: Axes, setting: xr.DataArray) -> Floats:
    """Return each scenario's position. Settings that are not all numbers are evenly spaced."""
    axes.set_xlabel(axis_title(str(setting.name)))
    values = setting.to_numpy()
    if values.dtype.kind not in "if" or np.isnan(values).any():
        texts = [value_text(value).replace("nan", "default") for value in values.tolist()]
        ticks = list(dict.fromkeys(texts))
        axes.set_xticks(range(len(ticks)), ticks, parse_math=False)
        return np.array([ticks.index(text) for text in texts], dtype=float)
    distinct = np.unique(values)
    is_logarithmic = distinct[0] > 0 and distinct[-1] >= LOG_AXIS_FROM_RATIO * distinct[0]
    is_even = len(distinct) > 2 and np.ptp(np.diff(distinct)) < 1e-9 * distinct[-1]
    if is_logarithmic and not is_even:
        axes.set_xscale("log")
    if len(distinct) <= MOST_TICKS:
        axes.set_xticks(distinct, [f"{value:g}" for value in distinct])
        axes.xaxis.set_minor_locator(NullLocator())
    elif values.dtype.kind == "i" and axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return values.astype(float)
