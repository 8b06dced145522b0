"""A map of APs, users and serving links."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cellfree._base.arrays import Booleans, Floats, to_db
from cellfree._plots.fitting import grow
from cellfree._plots.legend import add_legend
from cellfree._plots.view import View
from cellfree._system_model.deployment import wrap_side_of

MOST_PANELS = 6
MOST_LINKS = 5000
POWER_TITLE = "Power (dBm)"


class Panel(NamedTuple):
    title: str
    ap_xy_m: Floats
    user_xy_m: Floats
    serving: Booleans
    shade: Floats
    """(user,) What the colours show. -inf is a silent user."""
    wrap_side_m: float | None


def maps(figure: Figure, view: View) -> None:
    """The first realization of each of the first curves."""
    curves, panels = view.curves(), []
    scenarios = json.loads(view.dataset.attrs["settings"])
    for curve in curves[:MOST_PANELS]:
        one = curve.data.isel(realization=0)
        one = one.isel(ap=slice(one.aps.item()), user=slice(one.users.item()))
        is_power = view.metric.unit == "W"
        shade = to_db(one.power_w.to_numpy() * 1000) if is_power else one.se.to_numpy()
        aps_m, users_m, serving = (
            one[name].to_numpy() for name in ("ap_xy_m", "user_xy_m", "serving")
        )
        side_m = wrap_side_of(scenarios[one.scenario.item()])
        title = curve.name if len(curves) > 1 else ""
        panels.append(Panel(title, aps_m, users_m, serving, shade, side_m))
    note = f"the first {MOST_PANELS} of {len(curves)} maps" if len(curves) > MOST_PANELS else ""
    draw_panels(figure, panels, POWER_TITLE if is_power else view.title("SE"), note)


def draw_panels(figure: Figure, panels: Sequence[Panel], shade_title: str, note: str = "") -> None:
    figure.set_layout_engine("compressed")
    columns = min(2, len(panels))
    rows = math.ceil(len(panels) / columns)
    grow(figure, (rows * 0.8 / columns - 0.62) * figure.get_figwidth())
    grid = figure.subplots(rows, columns, squeeze=False).ravel()
    shades = np.concatenate([panel.shade for panel in panels])
    finite = shades[np.isfinite(shades)] if np.isfinite(shades).any() else np.zeros(1)
    margin = 0.05 if np.ptp(finite) < 0.01 else 0  # or equal values show their rounding errors
    norm = Normalize(finite.min() - margin, finite.max() + margin)
    entries: dict[str, Any] = {}
    for index, (axes, panel) in enumerate(zip(grid, panels, strict=False)):
        entries |= _draw(axes, panel, norm)
        axes.set_xlabel("x (m)" if index >= len(panels) - columns else "")
        axes.set_ylabel("y (m)" if index % columns == 0 else "")
    for axes in grid[len(panels) :]:
        axes.remove()
    figure.colorbar(
        grid[0].collections[-1], ax=grid[: len(panels)], label=shade_title, aspect=25 * rows
    )
    if note:
        entries[note] = Line2D([], [], linestyle="none")
    add_legend(figure, grid[0], entries, below=True)


def _draw(axes: Axes, panel: Panel, norm: Normalize) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    (entries["AP"],) = axes.plot(
        *panel.ap_xy_m.T, "^", color="0.25", markersize=2.5, markeredgewidth=0
    )
    entries["user"] = Line2D([], [], linestyle="none", marker="o", color="k", markerfacecolor="w")
    if (is_silent := np.isinf(panel.shade)).any():
        (entries["silent"],) = axes.plot(*panel.user_xy_m[is_silent].T, "x", color="#CC1122")
    if (count := np.count_nonzero(panel.serving)) <= MOST_LINKS:
        look: dict[str, Any] = {"color": "0.45", "linewidth": 0.35}
        alpha = float(np.clip(12 / np.sqrt(count), 0.08, 0.8)) / (3 if panel.serving.all() else 1)
        axes.add_collection(
            LineCollection(_links(panel), alpha=alpha, zorder=1, **look), autolim=False
        )
        entries["serving link"] = Line2D([], [], **look)
    else:
        entries[f"{count:,} links not drawn"] = Line2D([], [], linestyle="none")
    x_m, y_m = panel.user_xy_m[~is_silent].T
    axes.scatter(
        x_m,
        y_m,
        c=panel.shade[~is_silent],
        norm=norm,
        s=20,
        edgecolors="k",
        linewidths=0.4,
        zorder=3,
    )
    axes.set_title(panel.title, fontsize="medium")
    points_m = np.concatenate([panel.ap_xy_m, panel.user_xy_m])
    centre_m = (points_m.min(axis=0) + points_m.max(axis=0)) / 2
    half_m = np.ptp(points_m, axis=0) / 2
    half_m = 1.08 * np.maximum(half_m, max(0.6 * half_m.max(), 1))
    axes.axis(np.transpose([centre_m - half_m, centre_m + half_m]).ravel().tolist())
    axes.set_aspect("equal")
    axes.locator_params(nbins=4)
    axes.grid(False)
    return entries


def _links(panel: Panel) -> Any:
    """One that wraps around leaves the map on one side and comes back on the other."""
    aps, users = panel.serving.nonzero()
    start, end = panel.ap_xy_m[aps], panel.user_xy_m[users]
    side_m = panel.wrap_side_m
    shift = side_m * np.round((end - start) / side_m) if side_m else np.zeros_like(start)
    wraps = shift.any(axis=1)
    return np.concatenate(
        [np.stack([start, end - shift], 1), np.stack([start + shift, end], 1)[wraps]]
    )
