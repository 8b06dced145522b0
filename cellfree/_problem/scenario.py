"""Settings whose files have been opened, and which have been checked together."""

import json
from collections.abc import Sequence

from cellfree._problem.problem import Problem
from cellfree._problem.sources import Source, ignored_by_source, open_source, source_recipe
from cellfree._settings.declared import DEFAULT, SETTINGS, names, pick, section
from cellfree._settings.ignored import ignored_by
from cellfree._settings.setting import Group, Settings
from cellfree._solvers.power import METHODS
from cellfree._system_model.network import check_frame
from cellfree._system_model.noise import ignored_by_noise
from cellfree._system_model.pilots import checked_pilots, length_of
from cellfree._system_model.rules import check_no_rivals

SCENARIO_SETTINGS = section("system", "solver", "scenario")


class Scenario:
    """`given` holds parsed values. Scenarios that share `opened` read a shared file once."""

    def __init__(self, given: Settings, opened: dict[str, Source] | None = None) -> None:
        settings = pick(DEFAULT, "seed", *SCENARIO_SETTINGS) | dict(given)
        self.source_recipe = source_recipe(settings)
        opened, key = {} if opened is None else opened, json.dumps(self.source_recipe)
        if key not in opened:
            opened[key] = open_source(self.source_recipe)
        self.source = source = opened[key]
        size = {"aps": source.aps, "users": source.users}
        if any(settings[name] not in (None, count) for name, count in size.items()):
            raise ValueError(f"{source.files[0]} has {source.aps} APs and {source.users} users")
        self.problem = Problem(settings | size)
        self.settings = self.problem.settings
        check_no_rivals(self.settings, list(self.problem.companion_files))
        self._check_pilots(given.get("pilot_length"))
        check_frame(self.settings["pilot_length"], self.settings["coherence_length"])
        self._check_lists()

    @property
    def warnings(self) -> list[str]:
        return [*ignored_by_source(self.settings), *ignored_by_noise(self.settings)]

    def check_realizations(self, count: int) -> None:
        self.problem.companions.check_realizations(self.source.realizations or count)

    def _check_pilots(self, given_length: int | None) -> None:
        stored = self.problem.companions.pilots
        if stored is not None:
            self.settings["pilot_length"] = length = length_of(stored[0], given_length)
            for pilots in stored:
                checked_pilots(pilots, self.source.users, length)

    def _check_lists(self) -> None:
        users = self.source.users
        for name in SETTINGS:
            if isinstance(values := self.settings[name], list) and len(values) != users:
                raise ValueError(
                    f"{name} must be one number or {users}; it lists {len(values)} "
                    f"{'caps' if SETTINGS[name].unit == 'W' else 'values'} for {users} users"
                )


def ignored_by_methods(given: Settings, methods: Sequence[str]) -> list[str]:
    read = {name for method in methods for name in METHODS[method].reads}
    unread = {name: given[name] for name in names(Group.OPTIONS) if name in given.keys() - read}
    return ignored_by(f"method {' or '.join(methods)}", unread)
