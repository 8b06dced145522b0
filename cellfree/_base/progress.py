"""Progress of a long loop: a bar on a terminal, and a line now and then in a log."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
FIRST_LINE_AFTER_S, LONGEST_SILENCE_S = 5, 300


def with_progress(
    items: Iterable[Item],
    total: int,
    tell: Callable[[str], None],
    *,
    per_call: int = 1,
    may_draw: bool = True,
) -> Iterator[Item]:
    """One call prepares `per_call` items, so the first of them waits for all."""
    pace, due_s = _Pace(total, per_call), FIRST_LINE_AFTER_S
    if may_draw and total > 1 and sys.stderr.isatty():
        from tqdm import tqdm

        layout = "{l_bar}{bar}| {n_fmt}/{total_fmt}{postfix}"
        for item in (bar := tqdm(items, total=total, leave=False, bar_format=layout)):
            yield item
            pace.count_one()
            bar.set_postfix_str(pace.time_left(), refresh=False)
        return
    for item in items:
        yield item
        pace.count_one()
        if (elapsed_s := pace.elapsed_s) >= due_s and (left := pace.time_left()):
            tell(f"{pace.done:,} of {total:,} realizations done, {left}")
            due_s = int(elapsed_s + min(max(elapsed_s / 2, FIRST_LINE_AFTER_S), LONGEST_SILENCE_S))


class _Pace:
    """The time of the items that waited for a call, apart from that of the others."""

    def __init__(self, total: int, per_call: int) -> None:
        self._total, self._per_call, self._started = total, per_call, time.monotonic()
        self.done, self.elapsed_s, self._calls_s = 0, 0.0, 0.0

    def count_one(self) -> None:
        before_s, self.elapsed_s = self.elapsed_s, time.monotonic() - self._started
        if self.done % self._per_call == 0:
            self._calls_s += self.elapsed_s - before_s
        self.done += 1

    def time_left(self) -> str:
        """Empty at the end, and while only a batch's first item has been timed."""
        if self.done == self._total or self.done == 1 < self._per_call:
            return ""
        calls = math.ceil(self.done / self._per_call)
        prepared = min(calls * self._per_call, self._total)
        other_s = (self.elapsed_s - self._calls_s) / max(self.done - calls, 1)
        calls_left_s = self._calls_s * (self._total - prepared) / prepared
        return f"about {duration(calls_left_s + other_s * (self._total - self.done))} left"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
