"""Stage 1: a batch of channel realizations."""

from collections.abc import Iterator

from cellfree._base.arrays import Floats
from cellfree._scenario.gain_source import Source
from cellfree._scenario.memo import Memo
from cellfree._scenario.open_gains import Sources
from cellfree._study.batches import write_gains
from cellfree.pipeline._task import Task, progressing, working_on


def run(task: Task, outputs: tuple[str, ...]) -> None:
    source, batch = source_of(task), range(task["start"], task["stop"])
    shape = len(batch), source.frame.aps, source.frame.network_users
    write_gains(outputs[0], progressing(task, _gains(task, source, batch)), shape)


def source_of(task: Task) -> Source:
    return Sources(memo_of(task, "channels")).open(task["source"])


def memo_of(task: Task, stage: str) -> Memo:
    """For the files that this stage reads. An edit of its code has them read again."""
    return Memo(task["cache"] / "files", task["code"][stage])


def _gains(task: Task, source: Source, batch: range) -> Iterator[Floats]:
    gains = source.gains(batch)
    for realization in batch:
        with working_on(task, realization):
            gain = next(gains)
        yield gain
