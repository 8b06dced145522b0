"""One experiment of a config, broken down into folders and batches."""

from collections.abc import Iterator
from contextlib import contextmanager

from cellfree._plots.kinds import KINDS
from cellfree._problem.scenario import SCENARIO_SETTINGS, Scenario, ignored_by_solves
from cellfree._problem.sources import Source, overridden
from cellfree._settings.declared import pick
from cellfree._study import grid
from cellfree._study.config import Config, ConfigError
from cellfree.pipeline._recipes import Recipe, channels_of, solutions_of

DEFAULT_REALIZATIONS = 100


class PlannedExperiment:
    def __init__(self, config: Config, name: str, opened: dict[str, Source]) -> None:
        self.entry = entry = config.experiments[name]
        self.kind = KINDS[entry["figure"]]
        self._path = f"experiments.{name}"
        points = list(grid.expand(entry["scenarios"], self._path))
        located: list[tuple[str, Scenario]] = []
        for path, own in points:
            with _located(path):
                given = overridden(config.shared, own) | {"seed": config.seed}
                located.append((path, Scenario(given, opened)))
        sampled = [scenario for _, scenario in located if scenario.is_sampled]
        self.warnings = [
            f"{path}: {message}"
            for (path, own), (_, scenario) in zip(points, located, strict=True)
            for message in (*scenario.warnings, *ignored_by_solves(own, entry["methods"], sampled))
        ]
        self.scenarios = [pick(scenario.settings, *SCENARIO_SETTINGS) for _, scenario in located]
        self.varied = grid.varied(self.scenarios)
        stored = [scenario.source.frame.realizations or 0 for _, scenario in located]
        self.realizations: int = entry["realizations"] or max(stored) or DEFAULT_REALIZATIONS
        self._batch_starts = range(0, self.realizations, entry["batch_size"])

        self.grid: list[list[Recipe]] = []  # by scenario, then by method
        self.by_folder: dict[str, Recipe] = {}
        for path, scenario in located:
            with _located(path):
                self._add_recipes(scenario)
        self.x = self._choose_x()
        if entry["figure"] == "validation" and not all(
            scenario["simulated_blocks"] for scenario in self.scenarios
        ):
            raise ConfigError(f"{self._path}: figure 'validation' needs simulated_blocks")

    @property
    def job_count(self) -> int:
        return len(self.by_folder) * len(self._batch_starts)

    @property
    def batches(self) -> list[range]:
        size = self._batch_starts.step
        return [range(start, min(start + size, self.realizations)) for start in self._batch_starts]

    def _add_recipes(self, scenario: Scenario) -> None:
        scenario.check_realizations(self.realizations)
        channels = channels_of(scenario)
        row = [solutions_of(channels, name, self.kind.is_timed) for name in self.entry["methods"]]
        self.grid.append(row)
        self.by_folder |= {recipe.folder: recipe for recipe in (channels, *row)}

    def _choose_x(self) -> str | None:
        usual = self.kind.usual_x
        x = self.entry["x"] and self.entry["x"].strip().lower().replace("-", "_")
        if x and not usual:
            sweeps = ", ".join(name for name, kind in KINDS.items() if kind.usual_x)
            raise ConfigError(f"{self._path}.x = '{x}': only {sweeps} take an x")
        if x and x not in (*self.varied, "aps", "users", "antennas"):
            raise ConfigError(
                f"{self._path}.x = '{x}': must be a setting that the scenarios vary "
                f"({', '.join(self.varied) or 'none is'})"
            )
        if x or not usual:
            return x or None
        if usual in self.varied and self.entry["figure"] != "sweep":
            return usual
        return max(
            self.varied,
            key=self._count_values,
            default="antennas" if usual == "antennas" else "aps",
        )

    def _count_values(self, setting: str) -> int:
        return len({repr(scenario[setting]) for scenario in self.scenarios})


@contextmanager
def _located(path: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ConfigError(f"{path}: {error}") from None
