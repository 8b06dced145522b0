"""The paper's receiver, maximum ratio without correlation, under weights that are given."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._system_model.estimation import estimate_quality
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_overlap
from cellfree._uplink.receivers.interface import Receiver


class FixedReceiver(Receiver):
    """Weights that stay as they are, whatever the powers."""

    def __init__(self, network: Network, weights: Floats) -> None:
        self._weights = weights
        self._coupling = fixed_coupling(network, weights)

    def adapt(self, power_w: Floats) -> Floats:
        return self._coupling.sinr(power_w)

    def coupling(self) -> Coupling:
        return self._coupling

    def weights(self) -> Floats:
        return self._weights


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
