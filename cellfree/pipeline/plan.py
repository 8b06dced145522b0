"""From a config to the inputs, parameters and resources of every job."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._atomic import PathLike
from cellfree._limits import MAX_JOBS
from cellfree._problem.sources import Source
from cellfree._study import fingerprint
from cellfree._study.config import ConfigError, validated
from cellfree._study.config_file import merged, read_yaml
from cellfree.pipeline import _resources, _stamps, _unconverged
from cellfree.pipeline._experiment import PlannedExperiment
from cellfree.pipeline._recipes import Recipe
from cellfree.pipeline._task import Task

# Listed here because the claims themselves need xarray, which would slow every start.
_CLAIM_EXPERIMENTS = ("runtime", "cdf", "antennas", "power-cap")


class Job(NamedTuple):
    """Snakemake re-runs a job when its `task` changes, so that holds only what the job reads."""

    inputs: list[str]
    task: Task
    stamp: str
    megabytes: int
    minutes: int


class Study:
    """A validated config. Its job methods take the wildcards of the matching rule."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self._config = validated(content)
        self._experiments: dict[str, PlannedExperiment] = {}
        jobs = 0
        opened: dict[str, Source] = {}
        for name in self._config.experiments:
            self._experiments[name] = PlannedExperiment(self._config, name, opened)
            jobs += self._experiments[name].job_count
            if jobs > MAX_JOBS:
                raise ConfigError(
                    f"experiments.{name} brings the study to {jobs:,} jobs, and the limit is "
                    f"{MAX_JOBS:,}; raise batch_size"
                )

    def names(self, optional: bool | None = None) -> list[str]:
        entries = self._config.experiments
        return [name for name in entries if optional in (None, entries[name]["optional"])]

    def outputs(self, *names: str) -> list[str]:
        """The final files of these experiments."""
        paths = []
        for name in names:
            paths += [f"results/{name}.{suffix}" for suffix in ("nc", "csv")]
            paths += [f"figures/{name}.{suffix}" for suffix in ("pdf", "png")]
            if self._experiments[name].entry["figure"] == "runtime":
                paths += [f"results/{name}.table.{suffix}" for suffix in ("csv", "tex")]
        return paths

    def channels(self, experiment: str, folder: str, start: str, stop: str) -> Job:
        recipe = self._experiments[experiment].by_folder[folder]
        task = _batch_task(experiment, recipe, start, stop, "channels")
        needs = _resources.of_channels(recipe.scenario, int(stop) - int(start))
        return Job(recipe.files, task, _stamps.path("channels"), *needs)

    def optimize(self, experiment: str, folder: str, start: str, stop: str) -> Job:
        recipe = self._experiments[experiment].by_folder[folder]
        task = _batch_task(experiment, recipe, start, stop, "optimize", "channels")
        task["channels"] = f"{_batch_folder(experiment, task['channels'])}/{start}-{stop}.npy"
        needs = _resources.of_solutions(recipe.scenario, task["method"], int(stop) - int(start))
        return Job([task["channels"], *recipe.files], task, _stamps.path("optimize"), *needs)

    def aggregate(self, experiment: str) -> Job:
        planned = self._experiments[experiment]
        folders = [[_batch_folder(experiment, r.folder) for r in row] for row in planned.grid]
        batches = [(batch.start, f"{batch.start}-{batch.stop}.npz") for batch in planned.batches]
        distinct_folders = dict.fromkeys(folder for row in folders for folder in row)
        inputs = [f"{folder}/{name}" for folder in distinct_folders for _, name in batches]
        task = {
            "experiment": experiment,
            "seed": self._config.seed,
            "scenarios": planned.scenarios,
            "varied": planned.varied,
            "methods": planned.entry["methods"],
            "realizations": planned.realizations,
            "keeps_history": planned.entry["figure"] == "convergence",
            "folders": folders,
            "batches": batches,
            **_stage("aggregate", "channels", "optimize"),
        }
        batch_bytes = self._dataset_bytes(experiment) / len(inputs)
        needs = _resources.needs(4 * batch_bytes, 0.05 * len(inputs))
        return Job(inputs, task, _stamps.path("aggregate", experiment), *needs)

    def figure(self, experiment: str) -> Job:
        planned = self._experiments[experiment]
        task = {
            "dataset": _dataset(experiment),
            "kind": planned.entry["figure"],
            "x": planned.x,
            "title": planned.entry["title"],
            "style": self._config.style,
        }
        return self._reader_of([experiment], task | _stage("figure"))

    def table(self, experiment: str) -> Job:
        task = {"dataset": _dataset(experiment), "x": self._experiments[experiment].x}
        return self._reader_of([experiment], task | _stage("table"))

    def claims(self) -> Job:
        names = [name for name in _CLAIM_EXPERIMENTS if name in self._experiments]
        job = self._reader_of(
            names, _stage("claims") | {"datasets": {n: _dataset(n) for n in names}}
        )
        return job._replace(stamp=_stamps.path("claims"))

    def caption(self, experiment: str) -> str:
        return self._experiments[experiment].entry["caption"] or f"The experiment {experiment}."

    def unconverged_warnings(self) -> list[str]:
        """A line for each finished experiment in which some solve did not converge."""
        return list(filter(None, map(_unconverged.warning, self._experiments)))

    def _warnings(self) -> list[str]:
        lines = (line for planned in self._experiments.values() for line in planned.warnings)
        return list(dict.fromkeys(lines))

    def _refresh_stamps(self) -> None:
        # A batch's settings are in its path, which leaves its code to the stamp.
        for stage in ("channels", "optimize"):
            _stamps.refresh(_stamps.path(stage), _stage(stage))
        jobs = [self.claims()]
        for name in self._experiments:
            jobs += [self.aggregate(name), self.figure(name), self.table(name)]
        for job in jobs:
            _stamps.refresh(job.stamp, job.task)

    def _reader_of(self, experiments: list[str], task: Task) -> Job:
        size = sum(map(self._dataset_bytes, experiments))
        inputs = [_dataset(name) for name in experiments]
        stamp = _stamps.path(task["stage"], *experiments)
        return Job(inputs, task, stamp, *_resources.needs(5 * size, size / 1e6))

    def _dataset_bytes(self, experiment: str) -> int:
        planned = self._experiments[experiment]
        users = max(scenario["users"] for scenario in planned.scenarios)
        solves = len(planned.scenarios) * len(planned.entry["methods"]) * planned.realizations
        return 8 * solves * (3 * users + 6)


def load_study(path: PathLike, overrides: Mapping[str, Any], replace: bool = False) -> Study:
    """Plan the config at `path`, or exit with a one-line reason.

    `overrides` is what Snakemake got from --config and --configfile. It is merged into the
    file's content, or with `replace` used alone.
    """
    path = Path(path)
    skips_file = overrides and (replace or not path.exists())
    try:
        study = Study(merged({} if skips_file else read_yaml(path), overrides))
    except ConfigError as error:
        sys.exit(f"Error in {'the config' if overrides else path}: {error}")
    for warning in study._warnings():
        print(f"WARNING: {warning}", file=sys.stderr)
    study._refresh_stamps()
    _share_package_with_jobs()
    return study


def _share_package_with_jobs() -> None:
    """Jobs must run the code that was fingerprinted: in a checkout, not an installed copy."""
    os.environ["CELLFREE_PYTHON"] = sys.executable
    root = fingerprint.PACKAGE.parent
    if (root / "Snakefile").exists():
        search_path = filter(None, [str(root), os.environ.get("PYTHONPATH")])
        os.environ["PYTHONPATH"] = os.pathsep.join(search_path)


def _dataset(experiment: str) -> str:
    return f"results/{experiment}.nc"


def _batch_folder(experiment: str, folder: str) -> str:
    return f"results/batches/{experiment}/{folder}"


def _batch_task(experiment: str, recipe: Recipe, start: str, stop: str, *stages: str) -> Task:
    return {
        "description": f"experiment {experiment}, scenario {recipe.description}",
        **recipe.task,
        "start": int(start),
        "stop": int(stop),
        **_stage(*stages),
    }


def _stage(name: str, *upstream: str) -> Task:
    """Snakemake cannot see into imported modules, so a digest of them goes into each task."""
    code = {stage: fingerprint.of_code(f"pipeline._{stage}") for stage in (*upstream, name)}
    return {"stage": name, "code": code}
