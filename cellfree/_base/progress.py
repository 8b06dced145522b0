"""Progress of a long loop: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
FIRST_LINE_AFTER_S, LONGEST_SILENCE_S = 5, 300


def with_progress(
    items: Iterable[Item], total: int, tell: Callable[[str], None], *, may_draw: bool = True
) -> Iterator[Item]:
    if may_draw and total > 1 and sys.stderr.isatty():
        from tqdm import tqdm

        yield from tqdm(items, total=total, leave=False)
        return
    started, due_s = time.monotonic(), FIRST_LINE_AFTER_S
    for done, item in enumerate(items, start=1):
        yield item
        if (elapsed_s := time.monotonic() - started) >= due_s and done < total:
            left = duration(elapsed_s * (total - done) / done)
            tell(f"{done:,} of {total:,} realizations done, about {left} left")
            due_s = int(elapsed_s + min(max(elapsed_s / 2, FIRST_LINE_AFTER_S), LONGEST_SILENCE_S))


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
