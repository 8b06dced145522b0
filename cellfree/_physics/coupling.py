"""The paper's closed-form SINR for weights that are held fixed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cellfree._physics.arrays import Floats, real_array
from cellfree._physics.network import Network
from cellfree._physics.pilots import pilot_overlap


class Coupling(NamedTuple):
    """How powers eta set the SINRs under fixed weights: 1 / SINR = (F eta + c) / eta."""

    interference: Floats
    """(user, user) F, the paper's a + b."""
    noise_w: Floats
    """(user,) The paper's c."""

    def inverse_sinr(self, power_w: Floats) -> Floats:
        return (self.interference.dot(power_w) + self.noise_w) / power_w

    def sinr(self, power_w: Floats) -> Floats:
        return power_w / (self.interference.dot(power_w) + self.noise_w)

    def relative_to(self, unit_w: Floats) -> "Coupling":
        """The same coupling, for powers that are measured in a unit per user."""
        return Coupling(self.interference * (unit_w / unit_w[:, None]), self.noise_w / unit_w)


def estimate_quality(network: Network, contaminated_gain: Floats) -> Floats:
    """q = nu / beta^2, from sum_i gain_mi |psi_k^H psi_i|^2. Unlike nu / beta it is never 0 / 0."""
    pilot_energy = network.pilot_power_w * network.pilot_length
    return network.noise_power_w / (contaminated_gain + network.noise_power_w / pilot_energy)


def fixed_coupling(network: Network, weights: Floats) -> Coupling:
    """The paper's a, b and c for (ap, user) weights u, with beta = gain / noise."""
    beta = network.gain / network.noise_power_w
    overlap = pilot_overlap(network.pilots)
    weighted = weights * beta * estimate_quality(network, network.gain @ overlap)
    coherent = overlap * (weighted.T @ beta) ** 2  # (u_k^T nu_ki)^2
    signal = coherent.diagonal().copy()
    if not signal.all():
        raise ValueError(f"weights: those of user {signal.argmin()} pick up none of its signal")
    np.fill_diagonal(coherent, 0)
    spread = weighted * weights * beta / network.antennas  # u_mk^2 nu_mk / L
    return Coupling((coherent + spread.T @ beta) / signal[:, None], spread.sum(axis=0) / signal)


def unit_columns(weights: Floats) -> Floats:
    """Scale each column to unit norm, in place."""
    weights *= 1 / np.sqrt(np.vecdot(weights.T, weights.T))
    return weights


def checked_weights(network: Network, weights: ArrayLike) -> Floats:
    """The user's weights, with zero wherever a link is blocked or not serving."""
    matrix = real_array("weights", weights)
    if matrix.shape != network.gain.shape:
        raise ValueError(
            f"weights must have the shape of gain, {network.gain.shape}, not {matrix.shape}"
        )
    if len(stray := np.argwhere(~np.isfinite(matrix))):
        ap, user = stray[0]
        raise ValueError(f"weights of AP {ap}, user {user} is {matrix[ap, user]}")
    matrix *= network.active
    largest = np.abs(matrix).max(axis=0)
    if not largest.all():
        raise ValueError(f"weights: user {largest.argmin()} has none at an AP that serves it")
    return unit_columns(matrix / largest)
