"""SINRs and their confidence intervals from simulated signals."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import positive_number, whole_number
from cellfree._base.limits import MIN_BLOCKS
from cellfree._costs.model import of_simulation
from cellfree._costs.sizes import size_of
from cellfree._costs.verdict import announce
from cellfree._simulator.downlink import Downlink
from cellfree._simulator.link import Link
from cellfree._simulator.uplink import Uplink
from cellfree._system_model.network import Network, checked_network
from cellfree._system_model.streams import Purpose, stream


@dataclass(frozen=True, eq=False)
class Simulation:
    """Sample moments of the signal from which each user is decoded, and the SINRs that they give.

    Attributes
    ----------
    desired, uncertainty, interference, noise : (user,) arrays
        Powers of the desired signal, the beamforming uncertainty, the other users and the
        noise, in a unit of their own for each user.
    sinr, se : (user,) arrays
        `desired` over the sum of the other three, and the SE in bit/s/Hz. With the ergodic bound,
        the SINR is instead 2^mean - 1, for the mean of log2(1 + SINR given a block's estimates).
    sinr_interval, se_interval : (2, user) arrays
        Lower and upper ends of each user's confidence interval.
    """

    desired: Floats
    uncertainty: Floats
    interference: Floats
    noise: Floats
    sinr: Floats
    se: Floats
    sinr_interval: Floats
    se_interval: Floats


def simulate(
    network: Network,
    power_w: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    blocks: int = 2000,
    confidence: float = 0.95,
    seed: int = 0,
    realization: int = 0,
) -> Simulation:
    """Estimate every user's SINR by sending pilots and data through simulated fading.

    It uses the network's direction, fading and scheme, on blocks that no solve has seen.

    Parameters
    ----------
    network, power_w, weights
        As for `cellfree.sinr`.
    blocks : int
        Coherence blocks, each with its own fading, noise and data symbol. Memory does not
        grow with their number. The downlink draws as many again, to measure the mean power of
        its precoders.
    confidence : float
        Level of the intervals, which come from the delta method. In the downlink they include
        the error of the precoders' measured power, by the jackknife.
    seed, realization : int
        Together they fix the random draws.
    """
    checked_network(network)
    blocks = whole_number("blocks", blocks, MIN_BLOCKS)
    if positive_number("confidence", confidence) >= 1:
        raise ValueError(f"confidence must be below 1, not {confidence!r}")
    announce(of_simulation(size_of(network), blocks))
    rng = stream(Purpose.FADING, seed, realization, network.gain.shape)
    return run_simulation(network, power_w, weights, blocks, rng, confidence)


def run_simulation(
    network: Network,
    power_w: ArrayLike,
    weights: ArrayLike | None,
    blocks: int,
    rng: np.random.Generator,
    confidence: float = 0.95,
) -> Simulation:
    """`simulate` for checked settings, whose cost has been announced."""
    link: Link
    if network.direction == "downlink":
        link = Downlink(network, power_w, weights, rng, blocks)
    else:
        link = Uplink(network, power_w, weights, rng)
    means, covariance = _moments(link, blocks)
    quantile = NormalDist().inv_cdf((1 + confidence) / 2)
    estimate = _ergodic if link.is_ergodic else _use_and_then_forget
    sinr, interval = estimate(means, covariance, quantile)
    interval = interval.clip(min=0)
    desired, uncertainty, interference, noise = _powers(means[0])
    return Simulation(
        desired=desired,
        uncertainty=uncertainty,
        interference=interference,
        noise=noise,
        sinr=sinr,
        se=network.spectral_efficiency(sinr),
        sinr_interval=interval,
        se_interval=network.spectral_efficiency(interval),
    )


def _moments(link: Link, blocks: int) -> tuple[Floats, Floats]:
    """(variant, quantity, user) means, and the first variant's covariance of those means."""
    total = products = np.zeros(1)
    for size in link.chunks(blocks):
        samples = link.sample(size)
        total = total + samples.sum(axis=2)
        products = products + np.einsum("ibk,jbk->ijk", samples[0], samples[0])
    means = total / blocks
    return means, (products / blocks - means[0, :, None] * means[0]) / (blocks - 1)


def _powers(mean: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    real, imaginary, own_power, interference, noise = mean[:5]
    desired = real**2 + imaginary**2
    return desired, own_power - desired, interference, noise


def _use_and_then_forget(
    means: Floats, covariance: Floats, quantile: float
) -> tuple[Floats, Floats]:
    desired, uncertainty, interference, noise = _powers(means.swapaxes(0, 1))
    disturbance = uncertainty + interference + noise
    sinr, *of_variants = desired / disturbance
    real, imaginary = means[0, :2]
    slope = np.array([2 * real * (1 + sinr), 2 * imaginary * (1 + sinr), -sinr, -sinr, -sinr])
    variance = np.einsum("ik,ijk,jk->k", slope, covariance, slope) / disturbance[0] ** 2
    if of_variants:  # the jackknife's estimate
        variance += (len(of_variants) - 1) * np.var(of_variants, axis=0)
    margin = quantile * np.sqrt(variance.clip(min=0))
    return sinr, np.array([sinr - margin, sinr + margin])


def _ergodic(means: Floats, covariance: Floats, quantile: float) -> tuple[Floats, Floats]:
    rate, margin = means[0, -1], quantile * np.sqrt(covariance[-1, -1].clip(min=0))
    return np.expm1(rate), np.expm1([rate - margin, rate + margin])
