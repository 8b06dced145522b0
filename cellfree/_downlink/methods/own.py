"""A function of the user's as a power method. Its answer is checked here."""

from typing import Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.checks import real_array
from cellfree._control.caps import CAP_TOLERANCE
from cellfree._control.found import Found
from cellfree._downlink.precoders import CentralPrecoders, LocalPrecoders


def scored(precoders: LocalPrecoders | CentralPrecoders, answer: Any, is_joint: bool) -> Found:
    """The answer is link powers, a power for each user, or such powers and weights."""
    network, is_local = precoders.network, isinstance(precoders, LocalPrecoders)
    expected = "link_power_w, as (ap, user)" if is_local else "a power for each user"
    if answer is None:
        raise ValueError(f"it returned nothing; return {expected}")
    has_weights = isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[1]) == 2
    given, weights = answer if has_weights else (answer, None)
    given = real_array("its powers", given)
    shape = network.gain.shape if is_local and not has_weights else (network.users,)
    if given.shape != shape:
        raise ValueError(
            f"its powers must have the shape {shape}, not {given.shape}: in the downlink with "
            f"{network.scheme} precoders, return {expected}"
        )
    power_w, weights = precoders.checked(given, weights)
    if np.iscomplexobj(weights) or not (is_joint or _are_usual(precoders, weights)):
        raise ValueError(
            "its weights choose other precoders; they may do so with joint_precoding, "
            "and must be real"
        )
    ap_power_w = given.sum(axis=1) if given.ndim == 2 else precoders.shares(weights) @ power_w
    _check_caps(ap_power_w, network.max_ap_power_w)
    return precoders.found(power_w, weights, [])


def _are_usual(precoders: LocalPrecoders | CentralPrecoders, weights: Floats) -> bool:
    if isinstance(precoders, LocalPrecoders):
        return bool((weights >= 0).all())
    return np.allclose(weights, precoders.usual_weights, rtol=1e-9, atol=0)


def _check_caps(ap_power_w: Floats, cap_w: Floats) -> None:
    if len(over := np.flatnonzero(ap_power_w > cap_w * (1 + CAP_TOLERANCE))):
        others = f", and {len(over) - 1} more APs exceed theirs" if len(over) > 1 else ""
        raise ValueError(
            f"AP {over[0]} spends {ap_power_w[over[0]]:g} W, above its cap of "
            f"{cap_w[over[0]]:g} W{others}: the caps are network.max_ap_power_w"
        )
