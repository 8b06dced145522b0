"""`cellfree.plot`."""

import importlib.util
import json
import os
from typing import TYPE_CHECKING, Any

from cellfree._base.checks import suggestion
from cellfree._plots.colors import colors_of
from cellfree._settings.declared import DEFAULT, checked, names, pick
from cellfree._settings.setting import Group

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_OPTIONS = [
    name
    for name in (*names(Group.FIGURE, Group.STYLE), "throughput")
    if name not in ("figure", "caption")
]
_NEEDS = {"convergence": "history", "validation": "simulated_se", "map": "ap_xy_m"}


def plot(
    results: "xr.Dataset", figure: str = "cdf", *, metric: str | None = None, **options: Any
) -> "Figure":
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
    _forget_missing_backend()
    import xarray as xr

    from cellfree._plots.draw import draw

    for name in options:
        if name not in _OPTIONS:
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


def _forget_missing_backend() -> None:
    """A notebook exports its backend to other environments too, where matplotlib cannot load."""
    is_inline = "inline" in os.environ.get("MPLBACKEND", "")
    if is_inline and not importlib.util.find_spec("matplotlib_inline"):
        del os.environ["MPLBACKEND"]


def _with_every_dimension(results: "xr.Dataset") -> "xr.Dataset":
    """Undo the loss of a dimension by selecting one of its values."""
    if "method" not in results.dims:
        results = results.drop_vars("algorithm", errors="ignore")
    for dimension in ("realization", "method", "scenario"):
        if dimension not in results.dims:
            results = results.expand_dims(dimension)
    settings = [name for name, values in results.coords.items() if not values.dims]
    results = results.assign_coords(
        {name: ("scenario", [results[name].item()]) for name in settings}
    )
    return results.transpose("scenario", "method", "realization", ...)
