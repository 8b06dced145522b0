"""Stage 2: solve each realization of a batch with one method."""

import logging
import time
import warnings
from typing import Any

from cellfree._files.companions import read_companions
from cellfree._physics.arrays import Floats
from cellfree._physics.network import Network, network_by_rules
from cellfree._physics.simulation import simulate
from cellfree._solvers.alternate import solve
from cellfree._solvers.solution import ConvergenceWarning
from cellfree._study.batches import read_gains, write_solutions
from cellfree._study.records import Record, simulation_record, solution_record
from cellfree.pipeline._task import Task, working_on

log = logging.getLogger(__name__)


def run(task: Task, outputs: tuple[str, ...]) -> None:
    problem = task["problem"]
    log.info("%s: %s", task["description"], problem)
    companions = read_companions(**problem["companions"])
    records: list[Record] = []
    for realization, gain in enumerate(read_gains(task["channels"]), start=task["start"]):
        with working_on(task, realization) as place, warnings.catch_warnings(record=True) as caught:
            stream = {"seed": problem["seed"], "realization": realization}
            settings = problem["network"] | companions.of(realization) | stream
            if not records:
                _warm_up(network_by_rules(gain, **settings), problem["solver"])
            records.append(_solve(gain, settings, stream, problem))
        for warning in caught:
            log.warning("%s: %s", place, warning.message)
    write_solutions(outputs[0], records)


def _warm_up(network: Network, options: dict[str, Any]) -> None:
    """One round loads the method's libraries and fills the caches, outside the timing."""
    options = options | {"max_rounds": 1}
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        solve(network, **options)


def _solve(gain: Floats, settings: dict[str, Any], stream: dict[str, int], problem: Task) -> Record:
    started = time.perf_counter()
    network = network_by_rules(gain, **settings)
    solution = solve(network, **problem["solver"])
    record = {"seconds": time.perf_counter() - started, "history": solution.history}
    if blocks := problem["simulated_blocks"]:
        record |= simulation_record(
            simulate(network, solution.power_w, solution.weights, blocks=blocks, **stream)
        )
    return solution_record(network, solution) | record
