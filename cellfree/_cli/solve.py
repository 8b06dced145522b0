"""`cellfree solve`."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path

import numpy as np

from cellfree._base.errors import blaming
from cellfree._base.progress import with_progress
from cellfree._cli import report
from cellfree._cli.assumptions import assumptions, method_in_words
from cellfree._cli.flags import given_settings
from cellfree._control.found import Task
from cellfree._costs.model import Cost
from cellfree._costs.sizes import network_bytes
from cellfree._costs.verdict import check_fits, if_long
from cellfree._scenario.ignored import Solve, ignored_among, unread_by_all, unread_options
from cellfree._scenario.own_code import check_options, own_functions
from cellfree._scenario.records import Record
from cellfree._scenario.scenario import Scenario
from cellfree._scenario.solver import Drop, Outcome
from cellfree._scenario.stored_powers import method_among
from cellfree._settings.declared import DEFAULT, SETTINGS
from cellfree._solving import steps
from cellfree._solving.directions import sinr
from cellfree._solving.own_methods import is_batched
from cellfree._solving.solution import InfeasibleError
from cellfree._system_model.network import Network
from cellfree._write.solutions import WRITERS, Solved, ap_table_beside

PLOT_FORMATS = (".pdf", ".png", ".svg")
# The networks that a batched method gets in one call hold about this much.
BATCH_BYTES = 2**27


def run(arguments: Namespace) -> None:
    with _printing_to_stderr() if arguments.json else nullcontext():
        solved = _solve_and_save(arguments)
    print(report.as_json(solved) if arguments.json else report.as_text(solved))


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """For the user's own code, and for the libraries and programs that it calls."""
    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)


def _solve_and_save(arguments: Namespace) -> Solved:
    for flag, suffixes in (("output", WRITERS), ("plot", PLOT_FORMATS), ("map", PLOT_FORMATS)):
        _check_destination(arguments, flag, suffixes)
    if arguments.plot and arguments.map and arguments.plot.resolve() == arguments.map.resolve():
        raise ValueError(f"--map {arguments.map} would overwrite --plot")
    given = given_settings(arguments)
    method = method_among(given, given.pop("methods", None)) or DEFAULT["methods"]
    asked = given.pop("realizations", None)
    scenario = Scenario(given)
    frame = scenario.source.frame
    count = asked or frame.realizations or 1
    if arguments.map and not scenario.source.has_sites:
        raise ValueError("--map needs --ap-positions and --user-positions")
    if ap_table := _ap_table(arguments.output, scenario):
        _check_is_free(arguments, "output", ap_table)
    matrices = _kept_matrices(arguments, scenario)
    messages, solves = _check(scenario, count, method, matrices), [Solve(scenario.solver, method)]
    for message in messages + ignored_among(given, unread_options(solves) | unread_by_all(solves)):
        _tell(f"warning: {message}")

    first = next(_drops(scenario, 1))
    network = scenario.solver.network(first)
    variables = _solve_all(scenario, count, method, matrices)
    about = report.bound_in_words(variables) | assumptions(scenario, network, count)
    about |= report.over_cap_in_words(variables, scenario.settings)
    solved = Solved(
        variables,
        frame.ap_labels,
        frame.network_user_labels,
        has_realizations=frame.has_realizations or count > 1,
        about=about | method_in_words(method, scenario.settings),
    )
    if arguments.output:
        WRITERS[arguments.output.suffix.lower()](arguments.output, solved)
    if ap_table:
        _tell(f"the APs' loads and link powers are in {ap_table}")
    if arguments.plot or arguments.map:
        from cellfree._plots.users import plot_map, plot_users

        if arguments.plot:
            full_power_w = variables.get("full_power_w", variables.get("power_cap_w"))
            shown = variables | {"power_cap_w": full_power_w}
            plot_users(arguments.plot, shown, solved.user_names, method)
        if arguments.map and first.sites:
            plot_map(arguments.map, network, first.sites, variables, arguments.map_metric)
    return solved


def _ap_table(output: Path | None, scenario: Scenario) -> Path | None:
    """The second file of a solution that is saved as text, if it has one."""
    if output and output.suffix.lower() == ".csv" and scenario.has_link_powers:
        return ap_table_beside(output)
    return None


def _kept_matrices(arguments: Namespace, scenario: Scenario) -> list[str]:
    """The (ap, user) attributes of a solution that the output needs."""
    matrices = ["weights"] if arguments.output else []
    if scenario.has_link_powers and (arguments.output or arguments.json):
        matrices.append("link_power_w")
    return matrices


def _check(scenario: Scenario, count: int, method: str, matrices: list[str]) -> list[str]:
    """Fail before the work, and return the warnings."""
    settings, size = scenario.settings, scenario.size
    scenario.check_realizations(count)
    powers = scenario.solver.powers
    of_powers = powers.checked_for(count) if powers else []
    scenario.solver.recipe(method)
    check_options(own_functions(settings, [method]), settings["options"] or ())
    cost = scenario.solver.cost(size, method)
    kept = count * size.users * (150 + 16 * size.aps * len(matrices)) + 2000 * count
    if scenario.has_link_powers:
        kept += 32 * count * size.aps
    check_fits(cost.then(Cost(0, kept, f"holding the results of {count:,} realizations")))
    return [*scenario.warnings, *of_powers, *if_long(cost, count)]


def _solve_all(
    scenario: Scenario, count: int, method: str, matrices: list[str]
) -> dict[str, np.ndarray]:
    records, has_several = [], scenario.source.frame.has_realizations or count > 1
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        per_call = max(1, BATCH_BYTES // network_bytes(scenario.size)) if is_batched(method) else 1
        drops = scenario.solver.prepared(_drops(scenario, count), method, per_call)
        for drop in with_progress(drops, count, _tell, per_call=per_call):
            with blaming(f"realization {drop.realization}") if has_several else nullcontext():
                outcome = scenario.solver.solve(drop, method)
            if count == 1 and (factor := outcome.record["target_factor"]) != 1:
                raise InfeasibleError(factor, outcome.solution)
            records.append(_record(outcome, scenario.settings["weights"]))
            records[-1] |= {name: getattr(outcome.solution, name) for name in matrices}
    if caught:
        others = f" ({len(caught) - 1} more warnings)" if len(caught) > 1 else ""
        _tell(f"warning: {caught[0].message}{others}")
    if infeasible := sum(not record["feasible"] for record in records):
        _tell(f"warning: {infeasible} of {count} realizations cannot meet their targets")
    return {name: np.array([record[name] for record in records]) for name in records[0]}


def _drops(scenario: Scenario, count: int) -> Iterator[Drop]:
    return scenario.solver.drops(range(count), scenario.source.gains(range(count)))


def _record(outcome: Outcome, weights: str) -> Record:
    network, _, _, record = outcome
    simulated = {name: value for name, value in record.items() if name.startswith("simulated")}
    return {name: value for name, value in record.items() if name not in simulated} | {
        "pilots": network.pilots,
        **_at_full_power(network, weights),
        **simulated,  # last, where released files have these columns
    }


def _at_full_power(network: Network, weights: str) -> Record:
    """In the uplink the users' powers are then their caps, which need no method."""
    if network.direction == "uplink":
        se = network.spectral_efficiency(sinr(network, network.power_cap_w, weights))
        return {"power_cap_w": network.power_cap_w, "full_power_se": se}
    found = steps.find(network, Task("full-power", DEFAULT))
    return {"full_power_w": found.power_w, "full_power_se": network.spectral_efficiency(found.sinr)}


def _check_destination(arguments: Namespace, flag: str, suffixes: Collection[str]) -> None:
    """Fail before the work, not after it."""
    path: Path | None = getattr(arguments, flag)
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"--{flag} {path}: the name must end in {', '.join(suffixes)}")
    if not path.parent.is_dir():
        raise ValueError(f"--{flag} {path}: there is no folder {path.parent}")
    _check_is_free(arguments, flag, path)


def _check_is_free(arguments: Namespace, flag: str, path: Path) -> None:
    if path.is_dir():
        raise ValueError(f"--{flag} {path}: that is a folder")
    given = given_settings(arguments).items()
    for source in (Path(value) for name, value in given if SETTINGS[name].kind.is_file(value)):
        if path.exists() and source.exists() and path.samefile(source):
            raise ValueError(f"--{flag} {path} would overwrite an input")


def _tell(message: str) -> None:
    print(f"cellfree: {message}", file=sys.stderr)
