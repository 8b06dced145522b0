"""Powers that were found elsewhere: their unit, and what to do with those over a cap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, Indices, from_db
from cellfree._control.caps import CAP_TOLERANCE
from cellfree._downlink.precoders import CentralPrecoders, precoders_of
from cellfree._schemes.table import SCHEMES
from cellfree._system_model.network import Network

POWER_UNITS = ("w", "mw", "dbm", "share")
OVER_CAP = ("refuse", "scale", "clip")


class Fitted(NamedTuple):
    power_w: Floats
    over_cap: Indices
    """(realization,) How many caps the given powers exceeded."""


def shape_of_powers(network: Network) -> tuple[int, ...]:
    """Local precoders take a power for each link, and all else one for each user."""
    has_links = network.direction == "downlink" and SCHEMES[network.scheme].has_weights
    return network.gain.shape if has_links else (network.users,)


def fitted(
    networks: Sequence[Network], given: Floats, unit: str, over_cap: str, first: int = 0
) -> Fitted:
    """A stack of powers in W and within the caps. Its realizations count from `first`.

    One network can stand for all, if they have its caps and no centralized precoders.
    """
    is_uplink, has_links = networks[0].direction == "uplink", given.ndim == 3
    cap_w = np.array([n.power_cap_w if is_uplink else n.max_ap_power_w for n in networks])
    if unit == "share" and not (is_uplink or has_links):
        raise ValueError(
            "with centralized precoders a user has no cap of its own to take a share of; "
            "give the powers in W, mW or dBm"
        )
    if unit == "share":
        power_w = given * (cap_w[..., None] if has_links else cap_w)
    elif unit == "dbm":
        power_w = from_db(given) / 1000
    else:
        power_w = given / 1000 if unit == "mw" else given
    if not (is_valid := np.isfinite(power_w) & (power_w >= 0)).all():
        at, *place = np.argwhere(~is_valid)[0]
        who = f"AP {place[0]} for user {place[1]}" if has_links else f"user {place[0]}"
        value = given[at, *place]
        hint = "; if these are dBm, say so with powers_unit" if value < 0 else ""
        raise ValueError(f"realization {first + at}: the power of {who} is {value:g}{hint}")

    if is_uplink or has_links:
        load_w = power_w.sum(axis=2) if has_links else power_w
    else:
        load_w = np.array([_shares(n) @ each for n, each in zip(networks, power_w, strict=True)])
    fullness = load_w / cap_w
    is_over = fullness > 1 + CAP_TOLERANCE
    if over_cap == "refuse" and is_over.any():
        at, index = np.argwhere(is_over)[0]
        network = networks[min(at, len(networks) - 1)]
        raise ValueError(_complaint(network, is_over, first + at, index, load_w[at, index]))
    # Centralized precoders draw on all APs at once, so they can only be scaled together.
    if over_cap == "scale" or not (is_uplink or has_links):
        fullness = fullness.max(axis=1, keepdims=True)
    excess = np.maximum(fullness, 1)
    power_w = power_w / (excess[..., None] if has_links else excess)
    return Fitted(np.minimum(power_w, cap_w) if is_uplink else power_w, is_over.sum(axis=1))


def _shares(network: Network) -> Floats:
    precoders = precoders_of(network)
    assert isinstance(precoders, CentralPrecoders)
    return precoders.shares(precoders.usual_weights)


def _complaint(network: Network, is_over: np.ndarray, at: int, index: int, load_w: float) -> str:
    if network.direction == "uplink":
        what, who, cap_w = "powers", f"user {index}", network.power_cap_w[index]
    else:
        what, who, cap_w = "APs' loads", f"AP {index}", network.max_ap_power_w[index]
    cause = "Check powers_unit"
    if what == "powers" and load_w <= network.max_power_w[index] * (1 + CAP_TOLERANCE):
        cause = f"split_power divides the cap by the {network.antennas} antennas; set it to false"
    return (
        f"{is_over.sum():,} of {is_over.size:,} {what} exceed their cap, first that of {who} in "
        f"realization {at}: {load_w:g} W against {cap_w:g} W. {cause}, or set over_cap to scale "
        "or clip"
    )
