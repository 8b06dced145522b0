"""Stage 2: solve each realization of a batch with one method."""

import logging
import warnings

from cellfree._problem.problem import Drop, Problem
from cellfree._problem.records import Record
from cellfree._problem.sources import open_source
from cellfree._solvers.solution import ConvergenceWarning
from cellfree._study.batches import read_gains, write_solutions
from cellfree.pipeline._task import Task, working_on

log = logging.getLogger(__name__)


def run(task: Task, outputs: tuple[str, ...]) -> None:
    problem = Problem(task["settings"], open_source(task["source"]))
    log.info("%s: %s", task["description"], task["settings"])
    records: list[Record] = []
    for drop in problem.drops(range(task["start"], task["stop"]), read_gains(task["channels"])):
        with (
            working_on(task, drop.realization) as place,
            warnings.catch_warnings(record=True) as caught,
        ):
            if not records:
                _warm_up(problem, drop, task["method"])
            _, solution, seconds, record = problem.solve(drop, task["method"])
            records.append(record | {"seconds": seconds, "history": solution.history})
        for warning in caught:
            log.warning("%s: %s", place, warning.message)
    write_solutions(outputs[0], records)


def _warm_up(problem: Problem, drop: Drop, method: str) -> None:
    """One round loads the method's libraries and fills the caches, outside the timing."""
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        problem.briefly().solve(drop, method)
