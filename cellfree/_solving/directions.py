"""The table of directions, and the SINR in either."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._control.found import Found, Task
from cellfree._downlink import find as downlink
from cellfree._downlink import methods as downlink_methods
from cellfree._downlink import precoders
from cellfree._own.function import Own
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network, checked_network
from cellfree._uplink import find as uplink
from cellfree._uplink import methods as uplink_methods


class Direction(NamedTuple):
    find: Callable[[Network, Task, Callable[[], Found]], Found]
    """Runs a method in NumPy. Its last argument solves for the max-min optimum."""
    sinr: Callable[[Network, ArrayLike, ArrayLike | None], Floats]
    checked_options: Callable[[Own, str, Settings], dict[str, Any]]
    """The options that a method reads with a scheme. It refuses what would fail later."""
    ignores: tuple[str, ...]
    """The solver settings of the other direction."""


DIRECTIONS = {
    "uplink": Direction(
        uplink.find, uplink.sinr, uplink_methods.checked_options, ("joint_precoding",)
    ),
    "downlink": Direction(
        downlink.find, precoders.sinr, downlink_methods.checked_options, ("weights",)
    ),
}


def sinr(network: Network, power_w: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """Every user's SINR under the network's scheme and bound, by default use-and-then-forget.

    Parameters
    ----------
    network : Network
    power_w : float, (user,) array or (ap, user) array
        Data powers. They may exceed the network's caps. In the downlink, a user's power is all
        that the APs spend on it; local precoders also take a power for each link, with no weights.
    weights : (ap, user) array, "optimal" or "equal", optional
        The weights u, at any scale. Those of blocked or non-serving links count as zero.
        In the uplink they are by default the optimal ones for these powers. In the downlink they
        are the amplitudes in which local precoders share out a user's power; centralized
        precoders take those of a solution, or none.

    Returns
    -------
    (user,) array
        Linear, not dB.

    Notes
    -----
    In the uplink, MMSE combiners are those for these powers eta. With maximum ratio, L uncorrelated
    antennas per AP and the paper's nu, D and R, SINR_k is

        eta_k (u_k^T nu_kk)^2
        / (sum_{i != k} eta_i (u_k^T nu_ki)^2 + u_k^T (sum_i eta_i D_ki + R_k) u_k / L).

    In the downlink, with link powers rho, orthogonal pilots and beta = gain / noise, it is

        L (sum_m sqrt(rho_mk nu_mk))^2
        / (L sum_{i on k's pilot, i != k} (sum_m sqrt(rho_mi nu_mk))^2 + sum_mi rho_mi beta_mk + 1).
    """
    checked_network(network)
    return DIRECTIONS[network.direction].sinr(network, power_w, weights)
