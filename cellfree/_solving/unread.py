"""The settings that cannot affect a solve, because of its direction or its scheme."""

import warnings

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._base.errors import InputWarning
from cellfree._own.function import Own, is_own
from cellfree._schemes.table import SCHEMES
from cellfree._settings.declared import DEFAULT
from cellfree._settings.setting import Settings
from cellfree._solving.directions import DIRECTIONS
from cellfree._system_model.network import Network, scheme_of
from cellfree._system_model.rules import gives_simple_fading


def unread_settings(settings: Settings, method: Own) -> dict[str, str]:
    """Each with words that complete "has no effect with".

    A function of the user's gets the network, and so may read any of the network's settings.
    """
    direction = settings["direction"]
    of_solver = dict.fromkeys(DIRECTIONS[direction].ignores, f"the {direction}")
    if is_own(method):
        return of_solver
    return of_solver | _OF_NETWORK[direction](settings) | _of_sampling(settings)


def _in_uplink(settings: Settings) -> dict[str, str]:
    return dict.fromkeys(("precoding", "max_ap_power_w", "max_ap_power_dbm"), "the uplink")


def _in_downlink(settings: Settings) -> dict[str, str]:
    """Precoders are the combiners of an uplink at the users' caps, which only some depend on."""
    scheme, unread = scheme_of(settings), {}
    if settings["precoding"]:
        unread["combining"] = "the downlink, once precoding is given"
    if not SCHEMES[scheme].depends_on_powers:
        user_caps = ("max_power_w", "max_power_dbm", "split_power")
        unread |= dict.fromkeys(user_caps, f"the downlink's {scheme} precoders")
    return unread


_OF_NETWORK = {"uplink": _in_uplink, "downlink": _in_downlink}


def _of_sampling(settings: Settings) -> dict[str, str]:
    if SCHEMES[scheme_of(settings)].is_sampled(gives_simple_fading(settings)):
        return {}
    return dict.fromkeys(("fading_blocks", "fading_seed"), "a receiver that samples nothing")


def warn_if_ignored(network: Network, settings: Settings, stacklevel: int = 3) -> None:
    """Of the unread settings in Python, those that point to a mix-up of the directions."""
    direction = network.direction
    ignored = [name for name in DIRECTIONS[direction].ignores if settings[name] != DEFAULT[name]]
    has_ap_caps = _differs(network.max_ap_power_w, DEFAULT["max_ap_power_w"])
    if direction == "uplink" and network.precoding:
        ignored.append("precoding")
    if direction == "uplink" and has_ap_caps:
        ignored.append("max_ap_power_w")
    messages = [f"{name} has no effect with the {direction}" for name in ignored]
    if (
        direction == "downlink"
        and not has_ap_caps
        and not SCHEMES[network.scheme].depends_on_powers
        and _differs(network.max_power_w, DEFAULT["max_power_w"])
    ):
        messages.append(
            f"max_power_w has no effect with the downlink's {network.scheme} precoders; "
            f"an AP's cap is max_ap_power_w, here {DEFAULT['max_ap_power_w']:g} W"
        )
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=stacklevel)


def _differs(caps_w: Floats, default_w: float) -> bool:
    return not smallest(caps_w) == largest(caps_w) == default_w
