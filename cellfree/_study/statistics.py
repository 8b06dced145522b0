"""Confidence intervals. Realizations are the independent samples; a network's users are not."""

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
