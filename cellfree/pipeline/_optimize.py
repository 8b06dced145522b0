"""Stage 2: solve each realization of a batch with one method."""

import logging
import warnings

from cellfree._arrays import Floats
from cellfree._problem.problem import Problem
from cellfree._problem.records import Record
from cellfree._solvers.solution import ConvergenceWarning
from cellfree._study.batches import read_gains, write_solutions
from cellfree.pipeline._task import Task, working_on

log = logging.getLogger(__name__)


def run(task: Task, outputs: tuple[str, ...]) -> None:
    problem, method = Problem(task["settings"]), task["method"]
    log.info("%s: %s", task["description"], task["settings"])
    records: list[Record] = []
    for realization, gain in enumerate(read_gains(task["channels"]), start=task["start"]):
        with working_on(task, realization) as place, warnings.catch_warnings(record=True) as caught:
            if not records:
                _warm_up(problem, gain, realization, method)
            _, solution, seconds, record = problem.solve(gain, realization, method)
            records.append(record | {"seconds": seconds, "history": solution.history})
        for warning in caught:
            log.warning("%s: %s", place, warning.message)
    write_solutions(outputs[0], records)


def _warm_up(problem: Problem, gain: Floats, realization: int, method: str) -> None:
    """One round loads the method's libraries and fills the caches, outside the timing."""
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        problem.briefly().solve(gain, realization, method)
