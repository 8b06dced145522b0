"""From a config to the inputs, parameters and resources of every job."""

import contextlib
import html
import itertools
import json
import os
import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._base.atomic import PathLike, write_text
from cellfree._base.limits import MAX_JOBS
from cellfree._costs.verdict import check_fits, if_long
from cellfree._plots.kinds import NO_FIGURE
from cellfree._scenario.memo import Memo
from cellfree._scenario.open_gains import Sources
from cellfree._settings.declared import pick
from cellfree._study import fingerprint
from cellfree._study.config import ConfigError, pointing_out_options, validated
from cellfree._study.config_file import merged, read_yaml
from cellfree.pipeline import _outcome, _resources, _runs, _stamps
from cellfree.pipeline._disk import DiskWatch
from cellfree.pipeline._experiment import Cell, PlannedExperiment, study_warnings
from cellfree.pipeline._places import CACHE, TICKETS, Places
from cellfree.pipeline._planned_figures import PlannedFigures
from cellfree.pipeline._recipes import Recipe, batch_folder, stage
from cellfree.pipeline._task import Task

_LONG_SCENARIO_S = 600
_HERE = Places()
# All that the rules of releases 0.1.0 and 0.2.0 know of a figure.
_FIRST_PICTURES = ("figures/{}.pdf", "figures/{}.png")


class Job(NamedTuple):
    """Snakemake re-runs a job when its `task` changes, so that holds only what the job reads."""

    inputs: list[str]
    task: Task
    stamp: str
    megabytes: int
    minutes: int

    @property
    def ticket(self) -> str:
        """A word that stands for the task in any shell. A folder's batches share one file."""
        common = {name: value for name, value in self.task.items() if name not in ("start", "stop")}
        digest = fingerprint.of_settings(common)
        if not (path := TICKETS / f"{digest}.json").exists():
            TICKETS.mkdir(parents=True, exist_ok=True)
            write_text(path, json.dumps(common))
        if "start" in self.task:
            return f"{digest}-{self.task['start']}-{self.task['stop']}"
        return digest


class _Html(str):
    """Text that is escaped already. The method tells the report's templates so."""

    def __html__(self) -> str:
        return self


class Study:
    """A validated config. Its job methods take the wildcards of the matching rule."""

    def __init__(
        self,
        content: Mapping[str, Any],
        *,
        _places: Places = _HERE,
        _is_local: bool = False,
        _rules: int = 1,
    ) -> None:
        self._places, self._is_local, self._rules = _places, _is_local, _rules
        self._disk = DiskWatch(_places)
        self._experiments: dict[str, PlannedExperiment] = {}
        self._weighed: set[tuple[str, str]] = set()
        cache, code = Path(CACHE, "files").absolute(), stage("optimize", "channels")["code"]
        sources = Sources(Memo(cache, code["channels"]), Memo(cache, code["optimize"]))
        root = Path(_places.prefix).absolute()
        with contextlib.chdir(_places.folder or "."), pointing_out_options(content):
            self._config = validated(content)
            self._plan_experiments(sources, root)
            self._figures = PlannedFigures(self._config, self._experiments)
            self._warnings = study_warnings(self._config, self._experiments.values())
            self._warnings += self._figures.warnings()

    def _plan_experiments(self, sources: Sources, root: Path) -> None:
        jobs = 0
        for name in self._config.experiments:
            self._experiments[name] = PlannedExperiment(self._config, name, sources, root)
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
            kind = self._experiments[name].entry["figure"]
            patterns = list(_outcome.FILES_OF_STAGE["aggregate"])
            if kind != NO_FIGURE:
                patterns += self._figure_files() if self._rules > 1 else _FIRST_PICTURES
            if kind == "runtime":
                patterns += _outcome.FILES_OF_STAGE["table"]
            paths += [pattern.format(name) for pattern in patterns]
        return paths

    def formats(self) -> list[str]:
        """The suffixes of each figure's files."""
        return list(self._config.style["formats"])

    def channels(self, experiment: str, folder: str, start: str, stop: str) -> Job:
        return self._batch(experiment, folder, start, stop)

    def optimize(self, experiment: str, folder: str, start: str, stop: str) -> Job:
        job = self._batch(experiment, folder, start, stop)
        return job._replace(inputs=[f"{job.task['channels']}/{start}-{stop}.npy", *job.inputs])

    def aggregate(self, experiment: str) -> Job:
        planned = self._experiments[experiment]
        count, variants = planned.realizations, planned.entry["methods"]

        def batches(recipe: Recipe, cell: Cell, suffix: str) -> tuple[str, int, str]:
            return batch_folder(experiment, recipe.folder), min(cell.per_batch, count), suffix

        folders = [[batches(cell.solutions, cell, ".npz") for cell in row] for row in planned.grid]
        gain_folders = []
        if "gain" in planned.store:
            gain_folders = [batches(row[0].channels, row[0], ".npy") for row in planned.grid]
        inputs = [
            f"{folder}/{start}-{min(start + size, count)}{suffix}"
            for folder, size, suffix in dict.fromkeys(itertools.chain(*folders, gain_folders))
            for start in range(0, count, size)
        ]
        own_code: dict[str, str] = {}
        own_code_folders = []
        for folder, recipe in planned.by_folder.items():
            if recipe.task["own_code"]:
                own_code |= recipe.task["own_code"]
                own_code_folders.append(batch_folder(experiment, folder))
        task = {
            "experiment": experiment,
            "seed": self._config.seed,
            "scenarios": planned.scenarios,
            "varied": planned.varied,
            "methods": [variant.name for variant in variants],
            "method_settings": {v.name: {"method": v.method, **v.settings} for v in variants},
            "realizations": count,
            "keeps_history": planned.entry["figure"] == "convergence",
            "throughput": planned.entry["throughput"],
            **self._figures.comparison(experiment),
            "folders": folders,
            "gain_folders": gain_folders,
            "own_code": own_code,
            "own_code_folders": own_code_folders,
            **stage("aggregate", "channels", "optimize"),
        }
        cell_bytes = self._dataset_bytes(experiment) / len(folders) / len(variants)
        links = sum(scenario["aps"] * scenario["users"] for scenario in planned.scenarios)
        stored_s = len(planned.store) * len(variants) * links * count * 2e-7
        needs = _resources.needs(4 * cell_bytes, 0.05 * len(inputs) + stored_s)
        return self._with_receipt(inputs, task, needs, experiment)

    def figure(self, experiment: str) -> Job:
        if self._experiments[experiment].entry["figure"] == NO_FIGURE:
            sys.exit(f"Error: experiment {experiment} has no figure; give it one, as figure: cdf")
        task = self._figures.keys(experiment) | stage("figure")
        task["dataset"], task["metric_code"] = _dataset(experiment), self._figures.code[experiment]
        task["files"] = [pattern.format(experiment) for pattern in self._figure_files()]
        return self._reader_of([experiment], task, experiment)

    def table(self, experiment: str) -> Job:
        options = self._figures.resolved[experiment]
        task = {"dataset": _dataset(experiment), **pick(options, "x", "names", "math")}
        return self._reader_of([experiment], task | stage("table"), experiment)

    def claims(self) -> Job:
        present = [name for name in _outcome.CLAIM_EXPERIMENTS if name in self._experiments]
        return self._reader_of(
            present, stage("claims") | {"datasets": {n: _dataset(n) for n in present}}
        )

    def caption(self, experiment: str) -> str:
        """One line of HTML, because Snakemake copies a rule's `params` into its report as is."""
        text = self._experiments[experiment].entry["caption"] or f"The experiment {experiment}."
        return _Html(html.escape(" ".join(text.split()), quote=False))

    def outdated_warnings(self) -> list[str]:
        """For the end of a run: a line that names the files which it has left out of date."""
        return _outcome.outdated(self._places)

    def unconverged_warnings(self) -> list[str]:
        """A line for each finished experiment with unconverged or infeasible solves."""
        return [line for name in self._experiments for line in _outcome.flagged(self._places, name)]

    def _batch(self, experiment: str, folder: str, start: str, stop: str) -> Job:
        recipe = self._experiments[experiment].by_folder[folder]
        if (experiment, folder) not in self._weighed:
            self._weighed.add((experiment, folder))
            self._weigh(experiment, folder)
        task = recipe.task | {"places": self._places, "start": int(start), "stop": int(stop)}
        inputs = [self._places.as_input(file) for file in recipe.files]
        return Job(
            inputs, task, _stamps.OF_BATCHES, *_resources.of_batch(recipe, int(stop) - int(start))
        )

    def _weigh(self, experiment: str, folder: str) -> None:
        """Snakemake asks only about jobs that the targets need, and before it starts any."""
        planned = self._experiments[experiment]
        recipe = planned.by_folder[folder]
        for line in self._disk.add(experiment, planned):
            print(f"WARNING: {line}", file=sys.stderr)
        if any(self._places.of_result(batch_folder(experiment, folder)).glob("*-*.np?")):
            return
        try:
            if self._is_local:
                check_fits(recipe.cost)
        except ValueError as error:
            sys.exit(f"Error in {recipe.task['description']}: {error}")
        for line in if_long(recipe.cost, planned.realizations, _LONG_SCENARIO_S):
            print(f"WARNING: {recipe.task['description']}: {line}", file=sys.stderr)

    def _start(self) -> None:
        for line in self._warnings:
            print(f"WARNING: {line}", file=sys.stderr)
        drawn = [n for n in self.names() if self._experiments[n].entry["figure"] != NO_FIGURE]
        wanted = [pattern.format(name) for name in drawn for pattern in self._figure_files()]
        for line in _outcome.left_behind(self._places, [*self.outputs(*self.names()), *wanted]):
            print(line, file=sys.stderr)
        _stamps.refresh(self._places, receipt=None)
        jobs = [self.claims(), *map(self.figure, drawn)]
        for name in self._experiments:
            jobs += [self.aggregate(name), self.table(name)]
            _stamps.plan_figure(self._places, name, json.dumps(self._figures.keys(name)))
        for job in jobs:
            _stamps.refresh(self._places, *job.task["receipt"])

    def _figure_files(self) -> list[str]:
        pictures = [f"figures/{{}}.{suffix}" for suffix in self.formats()]
        if self._rules == 1:
            pictures = list(dict.fromkeys([*_FIRST_PICTURES, *pictures]))
        return [*pictures, _outcome.NUMBERS, _outcome.LATEX_SUMMARY]

    def _reader_of(self, experiments: list[str], task: Task, *subject: str) -> Job:
        size = sum(map(self._dataset_bytes, experiments))
        inputs = [_dataset(name) for name in experiments]
        return self._with_receipt(inputs, task, _resources.needs(5 * size, size / 1e6), *subject)

    def _with_receipt(
        self, inputs: list[str], task: Task, needs: _resources.Needs, *subject: str
    ) -> Job:
        receipt = _stamps.receipt_path(task["stage"], *subject)
        task = task | {"receipt": (receipt, fingerprint.of_settings(task)), "places": self._places}
        return Job(inputs, task, _stamps.stamp_path(receipt), *needs)

    def _dataset_bytes(self, experiment: str) -> int:
        planned = self._experiments[experiment]
        users = max(scenario["users"] for scenario in planned.scenarios)
        solves = len(planned.scenarios) * len(planned.entry["methods"]) * planned.realizations
        # The APs' loads are kept for each solve, and their caps once for all methods.
        of_aps = 0.0
        if any(scenario["direction"] == "downlink" for scenario in planned.scenarios):
            aps = max(scenario["aps"] for scenario in planned.scenarios)
            of_aps = aps * (1 + 1 / len(planned.entry["methods"]))
        return int(8 * solves * (3 * users + of_aps + 11))


def load_study(
    path: PathLike,
    overrides: Mapping[str, Any],
    replace: bool = False,
    *,
    workflow: Any = None,
    rules: int = 1,
) -> Study:
    """Plan the config at `path`, or exit with a one-line reason.

    `overrides` is what Snakemake got from --config and --configfile. It is merged into the
    file's content, or with `replace` used alone. Given the Snakefile's `workflow`, it also works
    from another folder and as a module. `rules` is the edition of the study's own rules: those of
    edition 2 declare every file of a figure.
    """
    path, places = _locate(Path(path), workflow)
    is_cluster_job = workflow is not None and workflow.remote_exec
    is_local = workflow is not None and not (workflow.non_local_exec or is_cluster_job)
    skips_file = overrides and (replace or not path.exists())
    try:
        content = merged({} if skips_file else read_yaml(path), overrides)
        study = Study(content, _places=places, _is_local=is_local, _rules=rules)
        if not is_cluster_job:  # it may load matplotlib, which each job can be spared
            study._figures.check_formulas()
    except ConfigError as error:
        sys.exit(f"Error in {'the config' if overrides else path}: {error}")
    study._start()
    if workflow and not is_cluster_job:
        _runs.mark_this_run()
    _share_package_with_jobs()
    return study


def job_command() -> str:
    """The start of a job's line, for bash, dash or cmd.exe."""
    python = f'"{sys.executable}"'
    if os.name != "nt" and re.search(r'["$`\\!]', sys.executable):  # special inside double quotes
        python = shlex.quote(sys.executable)
    return f"{python} -P -m cellfree.pipeline"


def end_promptly() -> None:
    """Does nothing. The Snakefile of release 0.2.0 calls it."""


def _locate(path: Path, workflow: Any) -> tuple[Path, Places]:
    """The working directory's config comes first, except for a module, which has its own."""
    if workflow is None:
        return path, _HERE
    modifier = workflow.modifier
    prefix = str(modifier.path_modifier.replace_prefix("results/")).removesuffix("results/")
    folder = Path(str(workflow.current_basedir)).absolute()
    has_own_config = path.exists() and modifier.is_main_snakefile()
    if has_own_config or folder == Path.cwd() or not (folder / path).exists():
        return path, Places("", prefix)
    return folder / path, Places(str(folder), prefix)


def _share_package_with_jobs() -> None:
    """Jobs must run the code that was fingerprinted: in a checkout, not an installed copy."""
    os.environ["CELLFREE_PYTHON"] = sys.executable  # for the rules of release 0.1.0
    root = fingerprint.PACKAGE.parent
    if (root / "Snakefile").exists():
        search_path = filter(None, [str(root), os.environ.get("PYTHONPATH")])
        os.environ["PYTHONPATH"] = os.pathsep.join(search_path)


def _dataset(experiment: str) -> str:
    return f"results/{experiment}.nc"
