"""Whole Snakemake runs: the paper against its solves by `gp`, and ten times the realizations."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import cellfree
from benchmarks.measure import (
    TARGET_COLUMNS,
    Row,
    at_most,
    duration,
    faster,
    megabytes,
    print_table,
    seconds,
    solve_from_gain,
)

CORES = 2
REPEATS = 3
GP_SAMPLES_PER_SCENARIO = 2
PEAK = r"Peak memory: (\d+) MB, of which Snakemake (\d+) MB"
SCALING_CONFIG = """
experiments:
  scaling: {figure: cdf, methods: [apg], realizations: %d, scenarios: [{aps: 500, users: 25}]}
batch_size: 500
"""


class Run(NamedTuple):
    seconds: float
    peak_bytes_by_log: dict[str, float]
    solves: list[tuple[tuple[int, int, int], int]]
    """Each scenario's (aps, users, antennas), with its number of realizations."""
    worst_se_gap: float

    def optimizer_bytes(self) -> float:
        return median(size for log, size in self.peak_bytes_by_log.items() if "solutions" in log)


def run_study(config: str | None = None) -> Run:
    programs = Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as directory:
        study = Path(directory)
        run = partial(subprocess.run, cwd=study, check=True, capture_output=True)
        run([programs / "cellfree", "init", "."])
        if config:
            (study / "config.yaml").write_text(config)
        elapsed = seconds(partial(run, [programs / "snakemake", "--cores", str(CORES)]))
        peaks = {
            str(log): 1e6 * (int(total) - int(snakemake))
            for log in study.glob("logs/**/*.log")
            for total, snakemake in re.findall(PEAK, log.read_text())
        }
        results = [cellfree.open_results(path) for path in study.glob("results/*.nc")]
    solves = [
        ((scenario["aps"], scenario["users"], scenario["antennas"]), result.sizes["realization"])
        for result in results
        for scenario in json.loads(result.attrs["settings"])
    ]
    gap = max(float((1 - result.min_se / result.se_upper_bound).max()) for result in results)
    return Run(elapsed, peaks, solves, gap)


def _warm_up_gp() -> None:
    solve_from_gain(cellfree.random_network(10, 5), "gp")


def _gp_seconds(size: tuple[int, int, int], seed: int) -> float:
    aps, users, antennas = size
    network = cellfree.random_network(aps, users, seed, antennas=antennas)
    return seconds(partial(cellfree.solve, network, "gp"))


def estimate_gp_seconds(run: Run, repeat: int) -> float:
    """The same networks, each solved once by `gp`, on all cores and with no other cost."""
    sample = run.solves * GP_SAMPLES_PER_SCENARIO
    seeds = range(repeat * len(sample), (repeat + 1) * len(sample))
    with ProcessPoolExecutor(CORES, initializer=_warm_up_gp) as pool:
        times = pool.map(_gp_seconds, [size for size, _ in sample], seeds)
        total = sum(time * count for time, (_, count) in zip(times, sample, strict=True))
    return total / GP_SAMPLES_PER_SCENARIO / CORES


def whole_paper() -> Iterator[Row]:
    runs, estimates = [], []
    for repeat in range(REPEATS):
        runs.append(run_study())
        estimates.append(estimate_gp_seconds(runs[-1], repeat))
    ours, theirs = median(run.seconds for run in runs), median(estimates)
    yield (
        f"the whole paper, `snakemake --cores {CORES}`",
        duration(ours),
        f"its solves by `gp`: {duration(theirs)}",
        faster(theirs / ours),
        "",
        f"{runs[0].worst_se_gap:.0e} in SE",
    )
    peak = max(size for run in runs for size in run.peak_bytes_by_log.values())
    yield "its largest job", megabytes(peak), "1 GB", *at_most(peak / 1e9, 1), ""


def ten_times_the_realizations(count: int) -> Iterator[Row]:
    small, large = (run_study(SCALING_CONFIG % size) for size in (count, 10 * count))
    yield (
        f"a study of {10 * count:,} realizations",
        duration(large.seconds),
        f"{count:,}: {duration(small.seconds)}",
        *at_most(large.seconds / small.seconds, 11),
        f"{large.worst_se_gap:.0e} in SE",
    )
    yield (
        "its median optimization job",
        megabytes(large.optimizer_bytes()),
        f"{count:,}: {megabytes(small.optimizer_bytes())}",
        *at_most(large.optimizer_bytes() / small.optimizer_bytes(), 1),
        "",
    )


def main() -> None:
    print_table(TARGET_COLUMNS, [*whole_paper(), *ten_times_the_realizations(1000)])
