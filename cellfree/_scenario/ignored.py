"""Warnings for the settings that were given, but that none of some solves reads."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cellfree._scenario.solver import Solver
from cellfree._settings.declared import changed, names
from cellfree._settings.setting import Group, Settings
from cellfree._solving.unread import unread_settings


class Solve(NamedTuple):
    solver: Solver
    method: str


def unread_by_all(solves: Sequence[Solve]) -> dict[str, str]:
    """What their directions and schemes ignore, with the causes."""
    each = [unread_settings(solver.settings, method) for solver, method in solves]
    return {
        name: " or ".join(dict.fromkeys(unread[name] for unread in each))
        for name in each[0]
        if all(name in unread for unread in each)
    }


def unread_options(solves: Sequence[Solve]) -> dict[str, str]:
    """The options that none of their methods has, with the cause."""
    read = {name for solver, method in solves for name in solver.method_options(method)}
    methods = " or ".join(dict.fromkeys(method for _, method in solves))
    return {name: f"method {methods}" for name in names(Group.OPTIONS) if name not in read}


def ignored_among(given: Settings, unread: Mapping[str, str]) -> list[str]:
    return [
        f"{name} has no effect with {unread[name]}" for name in changed(given) if name in unread
    ]
