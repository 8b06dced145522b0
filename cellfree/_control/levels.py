"""The powers that give chosen SINRs under a fixed coupling, and the highest such SINRs."""

import math

import numpy as np

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._control.caps import Caps
from cellfree._control.coupling import Coupling

MAX_LEVEL_STEPS = 200
# Aiming this far above a target makes a point feasible, and as far below it proves a bound.
MARGIN = 1e-11


def least_powers(
    coupling: Coupling, sinr: Floats, near_w: Floats, caps: Caps | None
) -> Floats | None:
    """Those that give these SINRs, if there are any within the caps."""
    found = _powers(coupling, sinr, sinr, near_w)
    if found is None or (caps and largest(caps.shares(found[0])) > 1):
        return None
    return found[0]


def highest_level(
    coupling: Coupling,
    floor: Floats,
    slope: Floats,
    near_w: Floats,
    caps: Caps,
    tolerance: float = 1e-13,
) -> Floats | None:
    """The powers for SINRs max(floor, x slope), with the highest x that the caps allow, if any.

    The room to the cap is nearly linear in 1 / x, even near the pole where the powers
    diverge. So Newton's method runs on those two, within a bracket.
    """
    best_w = least_powers(coupling, floor, near_w, caps) if floor.any() else floor
    if best_w is None:
        return None
    rises, low = slope > 0, 0.0
    high = smallest(caps.most_w[rises] / (slope * coupling.noise_w.clip(min=1e-300))[rises])
    level = min(smallest(coupling.sinr(near_w)[rises] / slope[rises]) or np.inf, high)
    for _ in range(MAX_LEVEL_STEPS):
        sinr = np.maximum(floor, level * slope)
        found = _powers(coupling, sinr, sinr * (sinr > floor), near_w)
        proposal = 0.0
        if found is None:
            high = level
        else:
            power_w, growth_w = found
            shares = caps.shares(power_w)
            fullest, elasticity = largest(shares), caps.shares(growth_w)[shares.argmax()]
            if abs(fullest - 1) <= tolerance * max(elasticity, 1):
                return caps.filled(power_w)
            low, high, best_w = (level, high, power_w) if fullest < 1 else (low, level, best_w)
            if elasticity > 0 and (ratio := 1 + (fullest - 1) * fullest / elasticity) > 0:
                proposal = level / ratio
        if high - low <= 1e-14 * high:
            break
        level = proposal if low < proposal < high else math.sqrt(low * high) or high / 10
    return caps.filled(best_w)


def _powers(
    coupling: Coupling, sinr: Floats, rising: Floats, near_w: Floats
) -> tuple[Floats, Floats] | None:
    """The solution of eta = sinr (F eta + c), and its change when `rising` grows by a factor e."""
    unit_w = np.where(sinr > 0, sinr, 1) * np.abs(coupling.interference @ near_w + coupling.noise_w)
    interference, noise = coupling.times(sinr).relative_to(unit_w)
    try:
        inverse = np.linalg.inv(np.eye(len(sinr)) - interference)
    except np.linalg.LinAlgError:
        return None
    is_on = sinr > 0
    share = inverse @ noise * is_on
    if not smallest(share[is_on]) > 0:
        return None
    growth = inverse @ (share * rising / np.where(is_on, sinr, 1))
    return share * unit_w, growth * unit_w
