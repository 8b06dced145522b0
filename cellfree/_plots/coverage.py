"""What a user can expect at each place, from all realizations around the same APs."""

import numpy as np

from cellfree._base.arrays import Floats, to_db
from cellfree._plots.mapping import Curve
from cellfree._plots.maps import (
    first_curves,
    frame,
    map_tiles,
    norm_of,
    shade_title,
    shows_power,
    user_values,
)
from cellfree._plots.sheet import Sheet
from cellfree._plots.view import View

USERS_PER_CELL, MOST_CELLS_ACROSS = 6, 200


def coverage(sheet: Sheet, view: View) -> None:
    """Each cell has the mean of the users who stood in it. One that nobody stood in is blank."""
    curves, note = first_curves(view)
    grids = [_cell_means(view, curve) for curve in curves]
    norm = norm_of(np.concatenate([means.ravel() for _, _, means, _ in grids]))
    panels = map_tiles(sheet, [curve.name if len(curves) > 1 else "" for curve in curves])
    for axes, curve, (x_m, y_m, means, counts) in zip(panels, curves, grids, strict=True):
        mesh = axes.pcolormesh(x_m, y_m, means.T, norm=norm, cmap="viridis", rasterized=True)
        aps_m = _fixed_aps(curve)
        (aps,) = axes.plot(*aps_m.T, "^k", markerfacecolor="w", markeredgewidth=0.5)
        frame(axes, np.concatenate([aps_m, [[x_m[0], y_m[0]], [x_m[-1], y_m[-1]]]]))
        across, up = counts.nonzero()
        sheet.record(
            curve.number,
            curve.data,
            x_m=(x_m[across] + x_m[across + 1]) / 2,
            y_m=(y_m[up] + y_m[up + 1]) / 2,
            samples=counts[across, up].astype(int),
            **view.quantity | ({"unit": "dBm"} if shows_power(view) else {}),
            value=means[across, up],
        )
    sheet.add_colour_bar(mesh, shade_title(view, view.metric.name_of_estimate))
    sheet.add_legend({"AP": aps} | note, below=True)


def _fixed_aps(curve: Curve) -> Floats:
    aps_m = curve.data.ap_xy_m.isel(ap=slice(curve.data.aps.item())).to_numpy()
    if (aps_m != aps_m[0]).any():
        raise ValueError(
            "a figure 'coverage' needs APs that stay in place, and these move from one realization "
            "to the next; give ap_positions"
        )
    return aps_m[0]


def _cell_means(view: View, curve: Curve) -> tuple[Floats, Floats, Floats, Floats]:
    """The cells' edges in x and in y, and their means and numbers of users."""
    values = user_values(view, curve.data).ravel()
    places_m = curve.data.user_xy_m.to_numpy().reshape(-1, 2)
    has_value = ~np.isnan(values)
    if not has_value.any():
        raise ValueError(f"{view.metric.name} has no finite value to show for {curve.name}")
    values, places_m = values[has_value], places_m[has_value]
    edges_m = _edges(places_m)
    counts, (x_m, y_m) = np.histogramdd(places_m, edges_m)
    sums, _ = np.histogramdd(places_m, edges_m, weights=values)
    means = sums / np.where(counts, counts, np.nan)
    return x_m, y_m, to_db(1000 * means) if shows_power(view) else means, counts


def _edges(places_m: Floats) -> list[Floats]:
    """Squares that hold a few users each. On a gain map's lattice they are whole cells of it."""
    spans_m = np.ptp(places_m, axis=0)
    area_m2 = np.prod(np.maximum(spans_m, spans_m.max() / MOST_CELLS_ACROSS)) or 1
    side_m = max(
        np.sqrt(area_m2 * USERS_PER_CELL / len(places_m)), spans_m.max() / MOST_CELLS_ACROSS
    )
    edges_m = []
    for along_m, span_m in zip(places_m.T, spans_m, strict=True):
        if pitch_m := _pitch(along_m):
            step_m = pitch_m * max(1, round(side_m / pitch_m))
            count = int((span_m + pitch_m / 2) / step_m) + 1
            edges_m.append(along_m.min() - pitch_m / 2 + step_m * np.arange(count + 1))
        else:
            count = max(1, round(span_m / side_m))
            margin_m = 0 if span_m else side_m / 2
            edges_m.append(
                np.linspace(along_m.min() - margin_m, along_m.max() + margin_m, count + 1)
            )
    return edges_m


def _pitch(along_m: Floats) -> float | None:
    """The spacing of the lattice on which these coordinates lie, if there is one."""
    steps_m = np.diff(np.unique(along_m.round(3)))
    if not len(steps_m) or steps_m.min() < np.ptp(along_m) / (10 * MOST_CELLS_ACROSS):
        return None
    multiples = steps_m / steps_m.min()
    if not np.allclose(multiples, multiples.round(), atol=0.02):
        return None
    return float(steps_m.sum() / multiples.round().sum())
