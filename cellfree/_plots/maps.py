"""A map of APs, users and serving links."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from cellfree._base.arrays import Booleans, Floats, to_db
from cellfree._plots.mapping import Curve
from cellfree._plots.sheet import MARGIN_IN, Sheet
from cellfree._plots.view import View
from cellfree._study.metrics import MEASURED
from cellfree._study.selection import scenarios_of
from cellfree._system_model.deployment import wrap_side_of

MOST_PANELS = 6
MOST_LINKS = 5000
POWER_TITLE = "Power (dBm)"
LEAST_MAP_IN = 2.3, 2.1
MAP_SHARE = 0.8
GAUGE_IN = 0.04, 0.11
LOAD_COLOR = "#D55E00"


class Panel(NamedTuple):
    title: str
    ap_xy_m: Floats
    user_xy_m: Floats
    serving: Booleans
    shade: Floats
    """(user,) What the colours show. -inf is a silent user."""
    wrap_side_m: float | None
    loads_w: Floats | None
    """(2, ap) In the downlink, what each AP radiates, and its cap."""


def maps(sheet: Sheet, view: View) -> None:
    """The first realization of each of the first curves."""
    curves, note = first_curves(view)
    panels = []
    scenarios = scenarios_of(view.dataset, whole_experiment=True)
    for curve in curves:
        first = curve.data.isel(realization=[0], ap=slice(curve.data.aps.item()))
        first = first.isel(user=slice(first.users.item()))
        values = user_values(view, first)[0]
        aps_m, users_m, serving = (
            first[name].to_numpy()[0] for name in ("ap_xy_m", "user_xy_m", "serving")
        )
        shade = to_db(values * 1000) if shows_power(view) else values
        side_m = wrap_side_of(scenarios[first.scenario.item()])
        title = curve.name if len(curves) > 1 else ""
        panels.append(Panel(title, aps_m, users_m, serving, shade, side_m, loads_of(first)))
        _record(sheet, view, curve, panels[-1])
    draw_panels(sheet, panels, shade_title(view, view.metric.name.replace("Per-user ", "")), note)


def first_curves(view: View) -> tuple[list[Curve], dict[str, Any]]:
    """With an entry for the legend, if they are not all."""
    curves = view.curves()
    note = {f"the first {MOST_PANELS} of {len(curves)} maps": Line2D([], [], linestyle="none")}
    return curves[:MOST_PANELS], note if len(curves) > MOST_PANELS else {}


def shows_power(view: View) -> bool:
    return view.metric_key == "power_w"


def shade_title(view: View, words: str) -> str:
    return POWER_TITLE if shows_power(view) else view.title(words, view.metric.unit)


def user_values(view: View, data: xr.Dataset) -> Floats:
    """(realization, user)"""
    values = data[MEASURED if MEASURED in data else view.metric_key]
    if "user" not in values.dims:
        raise ValueError(f"a map needs a value for each user, and {view.metric_key} has none")
    return values.to_numpy()


def loads_of(variables: Mapping[Any, Any]) -> Floats | None:
    """Of the first realization. The uplink has none, or NaN beside a downlink."""
    if "ap_power_w" not in variables:
        return None
    loads_w = np.array([variables[name][0] for name in ("ap_power_w", "ap_power_cap_w")])
    return None if np.isnan(loads_w).any() else loads_w


def _record(sheet: Sheet, view: View, curve: Curve, panel: Panel) -> None:
    def record(node: str, xy_m: Floats, **columns: Any) -> None:
        place = {"node": node, "index": np.arange(len(xy_m)), "x_m": xy_m[:, 0], "y_m": xy_m[:, 1]}
        sheet.record(curve.number, curve.data, **place, **columns)

    unit = {"unit": "dBm"} if shows_power(view) else {}
    record("user", panel.user_xy_m, **view.quantity | unit, value=panel.shade)
    if panel.loads_w is None:
        record("ap", panel.ap_xy_m)
    else:
        load_w, cap_w = panel.loads_w
        record("ap", panel.ap_xy_m, metric="ap_power_w", unit="W", value=load_w, cap=cap_w)


def draw_panels(
    sheet: Sheet, panels: Sequence[Panel], title: str, note: Mapping[str, Any] | None = None
) -> None:
    tiles = map_tiles(sheet, [panel.title for panel in panels])
    norm = norm_of(np.concatenate([panel.shade for panel in panels]))
    caps_w = [cap for panel in panels if panel.loads_w is not None for cap in panel.loads_w[1]]
    entries: dict[str, Any] = {}
    for axes, panel in zip(tiles, panels, strict=True):
        entries |= _draw_aps(axes, panel, caps_w) | _draw_users(axes, panel, norm)
        alike = [other for other in panels if np.array_equal(other.user_xy_m, panel.user_xy_m)]
        frame(axes, np.concatenate([panel.user_xy_m, *(other.ap_xy_m for other in alike)]))
    sheet.add_colour_bar(tiles[0].collections[-1], title)
    sheet.add_legend(entries | dict(note or {}), below=True)


def map_tiles(sheet: Sheet, titles: Sequence[str]) -> list[Axes]:
    if not sheet.given and len(titles) == 1:  # with several, each pass would shrink them
        sheet.figure.set_layout_engine("compressed")
    tiles = sheet.tiles(titles, LEAST_MAP_IN)
    if len(tiles) > 1 and (place := tiles[0].get_subplotspec()):  # square maps fill their columns
        rows, columns, _, _ = place.get_geometry()
        sheet.make_room(0, rows * MAP_SHARE * sheet.figure.get_figwidth() / columns + MARGIN_IN)
    return tiles


def norm_of(shades: Floats) -> Normalize:
    finite = shades[np.isfinite(shades)] if np.isfinite(shades).any() else np.zeros(1)
    # Equal values would show their rounding errors.
    largest = np.abs(finite).max() or 1
    margin = 0.02 * largest if np.ptp(finite) < 1e-3 * largest else 0
    return Normalize(finite.min() - margin, finite.max() + margin)


def frame(axes: Axes, points_m: Floats) -> None:
    centre_m = (points_m.min(axis=0) + points_m.max(axis=0)) / 2
    half_m = np.ptp(points_m, axis=0) / 2
    half_m = 1.08 * np.maximum(half_m, max(0.6 * half_m.max(), 1))
    axes.axis(np.transpose([centre_m - half_m, centre_m + half_m]).ravel().tolist())
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.locator_params(nbins=4)
    axes.grid(False)


def _draw_aps(axes: Axes, panel: Panel, caps_w: Sequence[float]) -> dict[str, Any]:
    """In the downlink an AP is a gauge: filled to the share of its own cap that it spends."""
    if panel.loads_w is None:
        (line,) = axes.plot(*panel.ap_xy_m.T, "^", color="0.25", markersize=2.5, markeredgewidth=0)
        return {"AP": line}
    empty: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.1", "linewidth": 0.4}
    full: dict[str, Any] = {"facecolor": LOAD_COLOR, "linewidth": 0}
    wide_in, tall_in = GAUGE_IN
    load_w, cap_w = panel.loads_w
    used = np.divide(load_w, cap_w, out=np.zeros_like(load_w), where=cap_w > 0)
    for shares, look in ((used, full), (np.ones_like(used), empty)):
        tops = np.minimum(shares, 2) - 0.5
        bars = [[(-0.5, -0.5), (0.5, -0.5), (0.5, top), (-0.5, top)] for top in tops]
        gauges = PolyCollection(
            bars, offsets=panel.ap_xy_m, offset_transform=axes.transData, zorder=2, **look
        )
        gauges.set_transform(Affine2D().scale(wide_in, tall_in) + axes.figure.dpi_scale_trans)
        axes.add_collection(gauges, autolim=False)
    words = "its cap," if min(caps_w) == max(caps_w) else f"its own cap, {min(caps_w):.3g} to"
    return {"AP's load": Patch(**full), f"{words} {max(caps_w):.3g} W": Patch(**empty)}


def _draw_users(axes: Axes, panel: Panel, norm: Normalize) -> dict[str, Any]:
    entries: dict[str, Any] = {}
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
    outline: dict[str, Any] = {"edgecolors": "k", "linewidths": 0.4}
    axes.scatter(x_m, y_m, 20, panel.shade[~is_silent], norm=norm, zorder=3, **outline)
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
