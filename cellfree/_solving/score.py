"""`cellfree.score`."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.checks import choice, real_array
from cellfree._control.found import Answer
from cellfree._solving.given_powers import OVER_CAP, POWER_UNITS, fitted, shape_of_powers
from cellfree._solving.many import solve_stack
from cellfree._solving.solution import Solutions
from cellfree._solving.stack import Stack


def score(
    gain: ArrayLike,
    power_w: ArrayLike,
    *,
    powers_unit: str = "w",
    over_cap: str = "refuse",
    threads: int = 1,
    keep_weights: bool = False,
    **arguments: Any,
) -> Solutions:
    """The SEs that your powers give on a stack of networks, and their true gaps to the optimum.

    Parameters
    ----------
    gain : (realization, ap, user) array
    power_w : (realization, user) array, or (realization, ap, user) for local precoders
        Without the first axis, the same powers for every network.
    powers_unit : {"w", "mw", "dbm", "share"}
        A share is of the user's cap in the uplink, and of the AP's in the downlink.
    over_cap : {"refuse", "scale", "clip"}
        ``scale`` lowers all powers of a network by one factor, and ``clip`` only those of the users
        or APs that are over. `Solutions.powers_over_cap` counts these.
    threads, keep_weights, **arguments
        As for `solve_many`. In the uplink the weights are those that ``weights`` asks for.

    Raises
    ------
    ValueError
        For a bad input. The message names its realization.
    """
    unit = choice("powers_unit", powers_unit, POWER_UNITS)
    over_cap = choice("over_cap", over_cap, OVER_CAP)
    stack = Stack(gain, Answer("power_w", None), arguments)
    given, shape = real_array("power_w", power_w), (len(stack), *shape_of_powers(stack.first))
    if given.shape not in (shape, shape[1:]):
        axes = "(realization, ap, user)" if len(shape) == 3 else "(realization, user)"
        raise ValueError(f"power_w must have the shape {axes} = {shape}, not {given.shape}")
    is_central = stack.first.direction == "downlink" and len(shape) == 2
    differ = is_central or stack.has_own_caps
    networks = [stack.at(index)[0] for index in range(len(stack) if differ else 1)]
    stack.given_w, counts = fitted(networks, np.broadcast_to(given, shape), unit, over_cap)
    solutions = solve_stack(stack, threads, keep_weights)
    return dataclasses.replace(solutions, powers_over_cap=counts)
