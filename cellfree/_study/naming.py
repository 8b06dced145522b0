"""Words for the scenarios of a dataset, as legends and tables show them."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from cellfree._settings.declared import DBM_TWIN, SETTINGS


def axis_title(setting: str) -> str:
    if setting in SETTINGS and SETTINGS[setting].label:
        return SETTINGS[setting].label
    words, unit = _words_and_unit(setting)
    return words.capitalize() + (f" ({unit})" if unit else "")


def value_text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def scenario_names(dataset: xr.Dataset, along: str | None = None) -> list[str]:
    """Each scenario's label, plus the settings that set it apart from others of that label.

    Scenarios that differ only `along` one setting get the same name: they are one curve.
    Settings that merely follow that one are then left out too.
    """
    settings = {
        str(name): [value_text(value) for value in coordinate.to_numpy().tolist()]
        for name, coordinate in dataset.coords.items()
        if coordinate.dims == ("scenario",) and name != "scenario"
    }
    labels = settings.pop("label")
    for watts, dbm in DBM_TWIN.items():
        if dbm in settings:  # one of the two is enough
            settings.pop(dbm if "nan" in settings[dbm] or along == watts else watts, None)
    positions = settings.pop(along) if along else [""] * len(labels)
    names = {}
    for label in set(labels):
        members = [index for index, other in enumerate(labels) if other == label]
        telling = [name for name in settings if _sets_apart(settings[name], positions, members)]
        for index in members:
            phrases = [_phrase(name, settings[name][index]) for name in telling]
            names[index] = ", ".join(filter(None, [label, *phrases]))
    return [names[index] for index in range(len(labels))]


def _sets_apart(values: Sequence[str], positions: Sequence[str], members: list[int]) -> bool:
    pairs = {(positions[index], values[index]) for index in members}
    return len(pairs) > len({positions[index] for index in members})


def _phrase(setting: str, value: str) -> str:
    is_unset = value in ("nan", "null")
    if declared := SETTINGS.get(setting):
        for special, phrase in declared.phrase_of.items():
            if value == str(special) or (special is None and is_unset):
                return phrase
        if declared.phrase:
            return declared.phrase.format(value)
    words, unit = _words_and_unit(setting)
    return f"default {words}" if is_unset else f"{words} {value} {unit}".rstrip()


def _words_and_unit(setting: str) -> tuple[str, str]:
    unit = SETTINGS[setting].unit if setting in SETTINGS else "1"
    if unit == "1":
        return setting.replace("_", " "), ""
    return setting.removesuffix(f"_{unit.lower()}").replace("_", " "), unit
