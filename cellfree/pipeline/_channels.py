"""Stage 1: a batch of channel realizations."""

from collections.abc import Iterator

from cellfree._arrays import Floats
from cellfree._problem.sources import Source, open_source
from cellfree._study.batches import write_gains
from cellfree.pipeline._task import Task, working_on


def run(task: Task, outputs: tuple[str, ...]) -> None:
    source, batch = open_source(task["source"]), range(task["start"], task["stop"])
    write_gains(
        outputs[0],
        _gains(task, source, batch),
        (len(batch), source.frame.aps, source.frame.network_users),
    )


def _gains(task: Task, source: Source, batch: range) -> Iterator[Floats]:
    gains = source.gains(batch)
    for realization in batch:
        with working_on(task, realization):
            gain = next(gains)
        yield gain
