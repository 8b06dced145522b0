"""Whole solves in the compiled core: `exact` and `apg` on the paper's receiver."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Booleans, Floats
from cellfree._control.found import Found, Task, out_of_rounds
from cellfree._native.choice import kernel
from cellfree._system_model.network import Network, data_share, has_simple_fading
from cellfree._uplink.receivers.native_optimal_weights import radio_of

# Beyond this, BLAS solves the power step's system faster.
MOST_USERS = 1000
CONVERGED = 0


class Stack(NamedTuple):
    """Unchecked networks that differ from a checked one in these alone."""

    gain: Floats
    pilots: NDArray[np.int64]
    serving: Booleans | None
    given_w: Floats | None
    keeps_weights: bool


def suits(network: Network, task: Task) -> bool:
    return (
        task.method in ("exact", "apg")
        and network.direction == "uplink"
        and network.combining == "mr"
        and has_simple_fading(network)
        and network.se_bound != "ergodic"
        and network.pilots.ndim == 1
        and network.users <= MOST_USERS
        and task.settings["weights"] == "optimal"
        and task.settings["priority"] is None
        and task.settings["target_se"] is None
        and kernel() is not None
    )


def chunk_links(network: Network) -> int:
    """Links in one call for a stack: some milliseconds of work, so that Ctrl-C is heard."""
    return 2**17


def find(network: Network, task: Task, stack: Stack | None = None) -> Found:
    """Solve the network, or the stack in its place.

    The results are NaN for a network that the core leaves to NumPy: to be solved, repaired or
    refused. Of a stack, the history is that of the last network.
    """
    links: Any = stack or network
    *count, aps, users = links.gain.shape
    results = np.full((*count, 2 * users + 2), np.nan)
    weights = np.empty((*count, users, aps)) if stack is None or stack.keeps_weights else None
    settings, is_exact = task.settings, task.method == "exact"
    tolerance = settings["gap_tolerance" if is_exact else "tolerance"]
    history = (kernel().exact if is_exact else kernel().apg)(
        links.gain,
        links.pilots,
        links.serving,
        radio_of(network),
        network.power_cap_w,
        (tolerance, settings["max_rounds"], settings["max_iterations"], data_share(network)),
        stack is not None,  # whether to check the gains
        results,
        weights,
    )
    return Found(
        power_w=results[..., :users],
        sinr=results[..., users:-2],
        weights=None if weights is None else weights.mT,
        min_sinr_history=history,
        bound=results[..., -2],
        is_bound_final=is_exact,
        converged=results[..., -1] == CONVERGED,
        failure=out_of_rounds(settings),
    )
