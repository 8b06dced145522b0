"""The choice of weights at the central unit, and the SINR that follows."""

from collections.abc import Callable
from typing import Protocol

from numpy.typing import ArrayLike

from cellfree._physics.arrays import Floats, choice, power_per_user
from cellfree._physics.coupling import Coupling, checked_weights, fixed_coupling, unit_columns
from cellfree._physics.network import Network, checked_network
from cellfree._physics.optimal_receiver import OptimalReceiver


class Receiver(Protocol):
    def adapt(self, power_w: Floats) -> Floats:
        """Choose the weights for these powers, and return the SINRs."""

    def coupling(self) -> Coupling:
        """The paper's a, b and c for the current weights."""

    def weights(self) -> Floats:
        """The current (ap, user) weights u, in unit-norm columns."""


class FixedReceiver:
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


def _equal_receiver(network: Network) -> Receiver:
    return FixedReceiver(network, unit_columns(network.active.astype(float)))


RECEIVERS: dict[str, Callable[[Network], Receiver]] = {
    "optimal": OptimalReceiver,
    "equal": _equal_receiver,
}


def make_receiver(network: Network, weights: ArrayLike | None) -> Receiver:
    checked_network(network)
    if weights is None:
        return OptimalReceiver(network)
    if isinstance(weights, str):
        return RECEIVERS[choice("weights", weights, RECEIVERS)](network)
    return FixedReceiver(network, checked_weights(network, weights))


def sinr(network: Network, power_w: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """Every user's SINR in the paper's closed form.

    Parameters
    ----------
    network : Network
    power_w : float or (user,) array
        Data powers eta. They may exceed the network's cap.
    weights : (ap, user) array, "optimal" or "equal", optional
        The weights u, at any scale. Those of blocked or non-serving links count as zero.
        By default, the optimal ones for these powers.

    Returns
    -------
    (user,) array
        Linear, not dB.

    Notes
    -----
    With L antennas per AP and the paper's nu, D and R, SINR_k is

        eta_k (u_k^T nu_kk)^2
        / (sum_{i != k} eta_i (u_k^T nu_ki)^2 + u_k^T (sum_i eta_i D_ki + R_k) u_k / L).
    """
    receiver = make_receiver(network, weights)
    return receiver.adapt(power_per_user("power_w", power_w, network.users, or_zero=True))
