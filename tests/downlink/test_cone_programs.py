"""The certified methods against cone programs that are written from the plain formula."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from support.downlinks import (
    amplitudes_of,
    assert_feasible,
    hard,
    plain_moments,
    plain_powers,
    plain_sinr,
)

pytestmark = [
    pytest.mark.usefixtures("_on_both_backends"),
    pytest.mark.filterwarnings("ignore:Solution may be inaccurate"),
]
# In these, some APs have tiny prices, and loads that swing far above their caps.
SWINGING = [22, 436, 536, 560, 994]


def cone_program(network, solution, sinr, gains_margin=None, is_signed=False):
    """Amplitudes that give these SINRs: with the widest margin for some users, or the least power.

    The solution only lends its orders of magnitude, as units.
    """
    mean, variance = plain_moments(network)
    disturbance = plain_powers(network, amplitudes_of(solution))[1]
    reach = 1 / np.sqrt((variance / disturbance).sum(axis=2) + 1 / solution.power_w.sum())
    root_cap = np.sqrt(network.max_ap_power_w)
    unit = np.minimum(reach, root_cap[:, None])
    y, margin = cp.Variable(network.gain.shape, nonneg=not is_signed), cp.Variable()
    x = cp.multiply(unit, y)
    constraints = [cp.norm(cp.multiply(1 / root_cap[:, None], x), axis=1) <= 1]
    for i in np.flatnonzero(sinr):
        others = mean[..., i] * (np.arange(network.users) != i)
        coherent = [cp.sum(cp.multiply(part, x), axis=0) for part in (others.real, others.imag)]
        spread = cp.vec(cp.multiply(np.sqrt(variance[..., i]), x), "C")
        heard = cp.hstack([*coherent, spread, np.ones(1)]) / np.sqrt(disturbance[i])
        signal = mean[:, i, i].real @ x[:, i] / np.sqrt(sinr[i] * disturbance[i])
        has_margin = gains_margin is not None and gains_margin[i]
        constraints.append(cp.norm(heard) <= (signal - margin if has_margin else signal))
    if gains_margin is None:
        objective = cp.Minimize(cp.norm(x / np.sqrt(solution.power_w.sum()), "fro"))
    else:
        objective = cp.Maximize(margin)
    cp.Problem(objective, constraints).solve("CLARABEL")
    amplitudes = x.value * network.active
    return amplitudes / np.maximum(np.linalg.norm(amplitudes, axis=1) / root_cap, 1)[:, None]


def targets(network, seed):
    """SEs that can be met, with none for every third user, and their SINRs."""
    shares = np.random.default_rng(seed).uniform(0.3, 0.9, network.users)
    se = cellfree.solve(network).min_se * shares * (np.arange(network.users) % 3 < 2)
    return se, np.expm1(se * np.log(2) / (1 - network.pilot_length / network.coherence_length))


@pytest.mark.parametrize("seed", [*range(22), *SWINGING])
def test_max_min_lies_between_the_bounds(seed):
    network, is_joint = hard(seed), seed % 4 == 1
    priority = np.random.default_rng(seed).uniform(0.2, 5, network.users) if seed % 5 == 2 else None
    solution = cellfree.solve(network, priority=priority, joint_precoding=is_joint)
    assert_feasible(network, solution)
    assert 0 <= solution.gap <= 1e-7

    # If any powers beat the bound, those with the widest margin over it do.
    unit, bound = (
        np.ones(network.users) if priority is None else priority,
        solution.sinr_upper_bound,
    )
    amplitudes = cone_program(network, solution, bound * unit, unit > 0, is_joint)
    theirs = (plain_sinr(network, amplitudes) / unit).min()
    assert (solution.sinr / unit).min() * (1 - 1e-6) <= theirs <= bound


@pytest.mark.parametrize("seed", range(30, 44))
def test_the_least_power(seed):
    network = hard(seed)
    target_se, target = targets(network, seed)
    solution = cellfree.solve(network, "min-power", target_se=target_se)
    assert_feasible(network, solution)
    assert (solution.se >= target_se).all()
    assert 0 <= solution.gap <= 1e-7
    theirs = (cone_program(network, solution, target) ** 2).sum()
    assert_allclose(solution.power_w.sum(), theirs, rtol=1e-6)


@pytest.mark.parametrize("seed", range(50, 64))
def test_max_min_of_the_users_without_a_target(seed):
    network = hard(seed)
    target_se, target = targets(network, seed)
    solution = cellfree.solve(network, target_se=target_se)
    assert_feasible(network, solution)
    assert (solution.se >= target_se).all()
    assert 0 <= solution.gap <= 1e-7
    rises = (target == 0) | target.all()
    aim = np.maximum(target, solution.sinr_upper_bound * rises)
    theirs = plain_sinr(network, cone_program(network, solution, aim, rises))
    assert_allclose(solution.sinr[rises].min(), theirs[rises].min(), rtol=1e-6)
