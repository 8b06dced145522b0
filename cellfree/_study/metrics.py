"""What a figure or a summary can show of one scenario and method, with confidence intervals.

Realizations are the independent samples; a network's users are not.
"""

import math
from collections.abc import Callable, Mapping
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Floats
from cellfree._settings.setting import Settings
from cellfree._study.results import SE_UNIT

# Variables by name, each with a first axis of realizations. Users beyond a scenario's are NaN.
Values = Mapping[Any, Any]
CONFIDENCE = 0.95
# With fewer realizations a bootstrap interval is far too narrow.
LEAST_RESAMPLED = 5
# The variable in which `measure` leaves a metric that it has computed.
MEASURED = "measured"


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def mean_estimate(samples: Floats) -> Estimate:
    """The mean with Student's interval, which is NaN for a single sample."""
    from scipy.special import stdtrit  # slow to import, and half the figures have no interval

    mean, count = float(samples.mean()), len(samples)
    if count < 2:
        return Estimate(mean, np.nan, np.nan)
    margin = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * samples.std(ddof=1) / np.sqrt(count))
    return Estimate(mean, mean - margin, mean + margin)


def quantile_estimate(samples: Floats, level: float) -> Estimate:
    """A quantile of all (realization, user) samples together, with Woodruff's interval.

    Each realization has some share of its users below the quantile. The interval of the mean
    share, which respects that they are not independent, is carried back to quantiles.
    """
    value = float(np.quantile(samples, level))
    share = mean_estimate((samples <= value).mean(axis=1))
    if np.isnan(margin := share.high - share.value):
        return Estimate(value, np.nan, np.nan)
    low, high = np.quantile(samples, np.clip([level - margin, level + margin], 0, 1))
    return Estimate(value, float(low), float(high))


def share_estimate(outcomes: Floats | Booleans) -> Estimate:
    """The share of ones, with Wilson's interval, which has a width at 0 and 1 too."""
    share, count = float(outcomes.mean()), len(outcomes)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (share + z**2 / (2 * count)) / (1 + z**2 / count)
    margin = (
        z * math.sqrt(share * (1 - share) / count + (z / (2 * count)) ** 2) / (1 + z**2 / count)
    )
    return Estimate(share, min(share, max(centre - margin, 0)), max(share, min(centre + margin, 1)))


class Metric(NamedTuple):
    samples: Callable[[Values], Floats]
    """What a CDF shows: (realization,) or (realization, user)."""
    name: str
    name_of_estimate: str
    unit: str = SE_UNIT
    estimator: Callable[[Values], Estimate] | None = None
    """By default the mean of the samples."""
    lower_is_better: bool = False
    pooled_level: float | None = None
    """If its estimate is a quantile of the SE of all networks' users together, the level."""

    def per_network(self, values: Values) -> Floats:
        """(realization,) The mean over a network's users, or NaN if it has no value."""
        samples = self.samples(values)
        return np.ma.masked_invalid(samples.reshape(len(samples), -1)).mean(axis=1).filled(np.nan)

    def estimate(self, values: Values) -> Estimate:
        if self.estimator:
            return self.estimator(values)
        means = self.per_network(values)
        means = means[~np.isnan(means)]
        return mean_estimate(means) if len(means) else Estimate(np.nan, np.nan, np.nan)


def _of(variable: str) -> Callable[[Values], Floats]:
    return lambda values: np.asarray(values[variable], dtype=float)


def _se(values: Values) -> Floats:
    se = _of("se")(values)
    return se[:, ~np.isnan(se[0])]


measured_samples = _of(MEASURED)
METRICS = {
    "se": Metric(_se, "Per-user SE", "Mean per-user SE"),
    "min_se": Metric(_of("min_se"), "Min SE", "Mean min SE"),
    "sum_se": Metric(lambda values: _se(values).sum(axis=1), "Sum SE", "Mean sum SE"),
    "se_5th": Metric(
        lambda values: np.quantile(_se(values), 0.05, axis=1),
        "95%-likely SE of a network",
        "95%-likely SE",
        estimator=lambda values: quantile_estimate(_se(values), 0.05),
        pooled_level=0.05,
    ),
    "power_w": Metric(_of("power_w"), "Data power", "Mean data power", "W", lower_is_better=True),
    "feasible": Metric(
        _of("feasible"),
        "Feasible",
        "Share of feasible networks",
        "",
        lambda values: share_estimate(_of("feasible")(values)),
    ),
    "gap": Metric(
        measured_samples, "Proven relative gap", "Mean proven relative gap", "", None, True
    ),
    "optimum_share": Metric(measured_samples, "Share of the optimum", "Mean share", ""),
}


def mbps_per_se(settings: Settings) -> float:
    """The SE already allows for the pilots, so throughput is SE times bandwidth."""
    return float(settings["bandwidth_hz"] / 1e6)
