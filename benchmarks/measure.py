"""Timing, memory and tables."""

import dataclasses
import os
import re
import statistics
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar
from unittest import mock

import cellfree

Result = TypeVar("Result")
Work = Callable[[], object]
Row = tuple[str, ...]
TARGET_COLUMNS = ("work", "measured", "yardstick", "ratio", "target", "accuracy")


def solve_from_gain(
    drawn: cellfree.Network, method: str = "exact", **goals: Any
) -> cellfree.Solution:
    """With the checks of a new network, and the weights."""
    network = dataclasses.replace(drawn, ap_xy_m=None, user_xy_m=None)
    return cellfree.solve(network, method, **goals)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def seconds(work: Work, repeats: int = 1) -> float:
    return statistics.median(timed(work)[1] for _ in range(repeats))


def peak_bytes(work: Work) -> float:
    return seconds_and_peak_bytes(work)[1]


def seconds_and_peak_bytes(work: Work) -> tuple[float, float]:
    """The rise of the resident memory in a new process, which counts the core's too. Linux only."""
    return in_new_process(partial(_measure_here, work))


def in_new_process(work: Callable[[], Result]) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work).result()


def _measure_here(work: Work) -> tuple[float, float]:
    def status_bytes(name: str) -> float:
        return 1024 * float(
            re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[0]
        )

    for direction in ("uplink", "downlink"):  # this loads the code
        cellfree.solve(cellfree.random_network(20, 5, direction=direction))
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = status_bytes("VmRSS")
    return seconds(work), status_bytes("VmHWM") - before


@contextmanager
def on_numpy() -> Iterator[None]:
    with mock.patch.dict(os.environ, CELLFREE_BACKEND="numpy"):
        yield


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def megabytes(size_bytes: float) -> str:
    return f"{size_bytes / 1e6:.3g} MB" if size_bytes < 9.9e8 else f"{size_bytes / 1e9:.3g} GB"


def faster(ratio: float) -> str:
    rounded = float(f"{ratio:.3g}")  # or thousands would print with an exponent
    return f"{rounded:,g} x faster"


def at_least(ratio: float, target: float) -> tuple[str, str]:
    return faster(ratio), f"{target:,g} x: {'met' if ratio >= target else 'MISSED'}"


def at_most(ratio: float, target: float) -> tuple[str, str]:
    return f"{ratio:.3g} x", f"at most {target:g} x: {'met' if ratio <= target else 'MISSED'}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
