"""From an experiment's entries to the settings of its scenarios."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from cellfree._base.limits import MAX_SCENARIOS
from cellfree._read.frame import Frame
from cellfree._scenario.scenario import ROLE_OF, SCENARIO_SETTINGS
from cellfree._settings.declared import SETTINGS
from cellfree._settings.setting import Settings
from cellfree._study.config import ConfigError, Variant, parsed_section
from cellfree._study.results import DIMENSIONS, STORED, VARIABLES

_AXIS_ORDER = {name: position for position, name in enumerate(SCENARIO_SETTINGS)}


class Point(NamedTuple):
    path: str
    """Of its entry in the config."""
    own: dict[str, Any]
    """The settings that the entry gives it."""
    swept: dict[str, list[Any]]
    """All the values of each setting that the entry lists several of."""


def expand(entries: Sequence[Settings], path: str, methods: Sequence[Variant]) -> Iterator[Point]:
    """Each point of each entry's grid."""
    count = 0
    for index, entry in enumerate(entries):
        place = f"{path}.scenarios[{index}]"
        axes = {
            key: _values(entry[key])
            for key in sorted(entry, key=lambda key: _AXIS_ORDER.get(key, -1))
        }
        if isinstance(options := entry.get("options"), Mapping):
            combinations = itertools.product(*(_values(options[name]) for name in sorted(options)))
            points = itertools.islice(combinations, MAX_SCENARIOS + 1)
            axes["options"] = [dict(zip(sorted(options), point, strict=True)) for point in points]
        for key, values in axes.items():
            if not values:
                raise ConfigError(f"{place}.{key} = []: must hold at least one value")
        count += math.prod(map(len, axes.values()))
        if count > MAX_SCENARIOS:
            raise ConfigError(f"{place} makes {count:,} scenarios; the limit is {MAX_SCENARIOS:,}")
        for key, values in axes.items():
            axes[key] = [parsed_section({key: v}, SCENARIO_SETTINGS, place)[key] for v in values]
        swept = {key: values for key, values in axes.items() if len(values) > 1}
        for key, values in swept.items():
            _check_can_matter(key, values, methods, place)
        for point in itertools.product(*axes.values()):
            yield Point(place, dict(zip(axes, point, strict=True)), swept)


def one_each_warnings(point: Point, frame: Frame) -> Iterator[str]:
    """For each list that is read as a grid, but may be meant as a value for each user or AP."""
    for key, values in point.swept.items():
        if key not in ROLE_OF or not _are_numbers(values):
            continue
        role, count = ROLE_OF[key], len(values)
        if count == frame.members(role).in_network:
            yield (
                f"{key} lists {count} values for {count} {role}s, but is read as {count} scenarios "
                f"with one value for all; {_one_each_advice(key, values)}"
            )


def _check_can_matter(key: str, values: list[Any], methods: Sequence[Variant], place: str) -> None:
    if key != "options" and all(key in method.settings for method in methods):
        cause = f"every method has a {key} of its own"
    elif key == "priority" and _are_numbers([value for value in values if value is not None]):
        cause = f"each gives everybody the same priority; {_one_each_advice(key, values)}"
    elif key in ROLE_OF and _are_numbers(values) and len(set(values)) == 1:
        cause = f"they are all the same; {_one_each_advice(key, values)}"
    else:
        return
    raise ConfigError(
        f"{place}.{key}: this list makes {len(values)} scenarios that cannot differ, as {cause}"
    )


def _are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, float) for value in values)


def _one_each_advice(key: str, values: list[Any]) -> str:
    shown = ", ".join(f"{value:g}" for value in values) if _are_numbers(values) else "..."
    return f"for a value per {ROLE_OF[key]}, write {key}: [[{shown}]]"


def _values(typed: Any) -> list[Any]:
    return typed if isinstance(typed, list) else [typed]


def flattened(scenarios: Sequence[Settings]) -> list[dict[str, Any]]:
    """With each of the user's options as a setting, under a name that is free in a dataset."""
    options = dict.fromkeys(name for scenario in scenarios for name in scenario["options"] or ())
    taken = {*SETTINGS, *VARIABLES, *STORED, *DIMENSIONS}
    keys = {name: f"option_{name}" if name in taken else name for name in options}
    return [
        {**scenario, **{key: (scenario["options"] or {}).get(name) for name, key in keys.items()}}
        for scenario in scenarios
    ]
