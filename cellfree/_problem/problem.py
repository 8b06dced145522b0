"""A scenario's way from gains to networks and solutions."""

import time
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from cellfree._arrays import Floats
from cellfree._problem.records import Record, simulation_record, solution_record
from cellfree._problem.sources import Source
from cellfree._read.companions import Companion, companion_files, each_realization, open_companions
from cellfree._settings.declared import DEFAULT, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._simulator.simulation import simulate
from cellfree._solvers.alternate import solve
from cellfree._solvers.power import METHODS
from cellfree._solvers.solution import Solution
from cellfree._system_model.network import Network
from cellfree._system_model.noise import noise_of
from cellfree._system_model.rules import network_by_rules
from cellfree._system_model.sites import Sites


class Outcome(NamedTuple):
    network: Network
    solution: Solution
    seconds: float
    """From the gain matrix to the solution."""
    record: Record


class Drop(NamedTuple):
    """What one realization brings."""

    realization: int
    gain: Floats
    sites: Sites | None
    stored: dict[str, Any]
    """Arguments of `Network` from the files beside the gains."""


class Problem:
    """It takes the settings of a `Scenario`, or only those that `recipe` lists."""

    def __init__(self, settings: Settings, source: Source) -> None:
        self.settings, self._source = {**DEFAULT, **settings}, source

    def recipe(self, method: str) -> dict[str, Any]:
        """All that this method's records depend on besides the gains, and nothing else."""
        read = names(Group.NETWORK, Group.COMPANIONS, Group.SOLVER)
        recipe = pick(self.settings, "seed", *read) | {"noise_power_w": noise_of(self.settings)}
        if files := companion_files(self.settings):
            recipe |= {f"{kind}_file": file for kind, file in files.items()}
            recipe["transpose"] = self.settings["transpose"]
        return recipe | self._options(method)

    @cached_property
    def companions(self) -> dict[str, Companion]:
        is_needed = companion_files(self.settings)
        return open_companions(self.settings, self._source.frame) if is_needed else {}

    def drops(self, span: range, gains: Iterable[Floats]) -> Iterator[Drop]:
        stored = {kind: each_realization(file, span) for kind, file in self.companions.items()}
        for realization, gain in zip(span, gains, strict=True):
            sites = self._source.sites(realization)
            yield Drop(
                realization, gain, sites, {kind: next(each) for kind, each in stored.items()}
            )

    def briefly(self) -> "Problem":
        """The same problem, cut down to one round, a tiny sample and no simulation."""
        cuts = {"max_rounds": 1, "fading_blocks": 2, "simulated_blocks": None}
        return Problem(self.settings | cuts, self._source)

    def network(self, drop: Drop) -> Network:
        arguments = self._network_settings | drop.stored
        return network_by_rules(drop.gain, drop.sites, realization=drop.realization, **arguments)

    def solve(self, drop: Drop, method: str) -> Outcome:
        options = pick(self.settings, "weights", "max_rounds") | self._options(method)
        started = time.perf_counter()
        network = self.network(drop)
        solution = solve(network, method, **options)
        seconds = time.perf_counter() - started
        record = solution_record(network, solution)
        if blocks := self.settings["simulated_blocks"]:
            stream = {"seed": self.settings["seed"], "realization": drop.realization}
            record |= simulation_record(
                simulate(network, solution.power_w, solution.weights, blocks=blocks, **stream)
            )
        return Outcome(network, solution, seconds, record)

    @cached_property
    def _network_settings(self) -> dict[str, Any]:
        settings = pick(self.settings, "seed", *names(Group.NETWORK))
        return settings | {"noise_power_w": noise_of(self.settings)}

    def _options(self, method: str) -> dict[str, Any]:
        control = METHODS[method]
        return dict(control.checked_options(pick(self.settings, *control.reads)))
