"""Stage 3: one dataset and one summary table per experiment."""

import json
from collections import defaultdict
from importlib import metadata
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from cellfree._atomic import atomic
from cellfree._study.batches import LIBRARIES, read_solutions
from cellfree._study.statistics import mean_estimate
from cellfree._version import __version__
from cellfree._write.dataset import DatasetWriter
from cellfree._write.tables import write_csv, write_html
from cellfree.pipeline._task import Task


def run(task: Task, outputs: tuple[str, ...]) -> None:
    dataset, summary, page = outputs
    with atomic(dataset) as partial, netCDF4.Dataset(partial, "w") as file:
        writer = DatasetWriter(
            file, task["scenarios"], task["varied"], task["methods"], task["realizations"]
        )
        versions = _copy_batches(task, writer)
        writer.finish(
            {
                "experiment": task["experiment"],
                "seed": task["seed"],
                "settings": json.dumps(task["scenarios"]),
                "cellfree_version": __version__,
                "versions": json.dumps(versions),
                "code": json.dumps(task["code"]),
            }
        )
        file.set_auto_mask(False)
        rows = [
            _summary_row(task, file, writer.coordinates, scenario, method)
            for scenario, method in np.ndindex(len(task["scenarios"]), len(task["methods"]))
        ]
    header, cells = list(rows[0]), [list(row.values()) for row in rows]
    write_csv(summary, header, cells)
    write_html(page, header, cells)


def _copy_batches(task: Task, writer: DatasetWriter) -> dict[str, str]:
    """Return the libraries' versions. Batches that were made months apart may list several."""
    used = defaultdict(set)
    for scenario, folders in enumerate(task["folders"]):
        for method, folder in enumerate(folders):
            for start, file_name in task["batches"]:
                arrays, versions = read_solutions(Path(folder, file_name))
                if not task["keeps_history"]:
                    del arrays["history"]
                writer.write(scenario, method, start, arrays)
                for library, version in versions.items():
                    used[library].add(version)
    installed = {name: metadata.version(name) for name in (*LIBRARIES, "netCDF4")}
    return installed | {name: ", ".join(sorted(versions)) for name, versions in used.items()}


def _summary_row(
    task: Task, file: netCDF4.Dataset, coordinates: list[str], scenario: int, method: int
) -> dict[str, Any]:
    min_se, bound, converged, seconds = (
        file[name][scenario, method]
        for name in ("min_se", "se_upper_bound", "converged", "seconds")
    )
    settings = task["scenarios"][scenario]
    mean, low, high = mean_estimate(min_se)
    return {
        "scenario": scenario,
        **{name: settings[name] for name in coordinates},
        "method": task["methods"][method],
        "realizations": len(min_se),
        "unconverged": int(np.count_nonzero(converged == 0)),
        "mean_min_se": mean,
        "ci95_low": low,
        "ci95_high": high,
        "std_min_se": float(min_se.std(ddof=1)) if len(min_se) > 1 else np.nan,
        "mean_se_upper_bound": float(bound.mean()),
        "median_seconds": float(np.median(seconds)),
    }
