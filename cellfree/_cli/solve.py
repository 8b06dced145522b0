"""`cellfree solve`."""

import json
import sys
import warnings
from argparse import Namespace
from collections.abc import Collection
from pathlib import Path

import numpy as np
from tqdm import tqdm

from cellfree._cli import report
from cellfree._cli.problem import Problem
from cellfree._files.solutions_out import WRITERS, Solved
from cellfree._physics.network import Network
from cellfree._physics.receiver import sinr
from cellfree._physics.simulation import simulate
from cellfree._solvers.alternate import solve
from cellfree._solvers.options import Options
from cellfree._study.records import Record, simulation_record, solution_record

PLOT_FORMATS = (".pdf", ".png", ".svg")


def run(arguments: Namespace) -> None:
    _check_destination(arguments, "output", WRITERS)
    _check_destination(arguments, "plot", PLOT_FORMATS)
    problem = Problem(arguments)
    first = problem.network(0)
    if first.users > first.aps * first.antennas:
        _tell(
            f"hint: {first.users} users outnumber the {first.aps * first.antennas} AP antennas; "
            f"if rows and columns are swapped, {'drop' if arguments.transpose else 'add'} "
            "--transpose"
        )
    assumptions = problem.assumptions(first)
    solved = Solved(
        variables=_solve_all(problem, arguments),
        ap_labels=problem.gains.ap_labels,
        user_labels=problem.gains.user_labels,
        has_realizations=problem.gains.gain.ndim == 3,
        about=assumptions | {"method": f"{arguments.method}, {arguments.weights} weights"},
    )
    if arguments.output:
        WRITERS[arguments.output.suffix.lower()](arguments.output, solved)
    if arguments.plot:
        from cellfree._plots.users import plot_users

        plot_users(arguments.plot, solved.variables, solved.user_names)
    print(json.dumps(report.as_object(solved)) if arguments.json else report.as_text(solved))


def _solve_all(problem: Problem, arguments: Namespace) -> dict[str, np.ndarray]:
    # With `disable=None` the bar shows on a terminal only.
    is_single = problem.realizations == 1
    realizations = tqdm(range(problem.realizations), disable=is_single or None, leave=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        records = [_solve(problem.network(index), index, arguments) for index in realizations]
    if caught:
        others = f" ({len(caught) - 1} more warnings)" if len(caught) > 1 else ""
        _tell(f"warning: {caught[0].message}{others}")
    return {name: np.array([record[name] for record in records]) for name in records[0]}


def _solve(network: Network, realization: int, arguments: Namespace) -> Record:
    options = {name: getattr(arguments, name) for name in vars(Options())}
    solution = solve(network, arguments.method, arguments.weights, **options)
    full_power_sinr = sinr(network, network.power_cap_w, arguments.weights)
    record = solution_record(network, solution) | {
        "gap": solution.gap,
        "pilots": network.pilots,
        "power_cap_w": network.power_cap_w,
        "full_power_se": network.spectral_efficiency(full_power_sinr),
    }
    if arguments.output:
        record["weights"] = solution.weights
    if arguments.simulate is not None:
        stream = {"seed": arguments.seed, "realization": realization}
        record |= simulation_record(
            simulate(
                network, solution.power_w, solution.weights, blocks=arguments.simulate, **stream
            )
        )
    return record


def _check_destination(arguments: Namespace, flag: str, suffixes: Collection[str]) -> None:
    """Fail before the work, not after it."""
    path: Path | None = getattr(arguments, flag)
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"--{flag} {path}: the name must end in {', '.join(suffixes)}")
    if not path.parent.is_dir():
        raise ValueError(f"--{flag} {path}: there is no folder {path.parent}")
    if path.is_dir():
        raise ValueError(f"--{flag} {path}: that is a folder")
    for source in filter(None, (arguments.file, arguments.pilots, arguments.serving)):
        if path.exists() and source.exists() and path.samefile(source):
            raise ValueError(f"--{flag} {path} would overwrite an input")


def _tell(message: str) -> None:
    print(f"cellfree: {message}", file=sys.stderr)
