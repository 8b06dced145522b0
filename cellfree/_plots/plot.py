"""`cellfree.plot`, which is also how the pipeline draws."""

import json
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from cellfree._checks import suggestion
from cellfree._lazy import load
from cellfree._plots.canvas import canvas
from cellfree._plots.colors import colors_of
from cellfree._plots.fitting import fit
from cellfree._plots.kinds import KINDS, choose_metric, choose_x
from cellfree._plots.view import View
from cellfree._results import STORED
from cellfree._settings.declared import DEFAULT, checked, names, pick
from cellfree._settings.setting import Group, Settings

_OPTIONS = [
    name
    for name in (*names(Group.FIGURE, Group.STYLE), "throughput")
    if name not in ("figure", "caption")
]
_NEEDS = {"convergence": "history", "validation": "simulated_se", "map": "ap_xy_m"}


def plot(
    results: xr.Dataset, figure: str = "cdf", *, metric: str | None = None, **options: Any
) -> Figure:
    """Draw an experiment's results as the pipeline does. A notebook shows the figure.

    Parameters
    ----------
    results : xarray.Dataset
        From `open_results`, whole or a selection.
    figure : str
        ``cdf``, ``sweep``, ``comparison``, or any other value of an experiment's `figure`.
    metric : {"se", "min_se", "sum_se", "se_5th", "power_w", "feasible"}, optional
    **options
        The other keys of a figure, such as `x`, `title`, `names`, `ylim`, `math` and `throughput`,
        and those of `style`.
    """
    for name in options.keys() - set(_OPTIONS):
        raise ValueError(f"plot has no option '{name}'{suggestion(name, _OPTIONS)}")
    if not isinstance(results, xr.Dataset) or not {"scenario", "method"} <= set(results.coords):
        raise ValueError("results must be an experiment's dataset, from cellfree.open_results")
    options = pick(DEFAULT, *_OPTIONS) | checked(**options, figure=figure, metric=metric)
    if (needed := _NEEDS.get(options["figure"])) and needed not in results:
        raise ValueError(f"a figure '{figure}' needs results that were computed for one")
    results = _with_every_dimension(results)
    methods = results.method.to_numpy().tolist()
    of_experiment = json.loads(results.attrs.get("method_settings", "[]"))
    return draw(results, options, colors_of([*of_experiment, *methods], methods))


def draw(results: xr.Dataset, options: Settings, colors: Any) -> Figure:
    kind = KINDS[options["figure"]]
    if kind.stores:
        results = results.isel(realization=[0])
    else:
        results = results.drop_vars(list(STORED), errors="ignore")
    results = results.compute()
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
        for key, shown in (("xlabel", axes.get_xlabel()), ("ylabel", axes is figure.axes[0])):
            wanted |= {key: options[key]} if shown and options[key] is not None else {}
        axes.set(**wanted)


def _with_every_dimension(results: xr.Dataset) -> xr.Dataset:
    """Undo the loss of a dimension by selecting one of its values."""
    results = (
        results.drop_vars("algorithm", errors="ignore") if "method" not in results.dims else results
    )
    for dimension in ("realization", "method", "scenario"):
        if dimension not in results.dims:
            results = results.expand_dims(dimension)
    settings = [name for name, values in results.coords.items() if not values.dims]
    results = results.assign_coords(
        {name: ("scenario", [results[name].item()]) for name in settings}
    )
    return results.transpose("scenario", "method", "realization", ...)
