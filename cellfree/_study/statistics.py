"""Confidence intervals. Realizations are the independent samples; a network's users are not."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from cellfree._arrays import Floats

CONFIDENCE = 0.95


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
    return Estimate(
        value, *np.quantile(samples, np.clip([level - margin, level + margin], 0, 1)).tolist()
    )


def share_estimate(outcomes: Floats) -> Estimate:
    """The share of ones, with Wilson's interval, which has a width at 0 and 1 too."""
    share, count, z = (
        float(outcomes.mean()),
        len(outcomes),
        NormalDist().inv_cdf((1 + CONFIDENCE) / 2),
    )
    centre = (share + z**2 / (2 * count)) / (1 + z**2 / count)
    margin = (
        z * math.sqrt(share * (1 - share) / count + (z / (2 * count)) ** 2) / (1 + z**2 / count)
    )
    return Estimate(share, min(share, max(centre - margin, 0)), max(share, min(centre + margin, 1)))
