"""A scenario's way from gains to networks and solutions."""

import itertools
import time
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from cellfree._base.arrays import Floats
from cellfree._base.errors import blaming
from cellfree._control.found import Answer, Task, check_goals
from cellfree._costs.model import Cost, Size, of_simulation, of_solve
from cellfree._own.function import is_own
from cellfree._own.reference import Reference
from cellfree._read.companions import (
    ARGUMENT_OF,
    Companion,
    companion_files,
    each_realization,
    open_companions,
)
from cellfree._scenario.companions import survey_companions
from cellfree._scenario.gain_source import Source
from cellfree._scenario.memo import Memo
from cellfree._scenario.own_code import options_of, own_functions
from cellfree._scenario.records import Record, simulation_record, solution_record
from cellfree._scenario.stored_powers import GIVEN, StoredPowers, powers_path
from cellfree._settings.declared import DEFAULT, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._simulator.simulation import run_simulation
from cellfree._solving import steps
from cellfree._solving.directions import DIRECTIONS
from cellfree._solving.given_powers import OverCapError, excess_in_words, fitted, in_watts
from cellfree._solving.own_methods import answered, is_batched
from cellfree._solving.solution import Solution
from cellfree._solving.unread import unread_settings
from cellfree._system_model.network import Network, scheme_of
from cellfree._system_model.noise import noise_of
from cellfree._system_model.rules import network_by_rules
from cellfree._system_model.sites import Sites
from cellfree._system_model.streams import Purpose, stream


class Outcome(NamedTuple):
    network: Network
    solution: Solution
    seconds: float
    """From the gain matrix to the solution."""
    record: Record


class Prepared(NamedTuple):
    """A network whose powers are known, and are yet to be scored."""

    network: Network
    task: Task
    seconds: float
    powers_over_cap: int = 0


class Drop(NamedTuple):
    """What one realization brings."""

    realization: int
    gain: Floats
    sites: Sites | None
    stored: dict[str, Any]
    """Arguments of `Network` from the files beside the gains."""
    powers: Floats | None = None
    """Stored ones, in their own unit."""
    prepared: Prepared | None = None


class Solver:
    """It takes the settings of a `Scenario`, or only those that `recipe` lists."""

    def __init__(self, settings: Settings, source: Source, memo: Memo | None = None) -> None:
        self.settings, self._source = {**DEFAULT, **settings}, source
        path = powers_path(self.settings, source)
        self.powers = StoredPowers(path, self.settings, source, memo or Memo()) if path else None

    def settings_for(self, method: str) -> dict[str, Any]:
        """With defaults in place of those that cannot affect this method's solves."""
        return self.settings | pick(DEFAULT, *unread_settings(self.settings, method))

    def method_options(self, method: str) -> dict[str, Any]:
        """The options that a method reads. It refuses whatever would fail a solve later."""
        settings = self.settings_for(method)
        direction = DIRECTIONS[settings["direction"]]
        if method == GIVEN:
            check_goals(method, (), settings)
            return direction.checked_options(Answer(method, None), scheme_of(settings), settings)
        return direction.checked_options(method, scheme_of(settings), settings)

    def recipe(self, method: str) -> dict[str, Any]:
        """All that this method's records depend on besides the gains, and nothing else."""
        settings = self.settings_for(method)
        recipe = pick(settings, "seed", *names(Group.NETWORK, Group.COMPANIONS, Group.SOLVER))
        recipe["noise_power_w"] = noise_of(settings)
        recipe["options"] = options_of(own_functions(recipe, [method]), settings["options"])
        if files := companion_files(settings):
            recipe |= {f"{kind}_file": file for kind, file in files.items()}
            recipe["transpose"] = settings["transpose"]
        if self.powers:
            recipe |= self.powers.recipe
        return recipe | self.method_options(method)

    @cached_property
    def companions(self) -> dict[str, Companion]:
        is_needed = companion_files(self.settings)
        return open_companions(self.settings, self._source.frame) if is_needed else {}

    def survey_companions(self, **sizes: int | None) -> dict[str, Any]:
        files = companion_files(self.settings)
        return survey_companions(self.companions, files, self._source, **sizes)

    def drops(self, span: range, gains: Iterable[Floats]) -> Iterator[Drop]:
        stored = {kind: each_realization(file, span) for kind, file in self.companions.items()}
        powers = self.powers.each(span) if self.powers else None
        for realization, gain in zip(span, gains, strict=True):
            sites = self._source.sites(realization)
            yield Drop(
                realization,
                gain,
                sites,
                {ARGUMENT_OF[kind]: next(each) for kind, each in stored.items()},
                next(powers) if powers else None,
            )

    def prepared(
        self, drops: Iterator[Drop], method: str, per_call: int, place: str = ""
    ) -> Iterator[Drop]:
        """The drops, with a file's or a batched method's powers. Errors start with `place`."""
        if self.powers:
            return self._with_stored_powers(self.powers, drops, place)
        if is_batched(method):
            return self._with_batched_answers(drops, method, per_call, place)
        return drops

    def warm_up(self, drop: Drop, method: str) -> None:
        """One round loads the method's libraries and fills the caches, outside the timing."""
        for reference in filter(None, map(Reference.of, own_functions(self.settings, [method]))):
            reference.load()
        if not is_own(method):
            plain_scheme = pick(DEFAULT, "combining", "precoding", "se_bound")
            brief = Solver(self.settings | plain_scheme | {"max_rounds": 1}, self._source)
            steps.find(
                brief.network(drop), Task("full-power" if self.powers else method, brief.settings)
            )

    def network(self, drop: Drop) -> Network:
        arguments = self._network_settings | drop.stored
        return network_by_rules(drop.gain, drop.sites, realization=drop.realization, **arguments)

    def solve(self, drop: Drop, method: str) -> Outcome:
        """Targets that cannot be met are flagged, and the closest point is recorded."""
        started = time.perf_counter()
        network, task, seconds, over_cap = drop.prepared or Prepared(
            self.network(drop), Task(method, self.settings, drop.realization), 0
        )
        found = steps.find(network, task)
        seconds += time.perf_counter() - started
        solution = steps.present(network, task, steps.certify(network, task, found))
        steps.warn_if_unconverged(found, solution)
        record = solution_record(network, solution, self.settings)
        record |= {"target_factor": found.target_factor, "powers_over_cap": over_cap}
        if blocks := self.settings["simulated_blocks"]:
            rng = stream(Purpose.FADING, self.settings["seed"], drop.realization, drop.gain.shape)
            simulation = run_simulation(network, solution.power_w, solution.weights, blocks, rng)
            record |= simulation_record(simulation)
        return Outcome(network, solution, seconds, record)

    def cost(self, size: Size, method: str) -> Cost:
        cost = of_solve(size, method, self.settings["joint_precoding"])
        blocks = self.settings["simulated_blocks"]
        return cost.then(of_simulation(size, blocks)) if blocks else cost

    def _with_stored_powers(
        self, powers: StoredPowers, drops: Iterator[Drop], place: str
    ) -> Iterator[Drop]:
        over_cap = self.settings["over_cap"]

        def in_w(drop: Drop) -> tuple[list[Network], Floats]:
            assert drop.powers is not None
            networks = [self._blamed_network(drop, place)]
            return networks, in_watts(networks, drop.powers[None], powers.unit, drop.realization)

        for before, drop in enumerate(drops):
            started, at = time.perf_counter(), drop.realization
            networks, power_w = in_w(drop)
            try:
                (power_w,), (count,) = fitted(networks, power_w, "w", over_cap, at)
            except OverCapError:  # only centralized precoders get this far: count the rest too
                stacks = itertools.chain([(networks, power_w)], map(in_w, drops))
                excess = excess_in_words(stacks, over_cap, at, before * networks[0].aps)
                where = f"in the batch from realization {at - before}, " if place else ""
                raise OverCapError(f"{place}{powers.path}: {where}{excess}") from None
            task = Task(Answer(powers.path, power_w), self.settings, at)
            seconds = time.perf_counter() - started
            yield drop._replace(prepared=Prepared(networks[0], task, seconds, int(count)))

    def _with_batched_answers(
        self, drops: Iterator[Drop], method: str, per_call: int, place: str
    ) -> Iterator[Drop]:
        while batch := list(itertools.islice(drops, per_call)):
            started = time.perf_counter()
            networks = deque(self._blamed_network(drop, place) for drop in batch)
            tasks = [Task(method, self.settings, drop.realization) for drop in batch]
            with blaming(f"{place}realizations {batch[0].realization} to {batch[-1].realization}"):
                tasks = answered(networks, tasks)
            seconds = (time.perf_counter() - started) / len(batch)
            for drop, task in zip(batch, tasks, strict=True):
                # A solved network holds far more than a waiting one, so each is let go.
                yield drop._replace(prepared=Prepared(networks.popleft(), task, seconds))

    def _blamed_network(self, drop: Drop, place: str) -> Network:
        with blaming(f"{place}realization {drop.realization}"):
            return self.network(drop)

    @cached_property
    def _network_settings(self) -> dict[str, Any]:
        settings = pick(self.settings, "seed", "options", *names(Group.NETWORK))
        return settings | {"noise_power_w": noise_of(self.settings)}
