"""The progress of a long solve through its passes over the sample."""

import sys
import time
from collections.abc import Iterable, Iterator

from cellfree._base.arrays import Complexes

FIRST_BAR_AFTER_S, FIRST_LINE_AFTER_S, LONGEST_SILENCE_S = 3, 30, 300


class Passes:
    """A quick solve shows nothing. A long one draws a bar on a terminal, and lines in a log."""

    def __init__(self) -> None:
        self.count, self._started, self._due_s = 0, time.monotonic(), float(FIRST_LINE_AFTER_S)

    def shown(self, chunks: Iterable[Complexes], blocks: int) -> Iterator[Complexes]:
        self.count += 1
        show = self._with_bar if sys.stderr and sys.stderr.isatty() else self._with_lines
        return show(chunks, blocks, f"pass {self.count} over the fading")

    def _with_bar(self, chunks: Iterable[Complexes], blocks: int, name: str) -> Iterator[Complexes]:
        from tqdm import tqdm

        delay_s = max(0, FIRST_BAR_AFTER_S - (time.monotonic() - self._started))
        with tqdm(desc=name, total=blocks, unit=" blocks", leave=False, delay=delay_s) as bar:
            for chunk in chunks:
                yield chunk
                bar.update(len(chunk))

    def _with_lines(
        self, chunks: Iterable[Complexes], blocks: int, name: str
    ) -> Iterator[Complexes]:
        done = 0
        for chunk in chunks:
            yield chunk
            done += len(chunk)
            if (elapsed_s := time.monotonic() - self._started) >= self._due_s:
                print(f"{name}: {done:,} of {blocks:,} blocks", file=sys.stderr)
                self._due_s = elapsed_s + min(elapsed_s, LONGEST_SILENCE_S)
