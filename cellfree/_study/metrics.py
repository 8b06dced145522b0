"""What a figure or a summary can show of one scenario and method."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from cellfree._arrays import Floats
from cellfree._results import SE_UNIT
from cellfree._settings.setting import Settings
from cellfree._study.statistics import Estimate, mean_estimate, quantile_estimate, share_estimate

# Variables by name, each with a first axis of realizations. Users beyond a scenario's are NaN.
Values = Mapping[Any, Any]


class Metric(NamedTuple):
    samples: Callable[[Values], Floats]
    """What a CDF shows: (realization,) or (realization, user)."""
    name: str
    name_of_estimate: str
    unit: str = SE_UNIT
    estimator: Callable[[Values], Estimate] | None = None
    """By default the mean of the samples."""

    def estimate(self, values: Values) -> Estimate:
        if self.estimator:
            return self.estimator(values)
        samples = self.samples(values)
        return mean_estimate(np.nanmean(samples.reshape(len(samples), -1), axis=1))


def _of(variable: str) -> Callable[[Values], Floats]:
    return lambda values: np.asarray(values[variable], dtype=float)


def _se(values: Values) -> Floats:
    se = _of("se")(values)
    return se[:, ~np.isnan(se[0])]


METRICS = {
    "se": Metric(_se, "Per-user SE", "Mean per-user SE"),
    "min_se": Metric(_of("min_se"), "Min SE", "Mean min SE"),
    "sum_se": Metric(lambda values: _se(values).sum(axis=1), "Sum SE", "Mean sum SE"),
    "se_5th": Metric(
        lambda values: np.quantile(_se(values), 0.05, axis=1),
        "95%-likely SE of a network",
        "95%-likely SE",
        estimator=lambda values: quantile_estimate(_se(values), 0.05),
    ),
    "power_w": Metric(_of("power_w"), "Data power", "Mean data power", "W"),
    "feasible": Metric(
        _of("feasible"),
        "Feasible",
        "Share of feasible networks",
        "",
        lambda values: share_estimate(_of("feasible")(values)),
    ),
}


def mbps_per_se(settings: Settings) -> float:
    """The SE already allows for the pilots, so throughput is SE times bandwidth."""
    return float(settings["bandwidth_hz"] / 1e6)
