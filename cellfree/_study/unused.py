"""The settings that a scenario has but ignores, because of its direction or its scheme."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

import numpy as np

from cellfree._settings.setting import Settings
from cellfree._solving.unread import unread_settings
from cellfree._study.metrics import MEASURED
from cellfree._study.selection import method_settings_of, scenarios_of

if TYPE_CHECKING:
    import xarray as xr


def unused_by(scenario: Settings, methods: Iterable[Settings]) -> set[str]:
    """Those that none of the methods reads. Each has its algorithm under "method"."""
    return set.intersection(*(set(unread_settings(scenario, each["method"])) for each in methods))


def unused_in(results: "xr.Dataset") -> list[set[str]]:
    """For each scenario."""
    methods = method_settings_of(results).values()
    return [unused_by(scenario, methods) for scenario in scenarios_of(results)]


def without_repeats(results: "xr.Dataset", axes: Collection[str | None]) -> "xr.Dataset":
    """Keep the first of the scenarios that differ only in unused settings, other than `axes`."""
    firsts: dict[str, int] = {}
    kept = []
    # An own metric can read what the solves ignore, so the values must agree too.
    values = results[MEASURED if MEASURED in results else "min_se"].to_numpy()
    unused = unused_in(results)
    for at, scenario in enumerate(scenarios_of(results)):
        used = {name: v for name, v in scenario.items() if name in axes or name not in unused[at]}
        first = firsts.setdefault(repr(used), at)
        if first == at or not np.array_equal(values[at], values[first], equal_nan=True):
            kept.append(at)
    return results.isel(scenario=kept)
