"""Whole solves in the compiled core: `exact` and `apg` on the paper's receiver."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._arrays import Floats
from cellfree._native.choice import kernel
from cellfree._receivers.native_optimal_weights import radio_of
from cellfree._settings.declared import names
from cellfree._settings.setting import Group, Settings
from cellfree._solvers.alternate import round_limit
from cellfree._solvers.power import METHODS
from cellfree._system_model.network import Network, data_share

# Beyond this, BLAS solves the power step's system faster.
MOST_USERS = 1000
_GOALS = names(Group.GOALS)
CONVERGED, OUT_OF_ROUNDS, UNSUITED = range(3)


class Found(NamedTuple):
    """Arrays with a first axis of networks, unless there is one alone."""

    power_w: Floats
    sinr: Floats
    bound: Any
    status: Any
    """The core leaves a network that is `UNSUITED` to the reference."""
    weights: Any
    min_sinr_history: list[float]
    """Of the last network."""


def suits(network: Network, method: object, settings: Settings) -> bool:
    return (
        method in ("exact", "apg")
        and network.combining == "mr"
        and network.correlation is None
        and network.pilots.ndim == 1
        and network.users <= MOST_USERS
        and settings["weights"] == "optimal"
        and all(settings[goal] is None for goal in _GOALS)
        and kernel() is not None
    )


def run(
    like: Network,
    method: str,
    settings: Settings,
    *,
    keeps_weights: bool = True,
    **stacks: NDArray[Any] | None,
) -> Found:
    """Solve one network, or unchecked `stacks` of gain, pilots and serving in its place."""
    gain: Any = stacks.get("gain", like.gain)
    *count, aps, users = gain.shape
    results = np.empty((*count, 2 * users + 2))
    weights = np.empty((*count, users, aps)) if keeps_weights else None
    tolerance = settings[METHODS[method].reads[0]]  # each has its own
    history = getattr(kernel(), method)(
        gain,
        stacks.get("pilots", like.pilots),
        stacks.get("serving", like.serving),
        radio_of(like),
        like.power_cap_w,
        (tolerance, round_limit(settings), settings["max_iterations"], data_share(like)),
        bool(stacks),
        results,
        weights,
    )
    by_user = results[..., :users], results[..., users:-2]
    return Found(
        *by_user,
        results[..., -2],
        results[..., -1],
        None if weights is None else weights.mT,
        history,
    )
