"""From an experiment's entries to the settings of its scenarios."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from cellfree._limits import MAX_SCENARIOS
from cellfree._problem.scenario import SCENARIO_SETTINGS
from cellfree._settings.setting import Settings
from cellfree._study.config import ConfigError, parsed_section

_AXIS_ORDER = {name: position for position, name in enumerate(SCENARIO_SETTINGS)}


def expand(entries: Sequence[Settings], path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each point of each entry's grid, with the entry's path in the config."""
    count = 0
    for index, entry in enumerate(entries):
        place = f"{path}.scenarios[{index}]"
        axes = {
            key: entry[key] if isinstance(entry[key], list) else [entry[key]]
            for key in sorted(entry, key=lambda key: _AXIS_ORDER.get(key, -1))
        }
        for key, values in axes.items():
            if not values:
                raise ConfigError(f"{place}.{key} = []: must hold at least one value")
        count += math.prod(map(len, axes.values()))
        if count > MAX_SCENARIOS:
            raise ConfigError(f"{place} makes {count:,} scenarios; the limit is {MAX_SCENARIOS:,}")
        for point in itertools.product(*axes.values()):
            typed = dict(zip(axes, point, strict=True))
            yield place, parsed_section(typed, SCENARIO_SETTINGS, place)


def varied(scenarios: Sequence[Settings]) -> list[str]:
    """The settings that differ between scenarios."""
    return [
        name
        for name, value in scenarios[0].items()
        if name != "label" and any(other[name] != value for other in scenarios)
    ]
