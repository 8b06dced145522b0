"""Stage 1: a batch of channel realizations."""

from collections.abc import Iterator

from cellfree._files.gains import read_gains
from cellfree._physics.arrays import Floats
from cellfree._physics.propagation import Deployment
from cellfree._study.batches import write_gains
from cellfree.pipeline._task import Task, working_on


def run(task: Task, outputs: tuple[str, ...]) -> None:
    (output,) = outputs
    source = task["source"]
    if "reading" in source:
        gains = read_gains(**source["reading"]).realizations[task["start"] : task["stop"]]
        write_gains(output, gains, gains.shape)
    else:
        site = Deployment(**source["deployment"])
        shape = (task["stop"] - task["start"], site.aps, site.users)
        write_gains(output, _draw(task, site, source["seed"]), shape)


def _draw(task: Task, site: Deployment, seed: int) -> Iterator[Floats]:
    for realization in range(task["start"], task["stop"]):
        with working_on(task, realization):
            gain = site.draw_gain(seed, realization)
        yield gain
