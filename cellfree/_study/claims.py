"""The paper's claims as tests on the result datasets."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.stats
import xarray as xr

from cellfree._base.arrays import Floats
from cellfree._study.metrics import CONFIDENCE, LEAST_RESAMPLED, Estimate

Datasets = Mapping[str, xr.Dataset]
RESAMPLES = 2000
MORE_APS = {"aps": 500, "users": 50, "antennas": 5}
MORE_ANTENNAS = {"aps": 250, "users": 50, "antennas": 10}
SMALLER = {"aps": 500, "users": 25, "antennas": 1}
LARGER = {"aps": 1000, "users": 50, "antennas": 1}


class NotRunError(LookupError):
    """The results lack what a claim is about. The message says what."""


class Finding(NamedTuple):
    estimate: Estimate | None
    verdict: str


@dataclass(frozen=True)
class Claim:
    statement: str
    quantity: str
    experiment: str
    measure: Callable[[xr.Dataset], Estimate]
    holds_within: tuple[float, float]

    def judge(self, datasets: Datasets) -> Finding:
        """A claim holds if its whole interval is in range, and fails if none of it is."""
        if self.experiment not in datasets:
            return Finding(None, f"not run: no experiment `{self.experiment}`")
        try:
            estimate = self.measure(datasets[self.experiment])
        except NotRunError as lack:
            return Finding(None, f"not run: `{self.experiment}` {lack}")
        low, high = self.holds_within
        if low < estimate.low and estimate.high < high:
            return Finding(estimate, "holds")
        if estimate.high <= low or high <= estimate.low:
            return Finding(estimate, "does not hold")
        return Finding(estimate, "inconclusive")


def _bootstrap(statistic: Callable[..., Any], *samples: Floats) -> Estimate:
    """Resample the first axis of each sample on its own. What shares a row stays paired."""
    value = float(statistic(*samples))
    if min(map(len, samples)) < LEAST_RESAMPLED:
        return Estimate(value, np.nan, np.nan)
    interval = scipy.stats.bootstrap(
        [np.arange(len(sample)) for sample in samples],
        lambda *rows: statistic(*(sample[row] for sample, row in zip(samples, rows, strict=True))),
        n_resamples=RESAMPLES,
        batch=50,
        vectorized=False,
        method="percentile",
        confidence_level=CONFIDENCE,
        rng=0,
    ).confidence_interval
    return Estimate(value, float(interval.low), float(interval.high))


def _samples(dataset: xr.Dataset, variable: str, **settings: Any) -> Floats:
    """One scenario's values by realization, from the paper's method or one as accurate."""
    methods = [name for name in ("apg", "exact", "gp") if name in dataset.method]
    if not methods:
        raise NotRunError("has none of apg, exact and gp")
    matches = [
        index
        for index, scenario in enumerate(json.loads(dataset.attrs["settings"]))
        if all(scenario[name] == value for name, value in settings.items())
    ]
    if len(matches) != 1:
        wanted = ", ".join(f"{name} {value}" for name, value in settings.items())
        raise NotRunError(f"has {len(matches)} scenarios with {wanted}")
    return dataset[variable].isel(scenario=matches[0]).sel({"method": methods[0]}).to_numpy()


def _apg_over_gp(dataset: xr.Dataset, variable: str) -> Floats:
    """(realization, scenario) ratios on the same networks."""
    if "apg" not in dataset.method or "gp" not in dataset.method:
        raise NotRunError("lacks apg or gp")
    values = dataset[variable].transpose("method", "realization", "scenario")
    return (values.sel({"method": "apg"}) / values.sel({"method": "gp"})).to_numpy()


def _shortfall_percent(dataset: xr.Dataset) -> Estimate:
    return _bootstrap(np.mean, 100 * (1 - _apg_over_gp(dataset, "min_se")))


def _speed_up(dataset: xr.Dataset) -> Estimate:
    ratios = 1 / _apg_over_gp(dataset, "seconds")
    return _bootstrap(lambda sample: np.median(sample, axis=0).min(), ratios)


def _fall_percent(dataset: xr.Dataset) -> Estimate:
    means = (np.nanmean(_samples(dataset, "se", **size), axis=1) for size in (SMALLER, LARGER))
    return _bootstrap(lambda smaller, larger: 100 * (1 - larger.mean() / smaller.mean()), *means)


def _span(dataset: xr.Dataset) -> Estimate:
    def widest(*scenarios: Floats) -> float:
        return max(float(np.ptp(np.quantile(se, [0.05, 0.95]))) for se in scenarios)

    sizes = (SMALLER, LARGER)
    return _bootstrap(widest, *(_samples(dataset, "se", **s)[:, : s["users"]] for s in sizes))


def _least_shrinkage(dataset: xr.Dataset) -> Estimate:
    curves = []
    for aps in np.unique(dataset.aps).tolist():
        antennas = np.unique(dataset.antennas[dataset.aps == aps]).tolist()
        if len(antennas) >= 3:
            min_se = [_samples(dataset, "min_se", aps=aps, antennas=count) for count in antennas]
            gain_per_antenna = np.diff(np.transpose(min_se)) / np.diff(antennas)
            curves.append(-np.diff(gain_per_antenna))
    if not curves:
        raise NotRunError("has no curve over three antenna counts")
    return _bootstrap(lambda *drops: min(drop.mean(axis=0).min() for drop in drops), *curves)


def _lead(dataset: xr.Dataset, **settings: Any) -> Estimate:
    sides = (_samples(dataset, "min_se", **side, **settings) for side in (MORE_APS, MORE_ANTENNAS))
    return _bootstrap(
        lambda more_aps, more_antennas: more_aps.mean() - more_antennas.mean(), *sides
    )


def _cap_share_percent(dataset: xr.Dataset) -> Estimate:
    def share(more_aps: Floats, more_antennas: Floats) -> float:
        divided, undivided = more_aps.mean(axis=0) - more_antennas.mean(axis=0)
        return float(100 * (1 - undivided / divided))

    sides = (
        np.transpose([_samples(dataset, "min_se", **side, split_power=s) for s in (True, False)])
        for side in (MORE_APS, MORE_ANTENNAS)
    )
    return _bootstrap(share, *sides)


CLAIMS = (
    Claim(
        "APG reaches almost the objective of GP",
        "mean shortfall in min SE (%)",
        "runtime",
        _shortfall_percent,
        (-1, 1),
    ),
    Claim(
        "APG is faster than GP",
        "median speed-up, in the scenario where it is least",
        "runtime",
        _speed_up,
        (1, np.inf),
    ),
    Claim(
        "Per-user SE falls slightly from (500 APs, 25 users) to (1000, 50)",
        "fall of the mean (%)",
        "cdf",
        _fall_percent,
        (0, 5),
    ),
    Claim(
        "Per-user SE spans about 0.1 bit/s/Hz",
        "5th to 95th percentile, in the wider scenario (bit/s/Hz)",
        "cdf",
        _span,
        (0.05, 0.2),
    ),
    Claim(
        "The gain per added antenna shrinks",
        "least drop from one antenna's gain to the next one's (bit/s/Hz)",
        "antennas",
        _least_shrinkage,
        (0, np.inf),
    ),
    Claim(
        "500 APs x 5 antennas beat 250 x 10",
        "lead in mean min SE (bit/s/Hz)",
        "antennas",
        _lead,
        (0, np.inf),
    ),
)
FOLLOW_UPS = (
    Claim(
        "500 x 5 beat 250 x 10 even if the cap is not divided by the antennas",
        "lead in mean min SE (bit/s/Hz)",
        "power-cap",
        lambda dataset: _lead(dataset, split_power=False),
        (0, np.inf),
    ),
    Claim(
        "Most of the paper's lead comes from dividing the cap",
        "share of the lead (%)",
        "power-cap",
        _cap_share_percent,
        (50, np.inf),
    ),
)
