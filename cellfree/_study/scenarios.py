"""From an experiment's entries to its scenarios: grids, defaults and cross-checks."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from cellfree._limits import MAX_CORRELATED_APS, MAX_SCENARIOS, check_network_size
from cellfree._study.config import ConfigError, validated
from cellfree._study.schema import Config
from cellfree._study.settings import Scenario

RIVALS = {
    "pilot_assignment": ("pilots_file", "pilots_variable"),
    "serving_aps": ("serving_file", "serving_variable"),
}
_AXIS_ORDER = {name: position for position, name in enumerate(Scenario.model_fields)}


def expand(config: Config, experiment: str) -> Iterator[tuple[str, Scenario]]:
    """Each point of each entry's grid, with the entry's path in the config."""
    count = 0
    for index, entry in enumerate(config.experiments[experiment].scenarios):
        path = f"experiments.{experiment}.scenarios[{index}]"
        axes = {
            key: entry[key] if isinstance(entry[key], list) else [entry[key]]
            for key in sorted(entry, key=lambda key: _AXIS_ORDER.get(key, -1))
        }
        for key, values in axes.items():
            if not values:
                raise ConfigError(f"{path}.{key} = []: must hold at least one value")
        count += math.prod(map(len, axes.values()))
        if count > MAX_SCENARIOS:
            raise ConfigError(f"{path} makes {count:,} scenarios; the limit is {MAX_SCENARIOS:,}")
        for point in itertools.product(*axes.values()):
            overrides = dict(zip(axes, point, strict=True))
            settings = dict(config.system) | dict(config.solver)
            if overrides.get("gain_file"):
                settings |= {"aps": None, "users": None}  # the file's size beats a default
            yield path, validated(Scenario, settings | overrides, path)


def check(scenario: Scenario) -> None:
    """Raise ValueError for settings that are valid alone but not together."""
    if scenario.aps is None or scenario.users is None:
        raise ValueError("needs aps and users, or a gain_file")
    check_network_size(scenario.aps, scenario.users)
    is_correlated = scenario.propagation == "three-slope-correlated" and not scenario.gain_file
    if is_correlated and scenario.aps > MAX_CORRELATED_APS:
        raise ValueError(f"three-slope-correlated is limited to {MAX_CORRELATED_APS:,} APs")
    if scenario.pilot_length >= scenario.coherence_length:
        raise ValueError(
            f"pilot_length = {scenario.pilot_length} must be below "
            f"coherence_length = {scenario.coherence_length}"
        )
    if isinstance(scenario.max_power_w, list) and len(scenario.max_power_w) != scenario.users:
        raise ValueError(
            f"max_power_w lists {len(scenario.max_power_w)} caps for {scenario.users} users"
        )
    for rule, (file, variable) in RIVALS.items():
        is_stored = getattr(scenario, file) or getattr(scenario, variable)
        if is_stored and getattr(scenario, rule) != Scenario.model_fields[rule].default:
            raise ValueError(f"give {rule} or a stored {file}, not both")
        if is_stored and not (getattr(scenario, file) or scenario.gain_file):
            raise ValueError(f"{variable} needs a {file} or a gain_file to be read from")


def varied(scenarios: list[Scenario]) -> list[str]:
    """The settings that differ between scenarios."""
    first: dict[str, Any] = dict(scenarios[0])
    return [
        name
        for name, value in first.items()
        if name != "label" and any(getattr(other, name) != value for other in scenarios)
    ]
