"""Every setting in W can be typed in dBm instead."""

import math
from typing import Any

from cellfree._settings.declared import SETTINGS
from cellfree._settings.setting import Setting
from cellfree._settings.values import Number

WATTS_OF = {f"{name[:-2]}_dbm": name for name, setting in SETTINGS.items() if setting.unit == "W"}


def _in_dbm(name: str, setting: Setting) -> Setting:
    assert isinstance(setting.kind, Number)
    low, high = (
        round(10 * math.log10(watts) + 30) for watts in (setting.kind.low, setting.kind.high)
    )
    kind = type(setting.kind)(low, high)
    return Setting(name, setting.group, kind, None, "the same in dBm", unit="dBm")


IN_DBM = {name: _in_dbm(name, SETTINGS[watts]) for name, watts in WATTS_OF.items()}


def in_watts(given: dict[str, Any]) -> dict[str, Any]:
    """The same parsed settings, with each one in dBm replaced by its twin in W."""
    settings = {name: value for name, value in given.items() if name not in WATTS_OF}
    for name, watts in WATTS_OF.items():
        if (dbm := given.get(name)) is not None:
            if given.get(watts) is not None:
                raise ValueError(f"give {watts} or {name}, not both")
            settings[watts] = [*map(_watts, dbm)] if isinstance(dbm, list) else _watts(dbm)
    return settings


def _watts(dbm: float) -> float:
    return 10 ** (dbm / 10) / 1000
