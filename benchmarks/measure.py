"""Timing, memory and tables."""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Result = TypeVar("Result")
Work = Callable[[], object]
TARGET_COLUMNS = ("work", "measured", "yardstick", "ratio", "target", "accuracy")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def seconds(work: Work, repeats: int = 1) -> float:
    return statistics.median(timed(work)[1] for _ in range(repeats))


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def megabytes(size_bytes: float) -> str:
    return f"{size_bytes / 1e6:.3g} MB"


def at_least(ratio: float, target: float) -> tuple[str, str]:
    return f"{ratio:.3g} x faster", f"{target:g} x: {'met' if ratio >= target else 'MISSED'}"


def at_most(ratio: float, target: float) -> tuple[str, str]:
    return f"{ratio:.3g} x", f"at most {target:g} x: {'met' if ratio <= target else 'MISSED'}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
