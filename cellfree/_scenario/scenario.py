"""Settings whose files have been opened, and which have been checked together."""

from functools import cached_property, partial
from typing import Any

from cellfree._base.errors import blaming
from cellfree._costs.model import Size
from cellfree._costs.sizes import expected_size
from cellfree._read.companions import companion_files, implied_companions, implied_positions
from cellfree._read.one_each import one_each
from cellfree._scenario.memo import Memo
from cellfree._scenario.open_gains import Sources, source_recipe
from cellfree._scenario.own_code import ignored_by_own_propagation
from cellfree._scenario.positions import SIDES, position_files
from cellfree._scenario.solver import Solver
from cellfree._schemes.table import check_settings
from cellfree._settings.declared import DEFAULT, SETTINGS, names, pick, section, watts_of
from cellfree._settings.setting import Group, Settings
from cellfree._settings.values import OneEach
from cellfree._system_model.deployment import PLACED_DEFAULTS
from cellfree._system_model.network import budget_of_settings, check_frame
from cellfree._system_model.noise import ignored_by_noise, noise_of
from cellfree._system_model.rules import (
    check_clusters,
    check_line_of_sight,
    check_rules,
    has_orthogonal_pilots,
    ignored_by_rules,
)

SCENARIO_SETTINGS = section("system", "solver", "scenario")
# The settings that can have a value for each "user" or each "AP".
ROLE_OF = {
    name: setting.kind.role
    for name, setting in SETTINGS.items()
    if isinstance(setting.kind, OneEach)
}


class Scenario:
    """`given` holds parsed values."""

    def __init__(self, given: Settings, sources: Sources | None = None) -> None:
        sources = sources or Sources()
        self.warnings: list[str] = []
        settings = pick(DEFAULT, "seed", *SCENARIO_SETTINGS) | dict(given)
        settings |= implied_positions(settings, SIDES)
        if position_files(settings):
            settings |= PLACED_DEFAULTS | dict(given)
        settings |= implied_companions(settings)
        settings |= watts_of(given, set(given) - set(ROLE_OF))
        self.source_recipe = source_recipe(settings)
        self.source = source = sources.open(self.source_recipe)
        settings |= {"aps": source.frame.aps, "users": source.frame.network_users}
        settings |= {name: self._one_each(name, settings[name]) for name in ROLE_OF}
        settings |= watts_of(pick(settings, *given), ROLE_OF)

        self.solver = Solver(settings, source, sources.solver_memo)
        self.settings = self.solver.settings
        self.files = companion_files(settings)
        check_rules(settings, list(self.files), source.has_sites)
        self._companions = self._recall_companions(sources.solver_memo, given)
        self.has_orthogonal_pilots = (
            has_orthogonal_pilots(settings) and self._companions["orthogonal"]
        )
        self.settings |= self._companions["sizes"]
        check_line_of_sight(self.settings, source.has_sites)  # a file may have set the antennas
        check_settings(self.settings, self.has_orthogonal_pilots, self._companions["pilots_in_use"])
        check_clusters(settings, self.has_orthogonal_pilots)
        check_frame(self.settings["pilot_length"], settings["coherence_length"])
        self.warnings += self._warnings()

    @property
    def has_link_powers(self) -> bool:
        return bool(self.settings["direction"] == "downlink")

    @cached_property
    def size(self) -> Size:
        strength, stored, aps = self.source.strength, self._companions, self.settings["aps"]
        active_aps = min(aps * (strength.heard_share if strength else 1), stored["serving"] or aps)
        return expected_size(self.settings, stored["group"], active_aps, self.has_orthogonal_pilots)

    def check_realizations(self, count: int) -> None:
        if count > (stored := self.source.frame.realizations or count):
            holder = self.source.files[0] if self.source.frame.is_stored else "the positions' file"
            raise ValueError(
                f"realizations = {count}: must be at most {stored}, which is what {holder} holds"
            )
        count = stored
        for kind, realizations in self._companions["realizations"].items():
            if realizations not in (1, count):
                raise ValueError(f"{kind}: {realizations} realizations, but the gains have {count}")

    def _one_each(self, name: str, given: Any) -> Any:
        """A number or a list, from those or from labels or a file."""
        role = ROLE_OF[name]
        members = self.source.frame.members(role)
        if isinstance(given, str | dict):
            labels = members.network_labels
            with blaming(name):
                listed = one_each(given, members)
                for at, value in enumerate(listed.values):
                    with blaming(f"{value:g}, for {role} {labels[at] if labels else at}"):
                        SETTINGS[name].parse(value)
            self.warnings += listed.warnings(name, SETTINGS[name].unit)
            return SETTINGS[name].parse(listed.values)
        if isinstance(given, list) and len(given) != (count := members.in_network):
            raise ValueError(
                f"{name} must be one number or {count}; it lists {len(given)} "
                f"{'caps' if SETTINGS[name].unit in ('W', 'dBm') else 'values'} for {count} {role}s"
            )
        return given

    def _recall_companions(self, memo: Memo, given: Settings) -> dict[str, Any]:
        sizes = {name: given.get(name) for name in ("pilot_length", "antennas")}
        named = pick(self.settings, "transpose", *names(Group.COMPANIONS))
        files = [*self.files.values(), *self.source.files] if self.files else []
        survey = partial(self.solver.survey_companions, **sizes)
        return dict(memo.recall([self.source_recipe, named, sizes], files, survey))

    def _warnings(self) -> list[str]:
        settings, source = self.settings, self.source
        return [
            *source.warnings(settings),
            *self._companions["warnings"],
            *ignored_by_noise(settings),
            *ignored_by_rules(settings),
            *ignored_by_own_propagation(settings),
            *source.doubts(budget_of_settings(settings, noise_of(settings))),
            *self._swap_hint(),
        ]

    def _swap_hint(self) -> list[str]:
        settings, frame = self.settings, self.source.frame
        users, antennas = settings["users"], settings["aps"] * settings["antennas"]
        if users <= antennas or not self.source.unit or frame.has_named_axes or frame.is_picked:
            return []
        return [
            f"{users} users outnumber the {antennas} AP antennas; if rows and columns are swapped, "
            f"{'drop' if settings['transpose'] else 'add'} --transpose, and if each row is a "
            "whole network, pass --axes realization,ap:user"
        ]
