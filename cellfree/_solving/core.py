"""Whole solves in the compiled core, which serves maximum ratio on the paper's fading."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Booleans, Floats
from cellfree._control.found import Answer, Found, Task, out_of_rounds
from cellfree._control.objectives import target_sinr
from cellfree._native.choice import kernel
from cellfree._system_model.network import Network, data_share, has_simple_fading
from cellfree._uplink.receivers.native_optimal_weights import radio_of

CONVERGED = 0


class Solver(NamedTuple):
    function: Callable[[Any], Any]
    """Picks it from the compiled module."""
    tolerance: str = "gap_tolerance"
    is_bound_final: bool = True
    most_users: int = 1000
    """Beyond this, BLAS solves the systems faster."""
    chunk_links: int = 2**17
    """Links in one call for a stack: a fraction of a second, so that Ctrl-C is heard."""


# By direction, method and the goals that are given.
SOLVERS = {
    ("uplink", "exact"): Solver(lambda core: core.exact),
    ("uplink", "exact", "priority"): Solver(lambda core: core.exact),
    ("uplink", "exact", "target_se"): Solver(lambda core: core.guaranteed, most_users=300),
    ("uplink", "exact", "priority", "target_se"): Solver(
        lambda core: core.guaranteed, most_users=300
    ),
    ("uplink", "min-power", "target_se"): Solver(lambda core: core.min_power, most_users=300),
    ("uplink", "apg"): Solver(lambda core: core.apg, "tolerance", is_bound_final=False),
    ("uplink", "sum-se"): Solver(lambda core: core.sum_se, "tolerance", most_users=200),
    ("uplink", "given powers"): Solver(lambda core: core.given, is_bound_final=False),
    ("downlink", "exact"): Solver(lambda core: core.downlink, most_users=200, chunk_links=2**15),
}


class Stack(NamedTuple):
    """Unchecked networks that differ from a checked one in these alone."""

    gain: Floats
    pilots: NDArray[np.int64]
    serving: Booleans | None
    given_w: Floats | None
    keeps_weights: bool


def solver_for(network: Network, task: Task, is_stack: bool = False) -> Solver | None:
    """None if the core has none. A user's answer for one network gets its checks in NumPy."""
    settings, method = task.settings, task.method
    if not isinstance(method, str):
        method = "given powers" if is_stack and isinstance(method, Answer) else "own"
    goals = [goal for goal in ("priority", "target_se") if settings[goal] is not None]
    solver = SOLVERS.get((network.direction, method, *goals))
    suits = (
        solver is not None
        and network.scheme == "mr"
        and has_simple_fading(network)
        and network.se_bound != "ergodic"
        and network.pilots.ndim == 1
        and network.users <= solver.most_users
        and (settings["weights"] == "optimal" or network.direction == "downlink")
        and (settings["target_se"] is None or settings["target_se"].any())
        and kernel() is not None
    )
    return solver if suits else None


def find(network: Network, task: Task, solver: Solver, stack: Stack | None = None) -> Found:
    """Solve the network, or the stack in its place.

    The results are NaN for a network that the core leaves to NumPy: to be solved, repaired or
    refused. Of a stack, the history is that of the last network.
    """
    links: Any = stack or network
    settings, is_downlink = task.settings, network.direction == "downlink"
    priority, target_se = settings["priority"], settings["target_se"]
    *count, aps, users = links.gain.shape
    results = np.empty((*count, 2 * users + 3))
    results.fill(np.nan)
    weights = None
    if is_downlink or stack is None or stack.keeps_weights:
        # The core writes none for a network that it leaves, yet a stack or downlink reads them.
        weights = (np.zeros if stack or is_downlink else np.empty)((*count, users, aps))
    history = solver.function(kernel())(
        links.gain,
        links.pilots,
        links.serving,
        radio_of(network),
        network.power_cap_w,
        (
            settings[solver.tolerance],
            settings["max_rounds"],
            settings["max_iterations"],
            data_share(network),
            settings["joint_precoding"],
        ),
        stack is not None,  # whether to check the gains
        priority,
        None if target_se is None else target_sinr(network, target_se),
        stack.given_w if stack else None,
        network.max_ap_power_w,
        results,
        weights,
    )
    power_w, weights = results[..., :users], None if weights is None else weights.mT
    return Found(
        power_w,
        results[..., users:-3],
        weights,
        history,
        link_power_w=weights * weights * power_w[..., None, :] if is_downlink else None,  # type: ignore[operator]
        bound=results[..., -3],
        is_bound_final=solver.is_bound_final,
        gap=None if priority is None and target_se is None else results[..., -2],
        converged=results[..., -1] == CONVERGED if stack else results.item(-1) == CONVERGED,
        failure=out_of_rounds(settings),
    )
