"""Figures with a setting on the x axis."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cellfree._arrays import Floats
from cellfree._plots.legend import add_legend
from cellfree._plots.view import View, legend_of
from cellfree._plots.x_axis import set_up_x_axis

# A centre, and the ends of a band, each by scenario.
Summary = Callable[[xr.Dataset], Floats]
SMALLEST_GAP_PERCENT = 1e-6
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
    curves = view.curves(dataset.assign(position=("scenario", set_up_x_axis(axes, view))))
    entries = legend_of(curves)
    for curve in curves:
        data = curve.data.isel(scenario=np.argsort(curve.data.position.to_numpy(), kind="stable"))
        position, (centre, low, high) = data.position.to_numpy(), summarise(data)
        axes.plot(position, centre, label=curve.name, **curve.look)
        axes.fill_between(
            position,
            low,
            high,
            color=curve.look["color"],
            alpha=min(0.2, 1 / len(curves)),
            linewidth=0,
        )
        for flag, (meaning, marker) in FLAGS.items():
            lacking = ~data[flag].all("realization").to_numpy()
            if lacking.any() and flag != view.metric.name.lower():
                (entries[meaning],) = axes.plot(
                    position[lacking], centre[lacking], f"k{marker}", markersize=7
                )
    return entries
