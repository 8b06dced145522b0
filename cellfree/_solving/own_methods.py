"""Asking the user's function for its powers: network by network, or for a whole batch."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._base.checks import real_array
from cellfree._base.errors import blaming
from cellfree._control.found import Answer, Task
from cellfree._own.function import Own, OwnFunction, is_own
from cellfree._system_model.network import Network
from cellfree._system_model.streams import Purpose, stream


class Batch(list[Network]):
    """Networks of one size, with the arrays that a model needs along a first axis of networks."""

    @cached_property
    def gain(self) -> NDArray[Any]:
        return np.array([network.gain for network in self])

    @cached_property
    def pilots(self) -> NDArray[Any]:
        return np.array([network.pilots for network in self])

    @cached_property
    def active(self) -> NDArray[Any]:
        return np.array([network.active for network in self])

    @cached_property
    def power_cap_w(self) -> NDArray[Any]:
        return np.array([network.power_cap_w for network in self])

    @cached_property
    def max_ap_power_w(self) -> NDArray[Any]:
        return np.array([network.max_ap_power_w for network in self])


def is_batched(method: Own) -> bool:
    return is_own(method) and OwnFunction(method).is_batched


def answered(networks: Sequence[Network], tasks: Sequence[Task]) -> list[Task]:
    """The tasks, with their function's `Answer` in its place. A batched one is called once."""
    function = OwnFunction(tasks[0].method, tasks[0].settings["options"])
    realizations, shape = [task.realization for task in tasks], networks[0].gain.shape
    rngs = [stream(Purpose.METHOD, tasks[0].settings["seed"], at, shape) for at in realizations]
    if function.is_batched:
        whole = function(Batch(networks), rng=rngs, realization=np.array(realizations))
        with blaming(function.name):
            values = _one_each(whole, len(networks))
    else:
        values = [
            function(network, rng=rng, realization=at)
            for network, rng, at in zip(networks, rngs, realizations, strict=True)
        ]
    return [
        task._replace(method=Answer(function.name, value))
        for task, value in zip(tasks, values, strict=True)
    ]


def _one_each(whole: Any, count: int) -> list[Any]:
    """Split a batch's powers, or its powers and weights."""
    if whole is None:
        raise ValueError("it returned nothing; return the powers, with a first axis of networks")
    has_weights = isinstance(whole, tuple) and len(whole) == 2 and np.ndim(whole[0]) == 2
    has_weights = has_weights and np.ndim(whole[1]) == 3
    power_w = real_array("its powers", whole[0] if has_weights else whole)
    if power_w.ndim < 2 or len(power_w) != count or (has_weights and len(whole[1]) != count):
        raise ValueError(
            f"its answer must have a first axis of the batch's {count} networks, "
            f"but its powers have the shape {power_w.shape}"
        )
    return list(zip(power_w, whole[1], strict=True)) if has_weights else list(power_w)
