"""`cellfree.plot`."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from cellfree._base.checks import suggestion
from cellfree._base.errors import InputWarning
from cellfree._own.function import Own
from cellfree._plots.backend import forget_missing_backend
from cellfree._plots.colors import colors_of
from cellfree._plots.kinds import NO_FIGURE
from cellfree._settings.declared import DEFAULT, checked, names, pick
from cellfree._settings.setting import Group
from cellfree._study.naming import unmatched_names
from cellfree._study.own_figure import own_figure
from cellfree._study.selection import (
    method_settings_of,
    methods_of,
    scenarios_of,
    with_every_dimension,
)

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OPTIONS = [
    name
    for name in (*names(Group.FIGURE, Group.STYLE), "throughput")
    if name not in ("figure", "caption", "formats")
]
# These of the experiment's own keys also hold for a figure that the caller chooses.
_FOR_ANY_KIND = ("names", "math", "baseline", "mixes_bounds")
_NEEDS = {
    "convergence": {"history"},
    "validation": {"simulated_se"},
    "map": {"ap_xy_m", "serving"},
    "coverage": {"ap_xy_m"},
}


class _NotGiven(str):
    """A default that can be told from the same word."""


_OWN_OR_CDF = _NotGiven("cdf")


def plot(
    results: "xr.Dataset",
    figure: str = _OWN_OR_CDF,
    *,
    metric: Own | None = None,
    ax: Any = None,
    **options: Any,
) -> "Figure":
    """Draw an experiment's results as the pipeline does. A notebook shows the figure.

    Parameters
    ----------
    results : xarray.Dataset
        From `open_results`, whole or a selection.
    figure : str, optional
        ``cdf``, ``sweep``, ``box``, or any other value of an experiment's `figure`. If it is not
        given, the experiment's own figure with all its keys, or a ``cdf`` if it has none.
    metric : str or callable, optional
        ``se``, ``min_se``, ``sum_se``, ``se_5th``, ``power_w``, ``feasible``, ``gap``,
        ``optimum_share``, or your own function of the results.
    ax : matplotlib.axes.Axes or a sequence of them, optional
        Draw into these, one for each panel. Their figure keeps its size, layout and style.
    **options
        The other keys of a figure, such as `x`, `color`, `dash`, `panel`, `baseline`, `title`,
        `names`, `ylim`, `legend` and `throughput`, and those of `style`.
    """
    forget_missing_backend()
    from cellfree._plots.draw import draw, draw_into
    from cellfree._plots.view import View

    for name in options:
        if name not in _OPTIONS:
            raise ValueError(f"plot has no option '{name}'{suggestion(name, _OPTIONS)}")
    whole = with_every_dimension(results)
    own, colors = own_figure(results)
    given = checked(**options) | (checked(metric=metric) if metric is not None else {})
    if figure is not _OWN_OR_CDF or own.get("figure", NO_FIGURE) == NO_FIGURE:
        own = {key: own[key] for key in _FOR_ANY_KIND if key in own} | checked(figure=str(figure))
    options = pick(DEFAULT, *_OPTIONS) | own | given
    options["names"] = {**(own.get("names") or {}), **(given.get("names") or {})}
    if options["figure"] == NO_FIGURE:
        raise ValueError("figure must be a kind of figure, such as cdf")
    if _NEEDS.get(options["figure"], set()) - set(whole):
        raise ValueError(f"a figure '{options['figure']}' needs results that were computed for one")

    methods = [*method_settings_of(whole), *methods_of(whole)]
    view = View.of(whole, options, colors_of(methods, methods) | colors)
    subjects = [*methods, *whole.label.to_numpy().tolist(), view.metric_key]
    scenarios = scenarios_of(whole, whole_experiment=True)
    for name in unmatched_names(given.get("names") or (), subjects, scenarios):
        message = f"names: '{name}' matches no method, scenario, tick or metric"
        warnings.warn(message, InputWarning, stacklevel=2)
    return (draw(view) if ax is None else draw_into(_axes_in(ax), view)).figure


def _axes_in(ax: Any) -> "list[Axes]":
    from matplotlib.axes import Axes

    given = list(np.array(ax, dtype=object).flat)
    if not given or not all(isinstance(axes, Axes) for axes in given):
        raise ValueError(f"ax must be matplotlib axes or a sequence of them, not {ax!r}")
    return given
