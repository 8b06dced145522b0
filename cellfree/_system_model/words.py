"""The phrases with which a network prints itself."""

from typing import Any

from numpy.typing import NDArray

from cellfree._base.arrays import Booleans, Floats, to_db
from cellfree._system_model.pilots import Pilots, pilot_groups


def size_in_words(aps: int, antennas: int, users: int) -> str:
    array = f"{_counted(aps, 'AP')} x {_counted(antennas, 'antenna')}"
    return f"Network of {array} and {_counted(users, 'user')}"


def serving_in_words(active: Booleans) -> str:
    count = span(active.sum(axis=0))
    return "1 serving AP" if count == "1" else f"{count} serving APs"


def gains_in_words(gain: Floats, noise_power_w: float) -> str:
    heard_db = to_db(gain[gain > 0])
    words = f"{heard_db.min():z.0f} to {heard_db.max():z.0f} dB"
    if blocked := gain.size - heard_db.size:
        words += f", {blocked} of {gain.size} links blocked"
    return f"{words}; noise {to_db(noise_power_w * 1000):z.0f} dBm"


def sharing_in_words(pilots: Pilots) -> str:
    groups = pilot_groups(pilots)
    if groups is None:
        return "overlapping in part"
    most = max(map(len, groups))
    return "one for each user" if most == 1 else f"up to {most} users on one"


def span(values: NDArray[Any]) -> str:
    low, high = f"{values.min():.5g}", f"{values.max():.5g}"
    return low if low == high else f"{low} to {high}"


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
