"""One experiment of a config, broken down into folders and batches."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from cellfree._plots.kinds import KINDS
from cellfree._scenario.ignored import Solve, ignored_among, unread_by_all, unread_options
from cellfree._scenario.open_gains import Sources, overridden
from cellfree._scenario.own_code import check_options, own_functions
from cellfree._scenario.positions import position_files
from cellfree._scenario.scenario import SCENARIO_SETTINGS, Scenario
from cellfree._scenario.stored_powers import powers_on_several_gains
from cellfree._settings.declared import SETTINGS, pick
from cellfree._settings.setting import Settings
from cellfree._study import grid
from cellfree._study.config import Config, ConfigError
from cellfree._study.exponent import with_used_exponent
from cellfree._study.naming import varied
from cellfree.pipeline._recipes import Recipe, Recipes
from cellfree.pipeline._resources import fitting_batch

DEFAULT_REALIZATIONS = 100


class Cell(NamedTuple):
    """One scenario and method."""

    channels: Recipe
    solutions: Recipe
    per_batch: int
    solve: Solve


class _Point(NamedTuple):
    path: str
    own: Settings
    given: Settings
    scenario: Scenario


class PlannedExperiment:
    def __init__(self, config: Config, name: str, sources: Sources, root: Path) -> None:
        self.entry = entry = config.experiments[name]
        self.kind, self._sources = KINDS[entry["figure"]], sources
        self.store = sorted({*(entry["store"] or ()), *self.kind.stores})
        self._recipes, path = Recipes(name, sources.memo, root), f"experiments.{name}"
        points, self.warnings = [], []
        for point in grid.expand(entry["scenarios"], path, entry["methods"]):
            given = overridden(config.shared, point.own) | {"seed": config.seed}
            with _located(point.path):
                scenario = Scenario(given, sources)
            points.append(_Point(point.path, point.own, given, scenario))
            for line in grid.one_each_warnings(point, scenario.source.frame):
                self.warnings.append(f"{point.path}: {line}")
        self.scenarios = grid.flattened(
            [with_used_exponent(pick(p.scenario.settings, *SCENARIO_SETTINGS)) for p in points]
        )
        self.varied = varied(self.scenarios)
        stored = [point.scenario.source.frame.realizations or 0 for point in points]
        self.realizations: int = entry["realizations"] or max(stored) or DEFAULT_REALIZATIONS
        self.grid = [self._row(point) for point in points]
        self.by_folder: dict[str, Recipe] = {}
        batchings = set()
        for cell in itertools.chain(*self.grid):
            for recipe in (cell.channels, cell.solutions):
                self.by_folder[recipe.folder] = recipe
                batchings.add((recipe.folder, cell.per_batch))
        self.job_count = sum(math.ceil(self.realizations / size) for _, size in batchings)
        self.warnings += [*self._warnings(points), *self._entry_warnings(path, points)]

    def _row(self, point: _Point) -> list[Cell]:
        scenario, variants = point.scenario, self.entry["methods"]
        with _located(point.path):
            scenario.check_realizations(self.realizations)
            self._check_has_what_is_asked(scenario)
            functions = own_functions(scenario.settings, [variant.method for variant in variants])
            check_options(functions, point.own.get("options") or ())
            channels, row = self._recipes.channels(scenario), []
            unstored = {"gain"} if scenario.has_link_powers else {"gain", "link_power"}
            store = [name for name in self.store if name not in unstored]
            for _, method, own in variants:
                check_options(own_functions({}, [method]), own.get("options") or ())
                solved = Scenario(overridden(point.given, own), self._sources) if own else scenario
                if powers := solved.solver.powers:
                    lines = powers.checked_for(self.realizations)
                    self.warnings += [f"{point.path}: {line}" for line in lines]
                recipe = self._recipes.solutions(
                    solved, channels, method, store, self.kind.is_timed
                )
                links = scenario.size.aps * scenario.size.users
                per_batch = self.entry["batch_size"] or fitting_batch(channels, recipe, links)
                row.append(Cell(channels, recipe, per_batch, Solve(solved.solver, method)))
        return row

    def _check_has_what_is_asked(self, scenario: Scenario) -> None:
        if "positions" in self.store and not scenario.source.has_sites:
            raise ValueError(
                "a map or stored positions need the positions of the APs and the users"
            )
        if self.kind.needs and not scenario.settings[self.kind.needs]:
            raise ValueError(f"figure '{self.entry['figure']}' needs {self.kind.needs}")

    def _warnings(self, points: list[_Point]) -> Iterator[str]:
        solves: dict[str, list[Solve]] = defaultdict(list)
        for point, row in zip(points, self.grid, strict=True):
            solves[point.path] += [cell.solve for cell in row]
        unread = {path: unread_options(each) | unread_by_all(each) for path, each in solves.items()}
        for path, own, given, scenario in points:
            lines = [*scenario.warnings, *ignored_among(own, unread[path])]
            if self.entry["throughput"]:  # that reads the bandwidth, even if the noise does not
                lines = [line for line in lines if not line.startswith("bandwidth")]
            inherits_wrap = given.get("wrap_around") and "wrap_around" not in own
            if inherits_wrap and position_files(scenario.settings):
                lines.append("the given positions wrap around, because `system` says so")
            yield from (f"{path}: {line}" for line in lines)

    def _entry_warnings(self, path: str, points: list[_Point]) -> Iterator[str]:
        for at, variant in enumerate(self.entry["methods"]):
            unread = unread_by_all([row[at].solve for row in self.grid])
            for line in ignored_among(variant.settings, unread):
                yield f"{path}.methods[{at}]: {line}"
        powers = (cell.solve.solver.powers for cell in itertools.chain(*self.grid))
        for line in powers_on_several_gains(powers):
            yield f"{path}: {line}"
        if "link_power" in self.store and not any(p.scenario.has_link_powers for p in points):
            yield f"{path}.store: link_power has no effect with the uplink"


def study_warnings(config: Config, experiments: Iterable[PlannedExperiment]) -> list[str]:
    """Those of every experiment, each once, and those for shared settings that none uses."""
    lines, functions, solves = [], set(), []
    for planned in experiments:
        solves += [cell.solve for row in planned.grid for cell in row]
        lines += planned.warnings
        methods = [variant.method for variant in planned.entry["methods"]]
        for scenario in planned.scenarios:
            functions.update(own_functions(scenario, methods))
    unread = unread_by_all(solves)
    for name, value in config.shared.items():
        lines += [
            f"{SETTINGS[name].group.section}: {line}"
            for line in ignored_among({name: value}, unread)
        ]
    try:
        check_options(functions, config.shared.get("options") or ())
    except ValueError as error:
        lines.append(f"solver.options: {error}")
    return list(dict.fromkeys(lines))


@contextmanager
def _located(path: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ConfigError(f"{path}: {error}") from None
