"""Settings that were typed in dBm."""

from collections.abc import Collection
from typing import Any

from cellfree._settings.declared import DBM_TWIN
from cellfree._settings.setting import Settings


def watts_of(given: Settings, names: Collection[str]) -> dict[str, Any]:
    """The twins in W of those of `names` that were given in dBm."""
    converted = {}
    for watts, name in DBM_TWIN.items():
        if name in names and (dbm := given.get(name)) is not None:
            if given.get(watts) is not None:
                raise ValueError(f"give {watts} or {name}, not both")
            converted[watts] = [*map(_watts, dbm)] if isinstance(dbm, list) else _watts(dbm)
    return converted


def _watts(dbm: float) -> float:
    return 10 ** (dbm / 10) / 1000
