"""Which scenarios of an experiment can be compared realization by realization."""

from typing import TYPE_CHECKING

import numpy as np

from cellfree._settings.declared import names
from cellfree._settings.setting import Group, Settings
from cellfree._study.naming import varied
from cellfree._study.selection import scenarios_of
from cellfree._system_model.deployment import MOVES_USERS

if TYPE_CHECKING:
    import xarray as xr


def partner_of(results: "xr.Dataset", scenario: int, candidates: list[int]) -> int:
    """The candidate that differs from the scenario in the fewest settings. All are positions."""
    if scenario in candidates:
        return scenario
    settings = scenarios_of(results)
    distances = [len(varied([settings[scenario], settings[other]])) for other in candidates]
    nearest = [other for other, d in zip(candidates, distances, strict=True) if d == min(distances)]
    if len(nearest) > 1:
        numbers = results.scenario.to_numpy()
        raise ValueError(
            f"the baseline of scenario {numbers[scenario]} could be any of the scenarios "
            f"{numbers[nearest].tolist()}; select one by a further setting, or by 'scenario'"
        )
    return nearest[0]


def check_same_users(results: "xr.Dataset", scenario: int, other: int) -> None:
    if scenario == other:
        return
    pair = results.isel(scenario=[scenario, other])
    cause = _why_users_differ(*scenarios_of(pair))
    if cause and "user_xy_m" in pair:
        ours, theirs = pair.user_xy_m.to_numpy()
        if np.isfinite(ours).any() and np.array_equal(ours, theirs, equal_nan=True):
            return
    if cause:
        first, second = pair.scenario.to_numpy()
        raise ValueError(f"scenarios {first} and {second} are not paired: {cause}")


def _why_users_differ(one: Settings, other: Settings) -> str | None:
    differing = varied([one, other])
    of_users = [name for name in names(Group.POSITIONS) if name.startswith("user")]
    for name in ("users", *of_users, *names(Group.READING)):
        if name in differing:
            return f"they differ in {name}, and so in their users"
    if any(one[name] for name in of_users):
        return None
    for name in MOVES_USERS:
        if name in differing:
            return f"they differ in {name}, and so in their users"
    if set(differing) & set(names(Group.POSITIONS)):
        return (
            "the APs' positions can move the area of the users; if they do not, show it with "
            "store: [positions]"
        )
    if "aps" in differing and not one["same_users"]:
        return "another number of APs draws other users, unless both have same_users: true"
    return None
