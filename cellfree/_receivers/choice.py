"""The table of receivers, and the SINR that a network's own gives."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.typing import ArrayLike

from cellfree._arrays import Floats
from cellfree._checks import one_per_user
from cellfree._receivers.centralized_mmse import CentralizedMmse
from cellfree._receivers.interface import Receiver
from cellfree._receivers.local_mmse import local_mmse
from cellfree._receivers.maximum_ratio import maximum_ratio
from cellfree._receivers.weights import checked_weights, equal_weights
from cellfree._settings.declared import SETTINGS
from cellfree._system_model.network import Network, checked_network
from cellfree._system_model.pilots import pilot_groups


class Scheme(NamedTuple):
    build: Callable[[Network, Floats | None], Receiver]
    """It takes weights to hold fixed, or None for the optimal ones."""
    needs_orthogonal_pilots: bool = True
    has_weights: bool = True
    is_sampled: tuple[bool, bool] = (False, False)
    """Without correlated antennas, and with them."""


RECEIVERS = {
    "mr": Scheme(maximum_ratio, needs_orthogonal_pilots=False),
    "local-mmse": Scheme(local_mmse, is_sampled=(False, True)),
    "centralized-mmse": Scheme(CentralizedMmse, has_weights=False, is_sampled=(True, True)),
}


def make_receiver(network: Network, weights: ArrayLike | None) -> Receiver:
    checked_network(network)
    is_equal = isinstance(weights, str) and SETTINGS["weights"].check(weights) == "equal"
    is_orthogonal = network.pilots.ndim == 1 or pilot_groups(network.pilots) is not None
    check_scheme(network.combining, is_equal, is_orthogonal)
    if weights is None or isinstance(weights, str):
        fixed = equal_weights(network) if is_equal else None
    else:
        fixed = checked_weights(network, weights)
    return RECEIVERS[network.combining].build(network, fixed)


def check_scheme(name: str, has_equal_weights: bool, has_orthogonal_pilots: bool) -> None:
    if has_equal_weights and not RECEIVERS[name].has_weights:
        raise ValueError(f"{name} has no weights to choose, so they cannot be equal")
    if RECEIVERS[name].needs_orthogonal_pilots and not has_orthogonal_pilots:
        raise ValueError(
            f"{name} needs orthogonal pilots, shared or not: with others, the paper's estimator "
            "leaves errors that correlate with other users' estimates"
        )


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
    receiver = make_receiver(network, weights)
    return receiver.adapt(one_per_user("power_w", power_w, network.users, or_zero=True))
