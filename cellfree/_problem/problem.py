"""A scenario's way from gains to networks and solutions."""

import time
from functools import cached_property
from typing import Any, NamedTuple

from cellfree._arrays import Floats
from cellfree._problem.records import Record, simulation_record, solution_record
from cellfree._read.companions import Companions, read_companions
from cellfree._settings.declared import DEFAULT, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._simulator.simulation import simulate
from cellfree._solvers.alternate import solve
from cellfree._solvers.power import METHODS
from cellfree._solvers.solution import Solution
from cellfree._system_model.network import Network
from cellfree._system_model.noise import noise_of
from cellfree._system_model.rules import network_by_rules


class Outcome(NamedTuple):
    network: Network
    solution: Solution
    seconds: float
    """From the gain matrix to the solution."""
    record: Record


class Problem:
    """It takes the settings of a `Scenario`, or only those that `recipe` lists."""

    def __init__(self, settings: Settings) -> None:
        self.settings = {**DEFAULT, **settings}

    def recipe(self, method: str) -> dict[str, Any]:
        """All that this method's records depend on besides the gains, and nothing else."""
        read = names(Group.NETWORK, Group.COMPANIONS, Group.SOLVER)
        recipe = pick(self.settings, "seed", *read) | {"noise_power_w": noise_of(self.settings)}
        if self.companion_files:
            recipe |= pick(self.settings, "gain_file", "aps", "users", "transpose")
        return recipe | self._options(method)

    @property
    def companion_files(self) -> dict[str, str]:
        """The files of stored pilots and masks, by the argument of `Network` that they give."""
        files = {}
        for kind in ("pilots", "serving"):
            file, variable = self.settings[f"{kind}_file"], self.settings[f"{kind}_variable"]
            if file or variable:
                files[kind] = file or self.settings["gain_file"]
            if variable and not files[kind]:
                raise ValueError(
                    f"{kind}_variable needs a {kind}_file or a gain_file to be read from"
                )
        return files

    @cached_property
    def companions(self) -> Companions:
        files: dict[str, Any] = {
            f"{kind}_file": file for kind, file in self.companion_files.items()
        }
        return read_companions(
            **pick(self.settings, "aps", "users", "transpose"),
            **pick(self.settings, "pilots_variable", "serving_variable"),
            **files,
        )

    def briefly(self) -> "Problem":
        """The same problem, cut down to one round and no simulation."""
        brief = Problem(self.settings | {"max_rounds": 1, "simulated_blocks": None})
        brief.companions = self.companions
        return brief

    def network(self, gain: Floats, realization: int) -> Network:
        arguments = self._network_settings | self.companions.of(realization)
        return network_by_rules(gain, realization=realization, **arguments)

    def solve(self, gain: Floats, realization: int, method: str) -> Outcome:
        options, seed = self._options(method), self.settings["seed"]
        started = time.perf_counter()
        network = self.network(gain, realization)
        solution = solve(network, method, **pick(self.settings, "weights", "max_rounds"), **options)
        seconds = time.perf_counter() - started
        record = solution_record(network, solution)
        if blocks := self.settings["simulated_blocks"]:
            sent = network, solution.power_w, solution.weights
            record |= simulation_record(
                simulate(*sent, blocks=blocks, seed=seed, realization=realization)
            )
        return Outcome(network, solution, seconds, record)

    @cached_property
    def _network_settings(self) -> dict[str, Any]:
        settings = pick(self.settings, "seed", *names(Group.NETWORK))
        return settings | {"noise_power_w": noise_of(self.settings)}

    def _options(self, method: str) -> dict[str, Any]:
        control = METHODS[method]
        return dict(control.checked_options(pick(self.settings, *control.reads)))
