"""Stage 3: one dataset and one summary table per experiment."""

import json
import warnings
from collections import defaultdict
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from cellfree._base.atomic import atomic
from cellfree._base.errors import InputWarning, is_from_own_code, own_traceback
from cellfree._base.netcdf import open_netcdf
from cellfree._own.function import is_own
from cellfree._study.batches import LIBRARIES, read_pieces, read_versions
from cellfree._study.results import STORED, open_results
from cellfree._study.unused import unused_by
from cellfree._version import __version__
from cellfree._write.dataset import DatasetWriter
from cellfree._write.summary import READS, compared_with, summary_of
from cellfree._write.tables import write_csv, write_html
from cellfree.pipeline import _imports, _stamps
from cellfree.pipeline._task import Task, result_path, telling_warnings


def run(task: Task, outputs: tuple[str, ...]) -> None:
    dataset, summary, page = outputs
    with atomic(dataset) as partial, open_netcdf(partial, "w") as file:
        writer = DatasetWriter(
            file, task["scenarios"], task["varied"], task["methods"], task["realizations"]
        )
        versions = _copy_batches(task, writer)
        writer.finish(
            {
                "experiment": task["experiment"],
                "seed": task["seed"],
                "settings": json.dumps(task["scenarios"]),
                "method_settings": json.dumps(task["method_settings"]),
                "figure": _stamps.planned_figure(task["root"], task["experiment"]),
                "cellfree_version": __version__,
                "backend": versions.pop("backend"),
                "versions": json.dumps(versions),
                "code": json.dumps(task["code"] | task["own_code"] | _imported_files(task)),
            }
        )
        file.set_auto_mask(False)
        rows = [
            _summary_row(task, file, writer.coordinates, scenario, method)
            for scenario, method in np.ndindex(len(task["scenarios"]), len(task["methods"]))
        ]
    if task["baseline"]:
        rows = _with_comparison(task, dataset, rows)
    header, cells = list(rows[0]), [list(row.values()) for row in rows]
    write_csv(summary, header, cells)
    write_html(page, header, cells)


def _with_comparison(task: Task, dataset: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An own metric must not fail the job: Snakemake would delete the dataset that debugs it."""
    with open_results(dataset, lazy=True) as results, telling_warnings(task["experiment"]):
        try:
            compared = compared_with(results, task["baseline"], task["metric"])
        except Exception as error:
            if not is_own(task["metric"]):
                raise
            cause = own_traceback(error) if is_from_own_code(error) else error
            message = f"the summary lacks the comparison, as {task['metric']} failed:\n{cause}"
            warnings.warn(message, InputWarning, stacklevel=1)
            return rows
    return [row | further for row, further in zip(rows, compared, strict=True)]


def _copy_batches(task: Task, writer: DatasetWriter) -> dict[str, str]:
    """Return the libraries' versions. Batches that were made months apart may list several."""
    used = defaultdict(set)
    for scenario, folders in enumerate(task["folders"]):
        for method, folder in enumerate(folders):
            for start, path in _batches(task, *folder):
                for name, first, values in read_pieces(path):
                    is_repeat = method and name in STORED and not STORED[name].is_per_method
                    if not is_repeat and (name != "history" or task["keeps_history"]):
                        writer.write(name, scenario, method, start + first, values)
                for library, version in read_versions(path).items():
                    used[library].add(version)
    for scenario, folder in enumerate(task["gain_folders"]):
        for start, path in _batches(task, *folder):
            for name, first, values in read_pieces(path):
                writer.write(name, scenario, 0, start + first, values)
    installed = {name: metadata.version(name) for name in (*LIBRARIES, "netCDF4")}
    return installed | {name: ", ".join(sorted(versions)) for name, versions in used.items()}


def _imported_files(task: Task) -> dict[str, str]:
    """The digests of the user's modules that the batches were made with."""
    digests: dict[str, str] = {}
    for folder in task["own_code_folders"]:
        digests.update(sorted(_imports.recorded(task["root"], result_path(task, folder))))
    return digests


def _batches(task: Task, folder: str, size: int, suffix: str) -> Iterator[tuple[int, Path]]:
    count = task["realizations"]
    for start in range(0, count, size):
        yield start, result_path(task, f"{folder}/{start}-{min(start + size, count)}{suffix}")


def _summary_row(
    task: Task, file: netCDF4.Dataset, coordinates: list[str], scenario: int, method: int
) -> dict[str, Any]:
    settings = task["scenarios"][scenario]
    values = {name: file[name][scenario, method] for name in READS}
    unused = unused_by(settings, task["method_settings"].values())
    return {
        "scenario": scenario,
        **{name: "" if name in unused else settings[name] for name in coordinates},
        "method": task["methods"][method],
        **summary_of(values, settings if task["throughput"] else None),
        "se_bound": settings["se_bound"],
    }
