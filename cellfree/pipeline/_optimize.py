"""Stage 2: solve each realization of a batch with one method."""

import itertools
import logging
import warnings
from collections.abc import Iterator

from cellfree._native.choice import backend_in_words
from cellfree._scenario.records import Record, stored_record
from cellfree._scenario.solver import Solver
from cellfree._solving.own_methods import is_batched
from cellfree._study.batches import read_gains, write_solutions
from cellfree.pipeline._channels import memo_of, source_of
from cellfree.pipeline._task import Task, place_of, progressing, result_path, working_on

log = logging.getLogger(__name__)


def run(task: Task, outputs: tuple[str, ...]) -> None:
    log.info("%s: %s", task["description"], task["settings"])
    log.info("Backend: %s", backend_in_words())
    write_solutions(outputs[0], _records(task))


def _records(task: Task) -> Iterator[Record]:
    solver = Solver(task["settings"], source_of(task), memo_of(task, "optimize"))
    method, batch = task["method"], range(task["start"], task["stop"])
    gains = read_gains(result_path(task, f"{task['channels']}/{batch.start}-{batch.stop}.npy"))
    drops = solver.drops(batch, gains)
    first = next(drops)
    with working_on(task, first.realization):
        solver.warm_up(first, method)
    per_call, place = len(batch) if is_batched(method) else 1, f"{task['description']}, "
    drops = solver.prepared(itertools.chain([first], drops), method, per_call, place)
    for drop in progressing(task, drops, per_call):
        with working_on(task, drop.realization), warnings.catch_warnings(record=True) as caught:
            network, solution, seconds, record = solver.solve(drop, method)
        for warning in caught:
            log.warning("%s: %s", place_of(task, drop.realization), warning.message)
        record |= {"seconds": seconds, "history": solution.history}
        yield record | stored_record(network, solution, task["store"])
