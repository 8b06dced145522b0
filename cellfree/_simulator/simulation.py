"""Section II of the paper, signal by signal. It shares no algebra with the closed form."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from cellfree._arrays import Complexes, Floats
from cellfree._checks import positive_number, power_per_user, whole_number
from cellfree._limits import MIN_BLOCKS
from cellfree._receivers.choice import make_receiver
from cellfree._system_model.estimation import pilot_energy
from cellfree._system_model.network import Network
from cellfree._system_model.streams import Purpose, stream

# Complex values in the largest array of a chunk: 16 MB, unless one block alone is larger.
CHUNK_VALUES = 2**20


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
    receiver = make_receiver(network, weights)
    power_w = power_per_user("power_w", power_w, network.users, or_zero=True)
    blocks = whole_number("blocks", blocks, MIN_BLOCKS)
    if positive_number("confidence", confidence) >= 1:
        raise ValueError(f"confidence must be below 1, not {confidence!r}")
    receiver.adapt(power_w)
    rng = stream(Purpose.FADING, seed, realization, network.gain.shape)
    link = _Link(network, power_w, receiver.weights(), rng)

    total, products = np.zeros((5, network.users)), np.zeros((5, 5, network.users))
    for start in range(0, blocks, link.blocks_per_chunk):
        samples = link.sample(min(link.blocks_per_chunk, blocks - start))
        total += samples.sum(axis=1)
        products += np.einsum("ibk,jbk->ijk", samples, samples)
    mean = total / blocks
    covariance_of_mean = (products / blocks - mean[:, None] * mean) / (blocks - 1)
    return _estimate(network, mean, covariance_of_mean, confidence)


class _Link:
    """The transmitters, the channel, the APs and the central unit. Noise has unit power."""

    def __init__(
        self, network: Network, power_w: Floats, weights: Floats, rng: np.random.Generator
    ) -> None:
        self._rng = rng
        self._amplitude = np.sqrt(power_w)
        self._psi = network.pilots
        if self._psi.ndim == 1:
            self._psi = np.equal.outer(np.arange(network.pilot_length), self._psi).astype(complex)
        self._pilot_amplitude = math.sqrt(pilot_energy(network))
        beta = network.gain / network.noise_power_w
        # The MMSE coefficient c_mk: the covariance of h and y over the variance of y.
        leakage = np.abs(self._psi.conj().T @ self._psi) ** 2
        c = self._pilot_amplitude * beta / (self._pilot_amplitude**2 * (beta @ leakage) + 1)
        # From here on a row is one antenna of one AP.
        self._fading_std, self._c, self._u = (
            np.repeat(array, network.antennas, axis=0) for array in (np.sqrt(beta), c, weights)
        )
        values_per_block = len(self._c) * max(network.users, network.pilot_length)
        self.blocks_per_chunk = max(1, CHUNK_VALUES // values_per_block)

    def sample(self, blocks: int) -> Floats:
        """(5, block, user): a user's own gain (real, imaginary) and three powers."""
        antennas, users = self._c.shape
        h = self._fading_std * self._gaussian(blocks, antennas, users)

        pilot_noise = self._gaussian(blocks, antennas, len(self._psi))
        received_pilots = self._pilot_amplitude * (h @ self._psi.conj().T) + pilot_noise
        h_hat = self._c * (received_pilots @ self._psi)

        combiner = (self._u * h_hat).conj().mT  # MRC at each AP, then the weighted sum
        gains = (combiner @ h) * self._amplitude  # from user i's symbol to r_k
        own = gains.diagonal(axis1=1, axis2=2)
        symbols = np.exp(2j * np.pi * self._rng.random((blocks, users)))
        interference = np.matvec(gains * (1 - np.eye(users)), symbols)
        noise = np.matvec(combiner, self._gaussian(blocks, antennas))
        return np.array([own.real, own.imag, *(np.abs([own, interference, noise]) ** 2)])

    def _gaussian(self, *shape: int) -> Complexes:
        parts = self._rng.normal(scale=math.sqrt(0.5), size=(*shape, 2))
        return parts.view(np.complex128)[..., 0]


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
