"""Where a figure is drawn, in new axes or the caller's, and the numbers that went into it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellfree._plots.legend import add_legend, add_legend_to_axes
from cellfree._plots.mapping import Curve

PAGE_WIDTH_IN = 7.16  # two IEEE columns
TALLEST_COLUMN_IN = 6
PANEL_IN = 1.7, 1.45
MARGIN_IN = 0.7


@dataclass
class Sheet:
    figure: Figure
    legend_place: str = "auto"
    given: Sequence[Axes] = ()
    """The caller's axes. Then the figure is theirs too, and keeps its size."""
    axes: list[Axes] = field(default_factory=list)
    lower_axes: list[Axes] = field(default_factory=list)
    """Those of the axes that show a second quantity, to which the keys of y do not apply."""
    numbers: list[dict[str, Any]] = field(default_factory=list)

    def grid(self, count: int, columns: int, **sharing: Any) -> list[Axes]:
        if self.given and len(self.given) != count:
            raise ValueError(
                f"this figure has {count} panel(s), and ax holds {len(self.given)}; pass one for "
                "each, or select fewer results"
            )
        self.axes = list(self.given)
        if not self.given:
            grid = self.figure.subplots(-(-count // columns), columns, squeeze=False, **sharing)
            self.axes = list(grid.flat[:count])
            for spare in grid.flat[count:]:
                spare.remove()
            for axes in self.axes[-columns:]:
                axes.tick_params(labelbottom=True)
        return list(self.axes)

    def tiles(
        self, titles: Sequence[str], least_in: tuple[float, float] = PANEL_IN, **sharing: Any
    ) -> list[Axes]:
        """Panels of at least this size. Too many for one column take the width of the page."""
        count, (width_in, height_in) = len(titles), least_in
        columns = max(1, int(self.figure.get_figwidth() / width_in))
        if math.ceil(count / columns) * height_in > TALLEST_COLUMN_IN:
            columns = max(columns, int(PAGE_WIDTH_IN / width_in))
            self.make_room(PAGE_WIDTH_IN if columns > 1 else 0, 0)
        rows = math.ceil(count / columns)
        self.make_room(width_in, rows * height_in + MARGIN_IN)
        panels = self.grid(count, math.ceil(count / rows), **sharing)
        for axes, title in zip(panels, titles, strict=True):
            if title:
                axes.set_title(title, fontsize="medium")
        return panels

    def panels(self, curves: Sequence[Curve]) -> list[tuple[Axes, list[Curve]]]:
        groups = by_panel(curves)
        if len(groups) == 1 and not curves[0].panel:
            return [(self.grid(1, 1)[0], list(curves))]
        tiles = self.tiles(list(groups), sharex=True, sharey=True)
        return list(zip(tiles, groups.values(), strict=True))

    def make_room(self, width_in: float, height_in: float) -> None:
        if not self.given:
            size_in = np.maximum(self.figure.get_size_inches(), (width_in, height_in))
            self.figure.set_size_inches(*size_in)

    def add_legend(self, entries: dict[str, Any], below: bool = False, **options: Any) -> None:
        if self.legend_place == "none" or not entries:
            return
        if self.given:
            add_legend_to_axes(self.axes[-1], entries, self.legend_place, **options)
        else:
            below = below or len(self.axes) - len(self.lower_axes) > 1
            place = "below" if below and self.legend_place == "auto" else self.legend_place
            add_legend(self.figure, self.axes[-1], entries, place, **options)

    def add_colour_bar(self, shaded: Any, title: str) -> None:
        place = self.axes[0].get_subplotspec()
        rows = place.get_geometry()[0] if place and not self.given else 1
        shape: dict[str, Any] = {"pad": 0.05 / rows, "aspect": 25 * rows}
        ticks = MaxNLocator(7, steps=[1, 2, 5, 10])
        self.figure.colorbar(shaded, ax=self.axes, label=title, ticks=ticks, **shape)

    def record(self, series: int, data: xr.Dataset, **columns: Any) -> None:
        """Keep plotted numbers, beside the method and the settings that they belong to."""
        settings = {
            str(name): values.to_numpy()
            for name, values in data.coords.items()
            if values.dims == data.scenario.dims and name not in ("method", "algorithm")
        }
        table = {"series": series, "method": data.method.item()} | settings | columns
        arrays = np.broadcast_arrays(*map(np.atleast_1d, table.values()))
        for row in zip(*(array.tolist() for array in arrays), strict=True):
            self.numbers.append(dict(zip(table, row, strict=True)))


def by_panel(curves: Sequence[Curve]) -> dict[str, list[Curve]]:
    groups: dict[str, list[Curve]] = {}
    for curve in curves:
        groups.setdefault(curve.panel, []).append(curve)
    return groups
