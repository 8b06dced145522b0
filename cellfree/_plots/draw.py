"""From a dataset and the keys of a figure to the finished figure."""

import json
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from cellfree._base.lazy import load
from cellfree._plots.canvas import canvas
from cellfree._plots.fitting import fit
from cellfree._plots.kinds import KINDS, choose_metric, choose_x
from cellfree._plots.view import View
from cellfree._settings.setting import Settings
from cellfree._study.results import without_stored


def draw(results: xr.Dataset, options: Settings, colors: Any) -> Figure:
    kind = KINDS[options["figure"]]
    results = (results.isel(realization=[0]) if kind.stores else without_stored(results)).compute()
    x = choose_x(options["figure"], options["x"], _scenarios(results))
    view = View.of(results, x, choose_metric(options["figure"], options["metric"]), options, colors)
    with canvas(options, options["math"]) as figure:
        load(kind.draw)(figure, view)
        _adjust_axes(figure, options, has_own_x_scale=bool(x))
        fit(figure, options["title"])
    return figure


def _scenarios(results: xr.Dataset) -> list[Settings]:
    stored = json.loads(results.attrs["settings"])
    return [stored[index] for index in results.scenario.to_numpy()]


def _adjust_axes(figure: Figure, options: Settings, has_own_x_scale: bool) -> None:
    """Of panels above one another, the y keys are for the top one."""
    for axes in figure.axes:
        if not (place := axes.get_subplotspec()):
            continue
        wanted = {key: options[key] for key in ("xscale", "xlim") if options[key]}
        if has_own_x_scale:
            wanted.pop("xscale", None)
        if place.is_first_row() or options["figure"] == "map":
            wanted |= {key: options[key] for key in ("yscale", "ylim") if options[key]}
        if options["xlabel"] is not None and axes.get_xlabel():
            wanted["xlabel"] = options["xlabel"]
        if options["ylabel"] is not None and axes is figure.axes[0]:
            wanted["ylabel"] = options["ylabel"]
        axes.set(**wanted)
