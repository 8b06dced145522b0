"""Words for the scenarios of a dataset, as legends, axes and tables show them."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cellfree._settings.declared import DBM_TWIN, SETTINGS
from cellfree._settings.of_networks import DETERMINES
from cellfree._settings.setting import Settings

if TYPE_CHECKING:
    import xarray as xr

PREFIXES = {12: "T", 9: "G", 6: "M", 3: "k"}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LONGEST_LIST = 30


def varied(scenarios: Sequence[Settings]) -> list[str]:
    """The settings that differ between scenarios."""
    return [
        name
        for name, value in scenarios[0].items()
        if name not in ("label", "options") and any(other[name] != value for other in scenarios)
    ]


def axis_title(setting: str, prefix: str = "") -> str:
    if setting in SETTINGS and SETTINGS[setting].label:
        return SETTINGS[setting].label
    words, unit = _words_and_unit(setting)
    return words[0].upper() + words[1:] + (f" ({prefix}{unit})" if unit else "")


def prefixed(setting: str, largest: float) -> tuple[float, str]:
    """The multiple of its unit in which a frequency reads best."""
    is_frequency = _words_and_unit(setting)[1] == "Hz"
    fitting = [power for power in PREFIXES if is_frequency and largest >= 10**power]
    return (10.0 ** fitting[0], PREFIXES[fitting[0]]) if fitting else (1, "")


def number_text(value: float) -> str:
    """As one would write it in a paper, never as 2e+07."""
    if value == 0 or not math.isfinite(value) or 1e-4 <= abs(value) < 1e6:
        text = f"{value:.6g}"
    else:
        digits, exponent = f"{value:.5e}".split("e")
        digits = digits.rstrip("0").rstrip(".")
        power = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
        text = power if digits == "1" else f"{digits}\N{MULTIPLICATION SIGN}{power}"
    return text.replace("-", "\N{MINUS SIGN}")


def value_text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def tick_text(setting: str, value: Any, scale: float = 1) -> str:
    declared = SETTINGS.get(setting)
    if _is_unset(value):
        return declared.unset if declared else "none"
    if isinstance(value, bool | str):
        return _own_phrase(setting, value) or _shortened(str(value))
    return number_text(value / scale)


def followers(dataset: "xr.Dataset", along: str) -> list[str]:
    """The settings that change in step with `along`, in the same way in every curve."""
    settings = _settings(dataset, along)
    positions = settings.pop(along)
    return [
        name
        for name, values in settings.items()
        if name != "label" and _count(values) > 1 and _count(positions, values) == _count(positions)
    ]


def scenario_names(
    dataset: "xr.Dataset", along: str | None = None, shown_as: Mapping[str, str] | None = None
) -> list[str]:
    """Each scenario's label, plus the settings that set it apart from others of that label.

    Scenarios that differ only `along` one setting get the same name: they are one curve.
    Settings that follow that one are left to the axis, unless they differ between curves.
    """
    settings, shown_as = _settings(dataset, along), shown_as or {}
    labels = settings.pop("label")
    positions = settings.pop(along) if along else [""] * len(labels)
    on_axis = followers(dataset, along) if along else []
    names: dict[int, str] = {}
    for label, members in _grouped(labels).items():
        own = {name: [values[at] for at in members] for name, values in settings.items()}
        places = [positions[at] for at in members]
        telling = [name for name in own if _count(places, own[name]) > _count(places)]
        keys = [repr([own[name][at] for name in telling]) for at in range(len(members))]
        for curve in _grouped(keys).values():
            phrases = [label] + [
                _phrase(name, [values[at] for at in curve])
                for name, values in own.items()
                if name in telling or (name not in on_axis and _count(values) > 1)
            ]
            name = ", ".join(shown_as.get(phrase, phrase) for phrase in phrases if phrase)
            name = shown_as.get(name, name)
            if name in names.values():  # rounding or a display name must not merge two curves
                name += f" ({len(set(names.values())) + 1})"
            names |= {members[at]: name for at in curve}
    return [names[index] for index in range(len(labels))]


def _settings(dataset: "xr.Dataset", along: str | None) -> dict[str, list[Any]]:
    settings = {
        str(name): coordinate.to_numpy().tolist()
        for name, coordinate in dataset.coords.items()
        if coordinate.dims == ("scenario",) and name != "scenario"
    }
    for watts, dbm in DBM_TWIN.items():
        if dbm in settings:  # one of the two is enough
            keeps_watts = along == watts or (along != dbm and any(map(_is_unset, settings[dbm])))
            settings.pop(dbm if keeps_watts else watts, None)
    for cause, effect in DETERMINES.items():
        if settings.get(cause) == settings.get(effect):  # likewise
            settings.pop(effect if along == cause else cause, None)
    return settings


def _grouped(keys: Sequence[str]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for index, key in enumerate(keys):
        groups.setdefault(key, []).append(index)
    return groups


def _count(*columns: Sequence[Any]) -> int:
    return len(set(map(repr, zip(*columns, strict=True))))


def _phrase(setting: str, values: Sequence[Any]) -> str:
    """For one value, or for those that a curve runs through."""
    declared, (words, unit) = SETTINGS.get(setting), _words_and_unit(setting)
    if _count(values) == 1 and (phrase := _own_phrase(setting, values[0])):
        return phrase
    if _count(values) == 1 and _is_unset(values[0]):
        return f"{tick_text(setting, None)} {words}" if declared else f"no {words}"
    scale, prefix = prefixed(setting, values[0] if isinstance(values[0], float) else 0)
    text = "/".join(dict.fromkeys(tick_text(setting, value, scale) for value in values))
    if declared and declared.phrase:
        return declared.phrase.format(text)
    return f"{words} {text} {prefix}{unit}".rstrip()


def _own_phrase(setting: str, value: Any) -> str | None:
    phrases = SETTINGS[setting].phrase_of if setting in SETTINGS else {}
    return phrases.get(None if _is_unset(value) else value)


def _is_unset(value: Any) -> bool:
    return value is None or value == "null" or (isinstance(value, float) and math.isnan(value))


def _shortened(text: str) -> str:
    is_long_list = text.startswith("[") and len(text) > LONGEST_LIST
    return f"{text[:LONGEST_LIST].rpartition(',')[0]}, …]" if is_long_list else text


def _words_and_unit(setting: str) -> tuple[str, str]:
    unit = SETTINGS[setting].unit if setting in SETTINGS else "1"
    if unit == "1":
        return setting.replace("_", " "), ""
    return setting.removesuffix(f"_{unit.lower()}").replace("_", " "), unit
