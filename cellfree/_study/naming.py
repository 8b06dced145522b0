"""Words for the scenarios of a dataset, as legends, axes and tables show them."""

import json
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cellfree._own.reference import Reference
from cellfree._settings.declared import DBM_TWIN, SETTINGS
from cellfree._settings.of_networks import DETERMINES
from cellfree._settings.setting import Settings
from cellfree._study.exponent import EXPONENT, default_exponent
from cellfree._study.unused import unused_in

if TYPE_CHECKING:
    import xarray as xr

PREFIXES = {12: "T", 9: "G", 6: "M", 3: "k"}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LONGEST_LIST = 30
# Curves under different bounds cannot be compared, so not even a label hides this setting.
ALWAYS_NAMED = "se_bound"


def varied(scenarios: Sequence[Settings]) -> list[str]:
    """The settings that differ between scenarios, unless each just has its scheme's default."""
    differing = [
        name
        for name, value in scenarios[0].items()
        if name not in ("label", "options") and any(other[name] != value for other in scenarios)
    ]
    if EXPONENT in differing and all(s[EXPONENT] == default_exponent(s) for s in scenarios):
        differing.remove(EXPONENT)
    return differing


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


def rounded_text(value: float, digits: int) -> str:
    """With this many significant digits, trailing zeros included."""
    rounded = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(rounded) < 10**digits:
        return number_text(rounded)
    return f"{rounded:#.{digits}g}".rstrip(".").replace("-", "\N{MINUS SIGN}")


def share_text(share: float) -> str:
    """In percent. Only none and all read 0% and 100%."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "<1%" if share < 0.5 else ">99%"
    return f"{share:.0%}"


def mid_sentence(words: str) -> str:
    """Without the capital at its start, unless that belongs to an abbreviation."""
    return words[0].lower() + words[1:] if words[1:2].islower() else words


def display_name(text: str, shown_as: Mapping[str, str], default: str | None = None) -> str:
    """An own function can be named as `file.py:function`, or as `function` alone."""
    reference = Reference.of(text)
    for key in (text, reference.name if reference else text):
        if key in shown_as:
            return shown_as[key]
    return text if default is None else default


def method_names(methods: Sequence[str], shown_as: Mapping[str, str]) -> list[str]:
    return _distinct(methods, [display_name(method, shown_as) for method in methods])


def value_names(dataset: "xr.Dataset", setting: str, shown_as: Mapping[str, str]) -> list[str]:
    """Each scenario's value of one setting, in words."""
    values = dataset[setting].to_numpy().tolist()
    if setting == "label":
        return _distinct(values, [display_name(value, shown_as) or "no label" for value in values])
    texts = [_shown_phrase(setting, [value], shown_as) for value in values]
    for at, unused in enumerate(unused_in(dataset)):
        if setting in unused:
            values[at] = texts[at] = _unused_phrase(setting)
    return _distinct(values, texts)


def unmatched_names(
    names: Collection[str], subjects: Iterable[str], scenarios: Sequence[Settings]
) -> list[str]:
    """Those keys of `names` that no figure of these scenarios, methods and metrics could show."""
    if not names:
        return []
    known = set(subjects)
    for setting in dict.fromkeys(["label", "aps", "users", "antennas", *varied(scenarios)]):
        values = [scenario[setting] for scenario in scenarios]
        scale, _ = prefixed(setting, max((v for v in values if isinstance(v, float)), default=0))
        for value in values:
            value = json.dumps(value) if isinstance(value, list | dict) else value
            known |= {str(value), tick_text(setting, value, scale), _phrase(setting, [value])}
    known |= {reference.name for text in known if (reference := Reference.of(text))}
    # A scenario's whole name is a list of these. Its "1/2 antennas" are not spelt out here.
    part = "|".join([*map(re.escape, known), r"[^,]*\d/\d[^,]*"])
    return [name for name in names if not re.fullmatch(f"({part})(, ({part}))*", name)]


def is_unset(value: Any) -> bool:
    """In a config or in a dataset's coordinate."""
    return value is None or value == "null" or (isinstance(value, float) and math.isnan(value))


def tick_text(
    setting: str, value: Any, scale: float = 1, shown_as: Mapping[str, str] | None = None
) -> str:
    if isinstance(value, str) and (name := display_name(value, shown_as or {}, "")):
        return name
    declared = SETTINGS.get(setting)
    if is_unset(value):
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


def without_settings(
    dataset: "xr.Dataset", keys: Iterable[str | None], along: str | None = None
) -> "xr.Dataset":
    """For naming what is left once these keys are shown: it lacks them, and all that they tell."""
    settings = _coordinates(dataset)
    shown = {key: settings[key] for key in keys if key in settings}
    if not shown:
        return dataset
    told = [
        name
        for name, values in settings.items()
        if _count(*shown.values(), values) == _count(*shown.values())
        and (name in shown or name not in (along, ALWAYS_NAMED))
    ]
    labels = [""] * dataset.sizes["scenario"] if "label" in told else settings["label"]
    return dataset.drop_vars(told).assign_coords(label=("scenario", labels))


def settings_within_curves(dataset: "xr.Dataset", along: str | None) -> dict[str, int]:
    """The number of values of each setting that varies between curves, but not along them."""
    curves = scenario_names(dataset, along)
    return {
        name: _count(values)
        for name, values in sorted(_settings(dataset, along).items(), key=lambda s: s[0] != "label")
        if _count(values) > 1 and _count(curves, values) == _count(curves)
    }


def scenario_names(
    dataset: "xr.Dataset", along: str | None = None, shown_as: Mapping[str, str] | None = None
) -> list[str]:
    """Each scenario's label, plus the settings that set it apart from others of that label.

    Scenarios that differ only `along` one setting get the same name: they are one curve.
    Settings that follow that one are left to the axis, unless they differ between curves.
    No name has the value of a setting that its scenario ignores.
    """
    settings, shown_as = _settings(dataset, along), shown_as or {}
    labels = settings.pop("label")
    positions = settings.pop(along) if along else [""] * len(labels)
    on_axis = followers(dataset, along) if along else []
    unused = unused_in(dataset)
    names: dict[int, str] = {}
    for label, members in _grouped(labels).items():
        own = {name: [values[at] for at in members] for name, values in settings.items()}
        places = [positions[at] for at in members]
        telling = [name for name in own if _count(places, own[name]) > _count(places)]
        keys = [
            repr([(settings[name][at], name in unused[at]) for name in telling]) for at in members
        ]
        among = own | {name: settings[name] for name in own if name == ALWAYS_NAMED}
        named = [n for n in own if n in telling or (n not in on_axis and _count(among[n]) > 1)]
        for curve in _grouped(keys).values():
            ignored = set.intersection(*(unused[members[at]] for at in curve))
            phrases = [shown_as.get(label, label)]
            for name in named:
                if name not in ignored:
                    phrases.append(_shown_phrase(name, [own[name][at] for at in curve], shown_as))
            if not any(phrases):
                phrases = [_unused_phrase(name) for name in named]
            if along and along in ignored:
                phrases.append(_unused_phrase(along))
            name = ", ".join(filter(None, phrases))
            name = shown_as.get(name, name)
            if name in names.values():  # rounding or a display name must not merge two curves
                name += f" ({len(set(names.values())) + 1})"
            names |= {members[at]: name for at in curve}
    return [names[index] for index in range(len(labels))]


def _coordinates(dataset: "xr.Dataset") -> dict[str, list[Any]]:
    return {
        str(name): coordinate.to_numpy().tolist()
        for name, coordinate in dataset.coords.items()
        if coordinate.dims == ("scenario",) and name != "scenario"
    }


def _settings(dataset: "xr.Dataset", along: str | None) -> dict[str, list[Any]]:
    settings = _coordinates(dataset)
    for watts, dbm in DBM_TWIN.items():
        if dbm in settings:  # one of the two is enough
            keeps_watts = along == watts or (along != dbm and any(map(is_unset, settings[dbm])))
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


def _distinct(values: Sequence[Any], texts: Sequence[str]) -> list[str]:
    """Rounding or a display name must not make two values read alike."""
    shown: dict[str, str] = {}
    for value, text in zip(values, texts, strict=True):
        if repr(value) not in shown:
            shown[repr(value)] = f"{text} ({len(shown) + 1})" if text in shown.values() else text
    return [shown[repr(value)] for value in values]


def _shown_phrase(setting: str, values: Sequence[Any], shown_as: Mapping[str, str]) -> str:
    """A display name can stand for the phrase, or for a value that is text."""
    phrase = _phrase(setting, values)
    if phrase not in shown_as and _count(values) == 1 and isinstance(values[0], str):
        return display_name(values[0], shown_as, phrase)
    return shown_as.get(phrase, phrase)


def _phrase(setting: str, values: Sequence[Any]) -> str:
    """For one value, or for those that a curve runs through."""
    declared, (words, unit) = SETTINGS.get(setting), _words_and_unit(setting)
    if _count(values) == 1 and (phrase := _own_phrase(setting, values[0])):
        return phrase
    if _count(values) == 1 and is_unset(values[0]):
        return f"{tick_text(setting, None)} {words}" if declared else f"no {words}"
    scale, prefix = prefixed(setting, values[0] if isinstance(values[0], float) else 0)
    text = "/".join(dict.fromkeys(tick_text(setting, value, scale) for value in values))
    if declared and declared.phrase:
        return declared.phrase.format(text)
    return f"{words} {text} {prefix}{unit}".rstrip()


def _unused_phrase(setting: str) -> str:
    return f"{_words_and_unit(setting)[0]} unused"


def _own_phrase(setting: str, value: Any) -> str | None:
    phrases = SETTINGS[setting].phrase_of if setting in SETTINGS else {}
    return phrases.get(None if is_unset(value) else value)


def _shortened(text: str) -> str:
    is_long_list = text.startswith("[") and len(text) > LONGEST_LIST
    return f"{text[:LONGEST_LIST].rpartition(',')[0]}, …]" if is_long_list else text


def _words_and_unit(setting: str) -> tuple[str, str]:
    unit = SETTINGS[setting].unit if setting in SETTINGS else "1"
    if unit == "1":
        return setting.replace("_", " "), ""
    return setting.removesuffix(f"_{unit.lower()}").replace("_", " "), unit
