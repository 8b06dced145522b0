"""A dataset as the curves of a figure. Colour is the method, and the dash is the scenario."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from cellfree._plots.colors import MARKERS
from cellfree._settings.setting import Settings
from cellfree._study.metrics import METRICS, Metric, mbps_per_se
from cellfree._study.naming import scenario_names
from cellfree._study.results import SE_UNIT

DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
# One method in more scenarios than this also takes shades of its colour.
PLAIN_UP_TO = 3
# With more curves than this, the legend explains the colours and the dashes apart.
LISTED_UP_TO = 8


class Curve(NamedTuple):
    method: str
    scenario: str
    name: str
    data: xr.Dataset
    look: dict[str, Any]


@dataclass(frozen=True)
class View:
    dataset: xr.Dataset
    x: str
    metric: Metric
    in_mbps: bool
    names: Mapping[str, str]
    colors: Mapping[str, tuple[str, str]]
    x_scale: str | None

    @classmethod
    def of(
        cls, dataset: xr.Dataset, x: str | None, metric: str, options: Settings, colors: Any
    ) -> "View":
        if options["throughput"]:
            scenarios = json.loads(dataset.attrs["settings"])
            factors = [mbps_per_se(scenarios[index]) for index in dataset.scenario.to_numpy()]
            scale = xr.DataArray(factors, dims="scenario")
            rates = [name for name in dataset if dataset[name].attrs.get("units") == SE_UNIT]
            dataset = dataset.assign({name: dataset[name] * scale for name in rates})
        return cls(
            dataset,
            x or "",
            METRICS[metric],
            options["throughput"],
            options["names"] or {},
            colors,
            options["xscale"],
        )

    def title(self, words: str, unit: str = SE_UNIT) -> str:
        if self.in_mbps and unit == SE_UNIT:
            words, unit = words.replace("SE", "throughput"), "Mbit/s"
        words = words[0].upper() + words[1:]
        return f"{words} ({unit})" if unit else words

    def curves(self, dataset: xr.Dataset | None = None) -> list[Curve]:
        """One per method and name. It keeps a scenario dimension only along an x axis."""
        dataset = self.dataset if dataset is None else dataset
        names = scenario_names(dataset, self.x, self.names)
        distinct, methods = list(dict.fromkeys(names)), dataset.method.to_numpy().tolist()
        curves = []
        for at, method in enumerate(methods):
            members = [[i for i, other in enumerate(names) if other == name] for name in distinct]
            parts = [
                dataset.isel(method=at, scenario=each if self.x else each[0]) for each in members
            ]
            is_one = len(methods) > 1 and _are_alike(parts)  # it ignores what sets them apart
            for index, scenario in enumerate([""] if is_one else distinct):
                shown = self.names.get(method, method)
                words = [shown, scenario] if len(methods) > 1 or not scenario else [scenario]
                look = _look(*self.colors[method], index, len(distinct), len(methods))
                curves.append(
                    Curve(shown, scenario, ", ".join(filter(None, words)), parts[index], look)
                )
        return curves

    def optimum(self) -> tuple[xr.DataArray, str, xr.Dataset]:
        """The best bound, what it is, and the results without the method that only gave it."""
        dataset, methods = self.dataset, self.dataset.method.to_numpy().tolist()
        if "exact" not in methods:
            return dataset.se_upper_bound.min("method"), "proven upper bound", dataset
        exact = dataset.isel(method=methods.index("exact"), drop=True)
        others = dataset.isel(
            method=[at for at, name in enumerate(methods) if name != "exact"] or [0]
        )
        if np.isinf(exact.se_upper_bound).any():
            return exact.min_se, "result of exact", others
        words = "optimum for the sample" if exact.bound_is_sampled.any() else "certified optimum"
        return exact.se_upper_bound, words, others


def legend_of(curves: list[Curve], **overrides: Any) -> dict[str, Any]:
    def handle(curve: Curve, **look: Any) -> Line2D:
        return Line2D([], [], **curve.look | overrides | look)

    methods = {curve.method: curve for curve in reversed(curves)}
    scenarios = {curve.scenario: curve for curve in reversed(curves) if curve.scenario}
    if len(curves) > LISTED_UP_TO and len(methods) > 1 and len(scenarios) > 1:
        entries = [
            (c.method, handle(c, marker="", linestyle="-"))
            for c in curves
            if methods[c.method] is c
        ]
        entries += [
            (c.scenario, handle(c, color="0.3")) for c in curves if scenarios.get(c.scenario) is c
        ]
    else:
        entries = [(curve.name, handle(curve)) for curve in curves]
    legend: dict[str, Any] = {}
    for name, line in entries:
        legend[f"{name} ({len(legend) + 1})" if name in legend else name] = line
    return legend


def _look(color: str, marker: str, index: int, scenarios: int, methods: int) -> dict[str, Any]:
    shade: Any = color
    if methods == 1 and scenarios > PLAIN_UP_TO and index % 3:
        towards = 0 if index % 3 == 1 else 1
        shade = tuple(0.55 * part + 0.45 * towards for part in to_rgb(color))
    first = MARKERS.index(marker) if marker in MARKERS and methods == 1 else 0
    return {
        "color": shade,
        "linestyle": DASHES[index % len(DASHES)],
        "marker": marker if scenarios == 1 else MARKERS[(first + index) % len(MARKERS)],
        "markerfacecolor": "none",
    }


def _are_alike(parts: list[xr.Dataset]) -> bool:
    """Equal to the last digit of their timings, as only results of the same jobs are."""
    first = parts[0].seconds.variable
    return len(parts) > 1 and all(part.seconds.variable.equals(first) for part in parts)
