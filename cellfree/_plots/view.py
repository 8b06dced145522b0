"""What a figure shows: an experiment's results, a metric, and the figure's keys."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

from cellfree._plots.kinds import KINDS
from cellfree._plots.mapping import Curve, curves_of
from cellfree._plots.options import resolved
from cellfree._settings.declared import DEFAULT
from cellfree._settings.setting import Settings
from cellfree._study.measure import measure, optimum
from cellfree._study.metrics import METRICS, Metric, mbps_per_se
from cellfree._study.naming import display_name, mid_sentence
from cellfree._study.results import SE_UNIT, without_stored
from cellfree._study.selection import method_settings_of, methods_of, scenarios_of
from cellfree._study.unused import without_repeats


@dataclass(frozen=True)
class View:
    dataset: xr.Dataset
    metric: Metric
    metric_key: str
    """Its name in a config."""
    options: Settings
    colors: Mapping[str, tuple[str, str]]
    bound: str
    """The bound on the SE, if the axis has to name it."""

    @classmethod
    def of(cls, results: xr.Dataset, options: Settings, colors: Any) -> "View":
        everywhere, scenarios = scenarios_of(results, whole_experiment=True), scenarios_of(results)
        methods = list(dict.fromkeys([*method_settings_of(results), *methods_of(results)]))
        options = resolved(options, methods, everywhere, scenarios)
        options["names"] = options["names"] or {}

        dataset, metric = measure(results, options["metric"])
        key = options["metric"] if isinstance(options["metric"], str) else metric.name
        metric = _renamed(metric, key, options["names"])
        if not KINDS[options["figure"]].stores:
            dataset = without_stored(dataset).compute()
        if options["throughput"]:
            scale = xr.DataArray([*map(mbps_per_se, scenarios)], dims="scenario")
            rates = [name for name in dataset if dataset[name].attrs.get("units") == SE_UNIT]
            dataset = dataset.assign({name: dataset[name] * scale for name in rates})
        dataset = without_repeats(dataset, axes=(options["x"], options["y"]))

        bound, *others = {scenario["se_bound"] for scenario in scenarios}
        is_mixed = options.get("mixes_bounds") or any(s["se_bound"] != bound for s in everywhere)
        must_be_named = not others and (is_mixed or bound != DEFAULT["se_bound"])
        return cls(dataset, metric, key, options, colors, bound if must_be_named else "")

    def metric_of(self, key: str) -> Metric:
        """Its own or a built-in one, under its display name."""
        if key == self.metric_key:
            return self.metric
        return _renamed(METRICS[key], key, self.options["names"])

    def unit(self, unit: str) -> str:
        return "Mbit/s" if self.options["throughput"] and unit == SE_UNIT else unit

    def reworded(self, words: str, unit: str) -> str:
        """The name of a quantity, for the unit in which it is shown."""
        return words if self.unit(unit) == unit else re.sub(r"\bSE\b", "throughput", words)

    def title(self, words: str, unit: str = SE_UNIT, method: str = "") -> str:
        words = self.reworded(words, unit) + (f" with {method}" if method else "")
        words = words[0].upper() + words[1:] + (f", {self.bound} bound" if self.bound else "")
        return f"{words} ({self.unit(unit)})" if unit else words

    @property
    def quantity(self) -> dict[str, str]:
        """The columns that say what the numbers of the metric are."""
        return {"metric": self.metric_key, "unit": self.unit(self.metric.unit) or "1"}

    def curves(self, dataset: xr.Dataset | None = None) -> list[Curve]:
        return curves_of(self.dataset if dataset is None else dataset, self.options, self.colors)

    def optimum(self) -> tuple[xr.DataArray, str, xr.Dataset]:
        """The best bound, what it is, and the results without the method that only gave it."""
        bound, meaning, exact = optimum(self.dataset)
        others = [at for at, name in enumerate(methods_of(self.dataset)) if name != exact]
        return bound, meaning, self.dataset.isel(method=others or [0])


def _renamed(metric: Metric, key: str, shown_as: Mapping[str, str]) -> Metric:
    if not (name := display_name(key, shown_as, "")):
        return metric
    # A percentile or a share is not called a mean.
    of_estimate = name if metric.estimator else f"Mean {mid_sentence(name)}"
    return metric._replace(name=name, name_of_estimate=of_estimate)
