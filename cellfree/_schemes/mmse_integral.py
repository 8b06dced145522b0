"""An MMSE combiner's moments under uncorrelated Rayleigh fading, without sampling.

An AP with L antennas sees a stream per pilot, of power a_t over white noise. Let g_t be the MMSE
output SINR of stream t per unit of its own power. Gao, Smith and Clark (1998) show that

    Pr[g_t > x] = Pr[Poisson(x) + sum_{s != t} Bernoulli(a_s x / (1 + a_s x)) < L].

The probability that such a sum is n is x^n / Z(x) times a constant, with
Z(x) = e^x prod_s (1 + a_s x). So only the constants need a recursion over the streams, once per
AP. Let c_t and c_ts be those for n = L - 1 without stream t, and without t and s. With
q_s = 1 / (1 + a_s x) and K = x^L / Z, g_t then has the density in log x

    K (c_t + sum_{s != t} a_s c_ts q_s) / q_t.

Every moment below is a sum of positive terms against K, which is log-concave and analytic: the
trapezoid rule in log x converges geometrically.
"""

import math
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._native.choice import kernel

# The integrand is cut where it has fallen by this many nepers.
DEPTH = 28
VALUES_AT_ONCE = 2**17


class Moments(NamedTuple):
    """Of the combiner v = (sum_s a_s h_s h_s^H + I)^-1 h_t, by AP and stream t."""

    gain: Floats
    """A = E[v^H h_t]."""
    by_stream: Floats
    """(ap, t, s) E|v^H h_s|^2, and for s = t the variance."""
    by_noise: Floats
    """E|v|^2."""


def moments(snr: Floats, antennas: int) -> Moments:
    """`snr` holds the a_t as (ap, stream). A stream may have none."""
    nodes = np.exp(log_nodes(float(snr.sum(axis=1).max()), snr.shape[1], antennas))
    aps, streams = snr.shape
    if core := kernel():
        found = Moments(np.empty(snr.shape), np.empty((aps, streams, streams)), np.empty(snr.shape))
        core.mmse_moments(np.ascontiguousarray(snr), antennas, nodes, *found)
        return found
    step = max(1, VALUES_AT_ONCE // (streams * max(len(nodes), streams, min(streams, antennas))))
    parts = [_moments(snr[ap : ap + step], antennas, nodes) for ap in range(0, len(snr), step)]
    return Moments(*map(np.concatenate, zip(*parts, strict=True)))


def log_nodes(total_snr: float, streams: int, antennas: int) -> Floats:
    """The slope of log K is L less the mean of the sum, which bounds both of its tails."""

    def left_end(order: int, mode: float) -> float:
        return math.log(mode) - DEPTH / order - min(1, math.sqrt(2 * DEPTH / order))

    low = left_end(antennas, antennas / (1 + 2 * total_snr))
    if (spare := antennas - streams - 2) > 0:
        low = max(low, left_end(spare, spare))
    high = math.log(antennas + 2 + math.sqrt(2 * DEPTH * (antennas + 2)) + DEPTH)
    step = 0.85 / math.sqrt(antennas + 6)
    return high - step * np.arange(math.ceil((high - low) / step) + 1)


def _moments(a: Floats, antennas: int, x: Floats) -> Moments:
    q = 1 / (1 + a[..., None] * x)
    log_k = antennas * np.log(x) - x + np.log(q).sum(axis=1)
    k = np.exp(log_k - log_k.max(axis=1, keepdims=True))
    single, pair = _constants(a, antennas, x[log_k.argmax(axis=1)])

    # The density of g_t times q_t, on the nodes. Its scale is lost, and restored by `mass`.
    density = (single[..., None] + (pair * a[:, None]) @ q) * k[:, None]
    error, gain = density.sum(axis=2), density @ x
    mass = error + a * gain
    error, gain = error / mass, gain / mass
    # Either variance is a difference; the one of the smaller quantity keeps its digits.
    density *= q
    is_strong = error < 0.5
    of_error = (density.sum(axis=2) / mass - error**2) / np.where(is_strong, a, 1) ** 2
    variance = np.where(is_strong, of_error, density @ x**2 / mass - gain**2)

    weighted = q * (k * x)[:, None]
    by_stream = pair * (weighted @ q.mT) / mass[..., None]
    streams = np.arange(a.shape[1])
    by_stream[:, streams, streams] = variance.clip(min=0)
    return Moments(gain, by_stream, single * weighted.sum(axis=2) / mass)


def _constants(a: Floats, antennas: int, mode: Floats) -> tuple[Floats, Floats]:
    """c_t as (ap, t) and c_ts as (ap, t, s), up to a factor per AP.

    They are found as probabilities at the mode of K, where nothing overflows.
    """
    aps, streams = a.shape
    off = 1 / (1 + a.T * mode)
    on = a.T * mode * off
    counts = min(streams, antennas)
    # rest[s][j] is the probability that Poisson and the streams from s on make up L - 1 - j.
    wanted = antennas - 1 - np.arange(counts)
    log_poisson = np.outer(wanted, np.log(mode)) - [[math.lgamma(n + 1)] for n in wanted]
    rest = np.zeros((streams + 1, counts + 1, aps))
    rest[-1, :-1] = np.exp(log_poisson - log_poisson.max(axis=0))
    for s in reversed(range(streams)):
        rest[s, :-1] = off[s] * rest[s + 1, :-1] + on[s] * rest[s + 1, 1:]

    # first[0] is the distribution of the streams before s, and first[t + 1] that without t.
    first = np.zeros((streams + 1, counts, aps))
    first[0, 0] = 1
    constants = np.zeros((streams + 1, streams, aps))
    for s in range(streams):
        known = first[: s + 1]
        constants[: s + 1, s] = (known * rest[s + 1, :-1]).sum(axis=1) * off[s]
        first[s + 1] = first[0]
        raised = known[:, :-1] * on[s]
        known *= off[s]
        known[:, 1:] += raised
    pair = constants[1:] * off[:, None]
    return constants[0].T, (pair + pair.swapaxes(0, 1)).transpose(2, 0, 1)
