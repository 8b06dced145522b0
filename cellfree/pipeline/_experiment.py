"""One experiment of a config, broken down into folders and batches."""

from cellfree._study import scenarios
from cellfree._study.config import ConfigError
from cellfree._study.schema import Config
from cellfree.pipeline._recipes import Recipe, Resolved

DEFAULT_REALIZATIONS = 100
# The setting along the x axis, for the kinds of figure that have one.
USUAL_X = {"antennas": "antennas", "gap": "tau", "runtime": "aps", "scaling": "aps", "sweep": "aps"}


class PlannedExperiment:
    def __init__(self, config: Config, name: str) -> None:
        self.entry = config.experiments[name]
        self._path = f"experiments.{name}"
        self.resolved: list[Resolved] = []
        paths = []
        for path, scenario in scenarios.expand(config, name):
            try:
                self.resolved.append(Resolved(scenario, config.seed))
            except ValueError as error:
                raise ConfigError(f"{path}: {error}") from None
            paths.append(path)
        self.scenarios = [resolved.scenario for resolved in self.resolved]
        self.varied = scenarios.varied(self.scenarios)
        self.realizations = self._count_realizations()
        self._batch_starts = range(0, self.realizations, self.entry.batch_size or config.batch_size)

        self.grid: list[list[Recipe]] = []  # by scenario, then by method
        self.by_folder: dict[str, tuple[Resolved, Recipe]] = {}
        for path, resolved in zip(paths, self.resolved, strict=True):
            try:
                self._add_recipes(resolved)
            except ValueError as error:
                raise ConfigError(f"{path}: {error}") from None
        self.x = self._choose_x()
        if self.entry.figure == "validation" and not all(
            s.simulated_blocks for s in self.scenarios
        ):
            raise ConfigError(f"{self._path}: figure 'validation' needs simulated_blocks")

    @property
    def job_count(self) -> int:
        return len(self.by_folder) * len(self._batch_starts)

    @property
    def batches(self) -> list[range]:
        size = self._batch_starts.step
        return [range(start, min(start + size, self.realizations)) for start in self._batch_starts]

    def _add_recipes(self, resolved: Resolved) -> None:
        recipes = resolved.solutions(self.entry.methods, self.realizations, self.entry.is_timed)
        self.grid.append(recipes)
        for recipe in (resolved.channels, *recipes):
            self.by_folder[recipe.folder] = resolved, recipe

    def _count_realizations(self) -> int:
        stored = {r.scenario.gain_file: r.stored_realizations for r in self.resolved}
        counts = {file: count for file, count in stored.items() if count}
        wanted = self.entry.realizations or max(counts.values(), default=DEFAULT_REALIZATIONS)
        for file, count in counts.items():
            if count < wanted:
                raise ConfigError(
                    f"{self._path}.realizations = {wanted}: must be at most {count}, "
                    f"which is what {file} holds"
                )
        return wanted

    def _choose_x(self) -> str | None:
        x, usual = self.entry.x, USUAL_X.get(self.entry.figure)
        if x and not usual:
            raise ConfigError(f"{self._path}.x = '{x}': only {', '.join(USUAL_X)} take an x")
        if x and x not in (*self.varied, "aps", "users", "antennas"):
            raise ConfigError(
                f"{self._path}.x = '{x}': must be a setting that the scenarios vary "
                f"({', '.join(self.varied) or 'none is'})"
            )
        if x or not usual:
            return x
        if usual in self.varied and self.entry.figure != "sweep":
            return usual
        return max(
            self.varied,
            key=self._count_values,
            default="antennas" if usual == "antennas" else "aps",
        )

    def _count_values(self, setting: str) -> int:
        return len({repr(getattr(scenario, setting)) for scenario in self.scenarios})
