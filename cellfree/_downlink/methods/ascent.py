"""A stationary point of a sum of utilities of the users' rates.

The problem is not concave, so it climbs from both full power and max-min, and keeps the better.
"""

import functools

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.caps import SharedCaps
from cellfree._control.coupling import Coupling
from cellfree._control.found import Found, out_of_rounds
from cellfree._control.utilities import SumOfLogRates, SumOfRates, Utility
from cellfree._downlink.methods.gradient import Climber
from cellfree._downlink.methods.rules import full_power
from cellfree._downlink.precoders import CentralPrecoders, LocalPrecoders
from cellfree._settings.setting import Settings

# Keeps a user's power, and the logarithm of its rate, within floating point.
LEAST_SHARE = 1e-30


def sum_se(precoders: LocalPrecoders | CentralPrecoders, settings: Settings, fair: Found) -> Found:
    return _best_summit(precoders, SumOfRates(), settings, fair)


def proportional(
    precoders: LocalPrecoders | CentralPrecoders, settings: Settings, fair: Found
) -> Found:
    return _best_summit(precoders, SumOfLogRates(), settings, fair)


def _best_summit(
    precoders: LocalPrecoders | CentralPrecoders, utility: Utility, settings: Settings, fair: Found
) -> Found:
    starts = full_power(precoders, settings), fair
    if isinstance(precoders, LocalPrecoders):
        summits = [_over_links(precoders, utility, settings, start) for start in starts]
    else:
        summits = [_over_users(precoders, utility, settings, start) for start in starts]
    return max(summits, key=lambda found: utility.value(found.power_w, found.sinr))


def _score(utility: Utility, sinr: Floats) -> tuple[float, Floats]:
    rate = np.log1p(sinr)
    return utility.total(rate), utility.derivatives(rate)[0] / (1 + sinr)


def _over_links(
    precoders: LocalPrecoders, utility: Utility, settings: Settings, start: Found
) -> Found:
    climber = Climber(precoders, start.power_w, start.weights, settings["joint_precoding"])
    score, history = functools.partial(_score, utility), []
    for _ in range(settings["max_rounds"]):
        history.append(float(climber.sinr().min()))
        if climber.climb(score, settings["tolerance"], settings["max_iterations"]):
            return precoders.found(*climber.point(), history)
    failure = out_of_rounds(settings)
    return precoders.found(*climber.point(), history, converged=False, failure=failure)


def _over_users(
    precoders: CentralPrecoders, utility: Utility, settings: Settings, start: Found
) -> Found:
    """Each round is a run of SLSQP, scaled anew. It keeps the start's precoders."""
    coupling, caps = precoders.coupling(start.weights), precoders.caps(start.weights)
    power_w, history = start.power_w, []
    for _ in range(settings["max_rounds"]):
        sinr = coupling.sinr(power_w)
        history.append(float(sinr.min()))
        value, slope = _score(utility, sinr)
        least_gain = settings["tolerance"] ** 2 * (slope @ sinr)
        found_w = _slsqp(coupling, caps, utility, power_w, settings)
        gain = utility.value(found_w, coupling.sinr(found_w)) - value
        if gain > 0:
            power_w = found_w
        if not gain > least_gain:
            return precoders.found(power_w, start.weights, history)
    failure = out_of_rounds(settings)
    return precoders.found(power_w, start.weights, history, converged=False, failure=failure)


def _slsqp(
    coupling: Coupling, caps: SharedCaps, utility: Utility, start_w: Floats, settings: Settings
) -> Floats:
    """Over u = log(power + offset), where the offset is about the power for an SINR of 1.

    The logarithm suits powers that span decades, and the offset makes silence an ordinary bound.
    """
    from scipy.optimize import minimize  # slow to import

    interference, noise_w = coupling
    offset_w = np.minimum(interference @ start_w + noise_w, caps.most_w) * utility.may_silence
    low = np.log(offset_w if utility.may_silence else caps.most_w * LEAST_SHARE)
    sinr = coupling.sinr(start_w)
    unit = float(_score(utility, sinr)[1] @ sinr) / len(sinr)

    def power_of(u: Floats) -> Floats:
        return (np.exp(u) - offset_w).clip(min=0) * (u > low if utility.may_silence else 1)

    def loss(u: Floats) -> tuple[float, Floats]:
        power_w = power_of(u)
        disturbance_w = interference @ power_w + noise_w
        sinr = power_w / disturbance_w
        value, slope = _score(utility, sinr)
        slope = slope / disturbance_w
        return -value / unit, ((slope * sinr) @ interference - slope) * np.exp(u) / unit

    room = {
        "type": "ineq",
        "fun": lambda u: 1 - caps.shares(power_of(u)),
        "jac": lambda u: -caps.share_per_w * np.exp(u),
    }
    result = minimize(
        loss,
        np.log(start_w + offset_w),
        method="SLSQP",
        jac=True,
        bounds=np.column_stack([low, np.log(caps.most_w + offset_w)]),
        constraints=room,
        options={"maxiter": settings["max_iterations"], "ftol": settings["tolerance"] ** 2},
    )
    found_w = power_of(result.x)
    return caps.filled(found_w) if found_w.any() else start_w
