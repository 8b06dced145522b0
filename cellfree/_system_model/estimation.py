"""Channel estimation from the pilots."""

import math
from typing import Any, NamedTuple

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._system_model.network import (
    Network,
    has_line_of_sight,
    has_simple_fading,
    is_correlated,
    pilot_energy_of,
)
from cellfree._system_model.pilots import pilot_overlap


def pilot_energy(network: Network) -> float:
    """The paper's zeta_p T_p."""
    return pilot_energy_of(vars(network))


def estimate_quality(network: Network, contaminated_gain: Floats) -> Floats:
    """q = nu / beta^2, from sum_i gain_mi |psi_k^H psi_i|^2. Unlike nu / beta it is never 0 / 0."""
    return network.noise_power_w / (
        contaminated_gain + network.noise_power_w / pilot_energy(network)
    )


def error_power(network: Network) -> Floats:
    """(ap, user) beta - nu under simple fading. A subtraction would lose a strong link's digits."""
    overlap = pilot_overlap(network.pilots)
    quality = estimate_quality(network, network.gain @ overlap)
    without_own = estimate_quality(network, network.gain @ (overlap - np.eye(network.users)))
    return network.gain / network.noise_power_w * quality / without_own


def scattered_gain(network: Network) -> Floats:
    """(ap, user) The gain of the Rayleigh part of each link, over the noise."""
    beta = network.gain / network.noise_power_w
    return beta if network.rician_factor is None else beta / (1 + network.rician_factor)


def line_of_sight(network: Network) -> Complexes | None:
    """(ap, user, antenna) The vector l of each link without its phase, in units of the noise."""
    if not has_line_of_sight(network):
        return None
    amplitude = np.sqrt(scattered_gain(network) * np.asarray(network.rician_factor))[..., None]
    return amplitude * (1 + 0j if network.steering is None else network.steering)


class Estimator(NamedTuple):
    """MMSE estimation, in units of the noise. Each array is (ap, user, n, n).

    The APs know a line of sight, so all of this is about the Rayleigh part alone.
    With uncorrelated antennas n is 1, and a matrix stands for that multiple of the identity.
    """

    channel: Complexes
    """The covariance R of the channel."""
    observation: Complexes
    """The covariance Psi of the AP's signal on the user's pilot."""
    filter: Complexes
    """W = sqrt(zeta_p T_p) R Psi^-1, from that signal to the estimate."""
    estimate: Complexes
    """The covariance B of the estimate."""

    @classmethod
    def of(cls, network: Network) -> "Estimator":
        beta = scattered_gain(network)[..., None, None]
        shape: Any = network.correlation if is_correlated(network) else np.ones((1, 1), complex)
        channel = beta * shape
        flat = pilot_overlap(network.pilots) @ channel.reshape(network.aps, network.users, -1)
        energy = pilot_energy(network)
        observation = energy * flat.reshape(channel.shape) + np.eye(channel.shape[-1])
        filter = math.sqrt(energy) * np.linalg.solve(observation, channel).conj().mT
        return cls(channel, observation, filter, math.sqrt(energy) * filter @ channel)


def flattened(matrices: Complexes) -> Floats:
    """Hermitian (ap, user, n, n) matrices as real rows, whose dot product is tr(A B)."""
    return np.ascontiguousarray(matrices).reshape(*matrices.shape[:2], -1).view(np.float64)


def trace_products(left: Complexes, right: Complexes) -> Floats:
    """sum_m tr(left_mk right_mi) as (k, i), for Hermitian (ap, user, n, n) matrices."""
    rows, columns = (flattened(side.swapaxes(0, 1)) for side in (left, right))
    return rows.reshape(len(rows), -1) @ columns.reshape(len(columns), -1).T


def estimate_power(network: Network) -> Floats:
    """(ap, user) The mean power of each link's estimate over all antennas, over the noise."""
    if has_simple_fading(network):
        quality = estimate_quality(network, network.gain @ pilot_overlap(network.pilots))
        return network.antennas * quality * (network.gain / network.noise_power_w) ** 2
    estimate, sight = Estimator.of(network).estimate, line_of_sight(network)
    power: Floats = np.linalg.trace(estimate).real * (network.antennas // estimate.shape[-1])
    return power if sight is None else power + np.vecdot(sight, sight).real
