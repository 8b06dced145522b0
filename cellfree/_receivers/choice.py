"""The table of receivers, and the SINR that a network's own gives."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from cellfree._arrays import Floats
from cellfree._checks import power_per_user
from cellfree._receivers.interface import Receiver
from cellfree._receivers.maximum_ratio import maximum_ratio
from cellfree._receivers.weights import checked_weights, equal_weights
from cellfree._settings.declared import SETTINGS
from cellfree._system_model.network import Network, checked_network

# Each takes the network, and weights to hold fixed or None for the optimal ones.
RECEIVERS: dict[str, Callable[[Network, Floats | None], Receiver]] = {
    "mr": maximum_ratio,
}


def make_receiver(network: Network, weights: ArrayLike | None) -> Receiver:
    checked_network(network)
    if isinstance(weights, str):
        fixed = equal_weights(network) if SETTINGS["weights"].check(weights) == "equal" else None
    else:
        fixed = None if weights is None else checked_weights(network, weights)
    return RECEIVERS[network.combining](network, fixed)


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
