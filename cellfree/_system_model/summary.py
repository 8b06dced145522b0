"""A network in a few lines of words, for `print`."""

from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from cellfree._base.arrays import to_db
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.pilots import pilot_groups

if TYPE_CHECKING:
    from cellfree._system_model.network import Network

SCHEME_ARGUMENT = {"uplink": "combining", "downlink": "precoding"}


def summary(network: "Network", fading: str) -> str:
    facts = {network.direction: _link(network), "gains": _gains(network), "fading": fading}
    facts["pilots"] = _pilots(network)
    if network.time_share != 1 or network.se_bound != DEFAULT["se_bound"]:
        facts["SE"] = f"{network.se_bound} bound, time share {network.time_share:g}"
    title = (
        f"Network of {_counted(network.aps, 'AP')} x {_counted(network.antennas, 'antenna')} "
        f"and {_counted(network.users, 'user')}"
    )
    return "\n".join([title, *(f"  {topic + ':':10}{words}" for topic, words in facts.items())])


def span(values: NDArray[Any]) -> str:
    low, high = f"{values.min():.5g}", f"{values.max():.5g}"
    return low if low == high else f"{low} to {high}"


def _link(network: "Network") -> str:
    if network.direction == "uplink":
        caps = f"{span(network.power_cap_w * 1000)} mW per user"
    else:
        caps = f"{span(network.max_ap_power_w * 1000)} mW per AP"
    serving = span(network.active.sum(axis=0))
    serving += " serving AP" if serving == "1" else " serving APs"
    return f"{network.scheme} {SCHEME_ARGUMENT[network.direction]}, at most {caps}, {serving}"


def _gains(network: "Network") -> str:
    heard_db = to_db(network.gain[network.gain > 0])
    words = f"{heard_db.min():.0f} to {heard_db.max():.0f} dB"
    if blocked := network.gain.size - heard_db.size:
        words += f", {blocked} of {network.gain.size} links blocked"
    return f"{words}; noise {to_db(network.noise_power_w * 1000):.0f} dBm"


def _pilots(network: "Network") -> str:
    groups = pilot_groups(network.pilots)
    if groups is None:
        sharing = "overlapping in part"
    elif len(groups) == network.users:
        sharing = "one for each user"
    else:
        sharing = f"up to {max(map(len, groups))} users on one"
    frame = f"{network.pilot_length} of {network.coherence_length} symbols"
    return f"{frame}, {network.pilot_power_w * 1000:g} mW, {sharing}"


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
