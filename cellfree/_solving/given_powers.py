"""Powers that were found elsewhere: their unit, and what to do with those over a cap."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, Indices, from_db
from cellfree._control.caps import CAP_TOLERANCE
from cellfree._downlink.precoders import CentralPrecoders, precoders_of
from cellfree._schemes.table import SCHEMES
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network

POWER_UNITS = ("w", "mw", "dbm", "share")
OVER_CAP = ("refuse", "scale", "clip")
CAP_SETTINGS = ("direction", "antennas", "max_power_w", "split_power", "max_ap_power_w")


class OverCapError(ValueError):
    """Given powers exceed a cap."""


class Limits(NamedTuple):
    """The caps of networks that are yet to be made. Not enough for centralized precoders."""

    direction: str
    antennas: int
    max_power_w: Floats
    power_cap_w: Floats
    max_ap_power_w: Floats

    @classmethod
    def of(cls, settings: Settings, aps: int, users: int) -> "Limits":
        direction, antennas, user_w, is_split, ap_w = (settings[name] for name in CAP_SETTINGS)
        user_w, ap_w = np.full(users, user_w), np.full(aps, ap_w)
        return cls(direction, antennas, user_w, user_w / (antennas if is_split else 1), ap_w)

    def fullness(self, power_w: Floats) -> tuple[float, float]:
        """Bounds on the largest share of a cap that a stack of powers uses."""
        if self.direction == "downlink" and power_w.ndim == 2:  # the APs share the total somehow
            total_w, cap_w = power_w.sum(axis=1).max(), self.max_ap_power_w
            return total_w / cap_w.sum(), total_w / cap_w.min()
        largest = (_loads_w([self], power_w) / _caps_w([self])).max()
        return largest, largest


class Fitted(NamedTuple):
    power_w: Floats
    over_cap: Indices
    """(realization,) How many caps the given powers exceeded."""


def shape_of_powers(network: Network) -> tuple[int, ...]:
    """Local precoders take a power for each link, and all else one for each user."""
    has_links = network.direction == "downlink" and SCHEMES[network.scheme].has_weights
    return network.gain.shape if has_links else (network.users,)


def fitted(
    networks: Sequence[Network | Limits], given: Floats, unit: str, over_cap: str, first: int = 0
) -> Fitted:
    """A stack of powers in W and within the caps. Its realizations count from `first`.

    One network can stand for all, if they have its caps and no centralized precoders.
    """
    power_w, cap_w = in_watts(networks, given, unit, first), _caps_w(networks)
    is_uplink, has_links = networks[0].direction == "uplink", given.ndim == 3
    fullness = _loads_w(networks, power_w) / cap_w
    is_over = fullness > 1 + CAP_TOLERANCE
    if over_cap == "refuse" and is_over.any():
        raise OverCapError(excess_in_words([(networks, power_w)], over_cap, first))
    # Centralized precoders draw on all APs at once, so they can only be scaled together.
    if over_cap == "scale" or not (is_uplink or has_links):
        fullness = fullness.max(axis=1, keepdims=True)
    excess = np.maximum(fullness, 1)
    power_w = power_w / (excess[..., None] if has_links else excess)
    return Fitted(np.minimum(power_w, cap_w) if is_uplink else power_w, is_over.sum(axis=1))


def in_watts(
    networks: Sequence[Network | Limits], given: Floats, unit: str, first: int = 0
) -> Floats:
    """It refuses values that are no powers."""
    has_links = given.ndim == 3
    if unit == "share" and networks[0].direction == "downlink" and not has_links:
        raise ValueError(
            "with centralized precoders a user has no cap of its own to take a share of; "
            "give the powers in W, mW or dBm"
        )
    if unit == "share":
        cap_w = _caps_w(networks)
        power_w = given * (cap_w[..., None] if has_links else cap_w)
    elif unit == "dbm":
        with np.errstate(over="ignore"):
            power_w = from_db(given) / 1000
    else:
        power_w = given / 1000 if unit == "mw" else given
    if not (is_valid := np.isfinite(power_w) & (power_w >= 0)).all():
        at, *place = np.argwhere(~is_valid)[0]
        who = f"AP {place[0]} for user {place[1]}" if has_links else f"user {place[0]}"
        value = given[at, *place]
        hint = "; if these are dBm, say so with powers_unit" if value < 0 else ""
        raise ValueError(f"realization {first + at}: the power of {who} is {value:g}{hint}")
    return power_w


def excess_in_words(
    stacks: Iterable[tuple[Sequence[Network | Limits], Floats]],
    over_cap: str,
    first: int = 0,
    earlier: int = 0,
) -> str:
    """Count the caps that consecutive stacks of powers in W exceed. Empty if there are none.

    `earlier` caps, before the realization `first`, are known to hold.
    """
    over, total, what, example = 0, earlier, "powers", ""
    for networks, power_w in stacks:
        load_w = _loads_w(networks, power_w)
        is_over = load_w / _caps_w(networks) > 1 + CAP_TOLERANCE
        if is_over.any() and not over:
            at, index = np.argwhere(is_over)[0]
            network = networks[min(at, len(networks) - 1)]
            what = "powers" if network.direction == "uplink" else "APs' loads"
            example = _example(network, first + at, index, load_w[at, index], over_cap)
        over, total, first = over + is_over.sum(), total + is_over.size, first + len(power_w)
    return f"{over:,} of {total:,} {what} exceed their cap, first {example}" if over else ""


def _caps_w(networks: Sequence[Network | Limits]) -> Floats:
    is_uplink = networks[0].direction == "uplink"
    return np.array([n.power_cap_w if is_uplink else n.max_ap_power_w for n in networks])


def _loads_w(networks: Sequence[Network | Limits], power_w: Floats) -> Floats:
    """What the caps limit: the power of each user in the uplink, and of each AP in the downlink."""
    if networks[0].direction == "uplink":
        return power_w
    if power_w.ndim == 3:
        return np.asarray(power_w.sum(axis=2))
    return np.array([_shares(n) @ each for n, each in zip(networks, power_w, strict=True)])


def _shares(network: Network | Limits) -> Floats:
    assert isinstance(network, Network)
    precoders = precoders_of(network)
    assert isinstance(precoders, CentralPrecoders)
    return precoders.shares(precoders.usual_weights)


def _example(network: Network | Limits, at: int, index: int, load_w: float, over_cap: str) -> str:
    is_uplink = network.direction == "uplink"
    who, cap_w = "user" if is_uplink else "AP", _caps_w([network])[0, index]
    example = f"that of {who} {index} in realization {at}: {load_w:g} W against {cap_w:g} W"
    if over_cap != "refuse":
        return f"{example}. They are lowered, as over_cap is {over_cap}"
    cause = "Check powers_unit"
    if is_uplink and load_w <= network.max_power_w[index] * (1 + CAP_TOLERANCE):
        cause = f"split_power divides the cap by the {network.antennas} antennas; set it to false"
    return f"{example}. {cause}, or set over_cap to scale or clip"
