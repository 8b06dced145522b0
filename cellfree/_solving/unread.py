"""The settings that cannot affect a solve, because of its direction or its scheme."""

from cellfree._own.function import Own, is_own
from cellfree._schemes.table import SCHEMES
from cellfree._settings.setting import Settings
from cellfree._solving.directions import DIRECTIONS
from cellfree._system_model.network import scheme_of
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
