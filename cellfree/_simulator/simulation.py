"""SINRs and their confidence intervals from simulated signals."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import one_per_user, positive_number, whole_number
from cellfree._base.limits import MIN_BLOCKS
from cellfree._costs.model import of_simulation
from cellfree._costs.sizes import size_of
from cellfree._costs.verdict import announce
from cellfree._simulator.link import Link
from cellfree._system_model.network import Network, checked_network
from cellfree._system_model.streams import Purpose, stream
from cellfree._uplink.receivers.choice import make_receiver


@dataclass(frozen=True, eq=False)
class Simulation:
    """Sample moments of the combined signals r_k, and the SINRs that they give.

    Attributes
    ----------
    desired, uncertainty, interference, noise : (user,) arrays
        Powers of the desired signal, the beamforming uncertainty, the other users and the
        noise, in a unit of their own for each user.
    sinr, se : (user,) arrays
        `desired` over the sum of the other three, and the SE in bit/s/Hz.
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
    """Estimate every user's SINR by sending pilots and data through Rayleigh fading.

    It uses the network's correlation and receiver, on blocks that no receiver has seen.

    Parameters
    ----------
    network, power_w, weights
        As for `cellfree.sinr`.
    blocks : int
        Coherence blocks, each with its own fading, noise and data symbol. Memory does not
        grow with their number.
    confidence : float
        Level of the intervals, which come from the delta method.
    seed, realization : int
        Together they fix the random draws.
    """
    checked_network(network)
    power_w = one_per_user("power_w", power_w, network.users, or_zero=True)
    blocks = whole_number("blocks", blocks, MIN_BLOCKS)
    if positive_number("confidence", confidence) >= 1:
        raise ValueError(f"confidence must be below 1, not {confidence!r}")
    announce(of_simulation(size_of(network), blocks))
    rng = stream(Purpose.FADING, seed, realization, network.gain.shape)
    return run_simulation(network, power_w, weights, blocks, rng, confidence)


def run_simulation(
    network: Network,
    power_w: Floats,
    weights: ArrayLike | None,
    blocks: int,
    rng: np.random.Generator,
    confidence: float = 0.95,
) -> Simulation:
    """`simulate` for checked arguments, whose cost has been announced."""
    receiver = make_receiver(network, weights)
    receiver.adapt(power_w)
    link = Link(network, power_w, receiver.weights(), rng)

    total, products = np.zeros((5, network.users)), np.zeros((5, 5, network.users))
    for start in range(0, blocks, link.blocks_per_chunk):
        samples = link.sample(min(link.blocks_per_chunk, blocks - start))
        total += samples.sum(axis=1)
        products += np.einsum("ibk,jbk->ijk", samples, samples)
    mean = total / blocks
    covariance_of_mean = (products / blocks - mean[:, None] * mean) / (blocks - 1)
    return _estimate(network, mean, covariance_of_mean, confidence)


def _estimate(network: Network, mean: Floats, covariance: Floats, confidence: float) -> Simulation:
    real, imaginary, own_power, interference, noise = mean
    desired = real**2 + imaginary**2
    uncertainty = own_power - desired
    disturbance = uncertainty + interference + noise
    sinr = desired / disturbance

    slope = np.array([2 * real * (1 + sinr), 2 * imaginary * (1 + sinr), -sinr, -sinr, -sinr])
    variance = np.einsum("ik,ijk,jk->k", slope, covariance, slope) / disturbance**2
    margin = NormalDist().inv_cdf((1 + confidence) / 2) * np.sqrt(variance.clip(min=0))
    interval = np.array([sinr - margin, sinr + margin]).clip(min=0)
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
