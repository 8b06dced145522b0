"""All settings. Config keys, flags, checks, digests, labels and docs/config.md follow from these.

Their order is that of a grid's axes, so that the order of keys in a config is free. Stored
datasets number their scenarios by it: insert anywhere, but never reorder.
"""

from collections.abc import Collection
from typing import Any

from cellfree._settings import of_experiments, of_networks, of_solves
from cellfree._settings.setting import Group, Settings

_DECLARED = (*of_networks.DECLARED, *of_solves.DECLARED, *of_experiments.DECLARED)
SETTINGS = {setting.name: setting for setting in _DECLARED}
DEFAULT = {setting.name: setting.default for setting in _DECLARED}
DBM_TWIN = {
    setting.name.removesuffix("dbm") + "w": setting.name
    for setting in _DECLARED
    if setting.group is Group.DBM
}


def names(*groups: Group) -> list[str]:
    return [setting.name for setting in _DECLARED if setting.group in groups]


def section(*sections: str) -> list[str]:
    return [setting.name for setting in _DECLARED if setting.group.section in sections]


def pick(settings: Settings, *wanted: str) -> dict[str, Any]:
    return {name: settings[name] for name in wanted}


def changed(settings: Settings) -> dict[str, Any]:
    """Those that differ from their default."""
    return {name: value for name, value in settings.items() if value != DEFAULT[name]}


def checked(**arguments: Any) -> dict[str, Any]:
    """Python arguments that are named as their settings are, in the same order."""
    for name, value in arguments.items():
        if value is not DEFAULT[name]:  # most are, and a small solve would feel their calls
            arguments[name] = SETTINGS[name].check(value)
    return arguments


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


def ignored_by(model: str, unread: Settings) -> list[str]:
    """A default is nobody's choice, so only the settings that were changed get a warning."""
    return [f"{name} has no effect with {model}" for name in changed(unread)]
