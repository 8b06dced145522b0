"""`cellfree solve`."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from cellfree._cli import report
from cellfree._cli.assumptions import assumptions, method_in_words
from cellfree._cli.flags import given_settings
from cellfree._problem.problem import Drop, Outcome
from cellfree._problem.records import Record
from cellfree._problem.scenario import Scenario, ignored_by_solves
from cellfree._receivers.choice import sinr
from cellfree._settings.declared import DEFAULT, SETTINGS
from cellfree._write.solutions import WRITERS, Solved

PLOT_FORMATS = (".pdf", ".png", ".svg")


def run(arguments: Namespace) -> None:
    _check_destination(arguments, "output", WRITERS)
    _check_destination(arguments, "plot", PLOT_FORMATS)
    given = given_settings(arguments)
    method = given.pop("methods", DEFAULT["methods"])
    asked = given.pop("realizations", None)
    scenario = Scenario(given)
    source, settings = scenario.source, scenario.settings
    count = asked or source.frame.realizations or 1
    scenario.check_realizations(count)
    for message in (*scenario.warnings, *ignored_by_solves(given, [method], [scenario])):
        _tell(f"warning: {message}")
    first = scenario.problem.network(next(_drops(scenario, 1)))
    about = assumptions(scenario, first, count)
    variables = _solve_all(scenario, count, method, keeps_weights=bool(arguments.output))
    solved = Solved(
        variables=variables,
        ap_labels=source.frame.ap_labels,
        user_labels=source.frame.network_user_labels,
        has_realizations=source.frame.has_realizations or count > 1,
        about=report.bound_in_words(variables)
        | about
        | {"method": method_in_words(method, settings)},
    )
    if arguments.output:
        WRITERS[arguments.output.suffix.lower()](arguments.output, solved)
    if arguments.plot:
        from cellfree._plots.users import plot_users

        plot_users(arguments.plot, solved.variables, solved.user_names)
    print(report.as_json(solved) if arguments.json else report.as_text(solved))


def _solve_all(
    scenario: Scenario, count: int, method: str, keeps_weights: bool
) -> dict[str, np.ndarray]:
    # With `disable=None` the bar shows on a terminal only.
    drops = tqdm(_drops(scenario, count), total=count, disable=count == 1 or None, leave=False)
    records = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for drop in drops:
            outcome = _solve(scenario, drop, method)
            records.append(_record(outcome, scenario.settings["weights"]))
            if keeps_weights:
                records[-1]["weights"] = outcome.solution.weights
    if caught:
        others = f" ({len(caught) - 1} more warnings)" if len(caught) > 1 else ""
        _tell(f"warning: {caught[0].message}{others}")
    return {name: np.array([record[name] for record in records]) for name in records[0]}


def _drops(scenario: Scenario, count: int) -> Iterator[Drop]:
    return scenario.problem.drops(range(count), scenario.source.gains(range(count)))


def _solve(scenario: Scenario, drop: Drop, method: str) -> Outcome:
    try:
        return scenario.problem.solve(drop, method)
    except ValueError as error:
        place = f"realization {drop.realization}: " if drop.realization else ""
        raise ValueError(f"{place}{error}") from None


def _record(outcome: Outcome, weights: str) -> Record:
    network, solution, _, record = outcome
    full_power_sinr = sinr(network, network.power_cap_w, weights)
    simulated = {name: value for name, value in record.items() if name.startswith("simulated")}
    return {name: value for name, value in record.items() if name not in simulated} | {
        "gap": solution.gap,
        "pilots": network.pilots,
        "power_cap_w": network.power_cap_w,
        "full_power_se": network.spectral_efficiency(full_power_sinr),
        **simulated,  # last, where released files have these columns
    }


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
    given = given_settings(arguments).items()
    for source in (Path(value) for name, value in given if SETTINGS[name].kind.is_file(value)):
        if path.exists() and source.exists() and path.samefile(source):
            raise ValueError(f"--{flag} {path} would overwrite an input")


def _tell(message: str) -> None:
    print(f"cellfree: {message}", file=sys.stderr)
