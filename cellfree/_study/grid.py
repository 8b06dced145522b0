"""From an experiment's entries to the settings of its scenarios."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cellfree._limits import MAX_SCENARIOS
from cellfree._problem.scenario import SCENARIO_SETTINGS
from cellfree._results import DIMENSIONS, STORED, VARIABLES
from cellfree._settings.declared import SETTINGS
from cellfree._settings.setting import Settings
from cellfree._study.config import ConfigError, parsed_section

_AXIS_ORDER = {name: position for position, name in enumerate(SCENARIO_SETTINGS)}


def expand(entries: Sequence[Settings], path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each point of each entry's grid, with the entry's path in the config."""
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
        for point in itertools.product(*axes.values()):
            typed = dict(zip(axes, point, strict=True))
            yield place, parsed_section(typed, SCENARIO_SETTINGS, place)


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
