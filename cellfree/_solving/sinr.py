"""`cellfree.sinr`."""

from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import one_per_user
from cellfree._system_model.network import Network, checked_network
from cellfree._uplink.receivers.choice import make_receiver


def sinr(network: Network, power_w: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """Every user's SINR under the network's receiver, as the use-and-then-forget bound.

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
    MMSE combiners are those for these powers. With maximum ratio, L uncorrelated antennas per
    AP and the paper's nu, D and R, SINR_k is

        eta_k (u_k^T nu_kk)^2
        / (sum_{i != k} eta_i (u_k^T nu_ki)^2 + u_k^T (sum_i eta_i D_ki + R_k) u_k / L).
    """
    checked_network(network)
    receiver = make_receiver(network, weights)
    return receiver.adapt(one_per_user("power_w", power_w, network.users, or_zero=True))
