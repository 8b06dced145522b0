"""Priorities, targets and utilities, against known answers and a general solver."""

import dataclasses
import pickle

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import cellfree
from support import dense
from support.networks import CAMPUS, awkward, awkward_for_mmse, campus, reference

KNOWN = CAMPUS["objectives"]
UTILITIES = {"sum-se": np.sum, "proportional": lambda se: np.log(se).sum()}
seeds = st.integers(0, 10**6)


def test_campus():
    network = campus()
    favoured = cellfree.solve(network, priority=KNOWN["priority"])
    assert_allclose(
        favoured.sinr / KNOWN["priority"], KNOWN["max_min_sinr_over_priority"], rtol=1e-6
    )
    assert_allclose(favoured.sinr_upper_bound, KNOWN["max_min_sinr_over_priority"], rtol=1e-6)
    targets = np.array(KNOWN["target_se"])
    guaranteed = cellfree.solve(network, target_se=targets)
    assert_allclose(
        guaranteed.se, np.where(targets, targets, KNOWN["max_min_se_of_the_others"]), rtol=1e-6
    )
    least = cellfree.solve(network, "min-power", target_se=1)
    assert_allclose(least.power_w, KNOWN["min_power_w_for_1_bit_each"], rtol=1e-6)
    assert all(0 <= solution.gap <= 1e-7 for solution in (favoured, guaranteed, least))
    for method, key in {
        "sum-se": "best_known_sum_se",
        "proportional": "best_known_sum_of_log_se",
    }.items():
        assert_allclose(
            UTILITIES[method](cellfree.solve(network, method).se), KNOWN[key], rtol=1e-4
        )
    assert_allclose(
        cellfree.solve(network, "fractional").power_w, KNOWN["fractional_power_w"], rtol=1e-6
    )


def general_solver(network, objective, constraints=None):
    """SLSQP over log powers and one more variable, on the dense formulas."""

    def se(x):
        return network.spectral_efficiency(dense.best_sinr(network, np.exp(x[:-1])))

    log_cap = np.log(network.power_cap_w)
    result = scipy.optimize.minimize(
        lambda x: -objective(x, se),
        np.r_[log_cap - 1, 0],
        method="SLSQP",
        bounds=[*zip(log_cap - 25, log_cap, strict=True), (0, None)],
        constraints=[{"type": "ineq", "fun": lambda x: constraints(x, se(x))}]
        if constraints
        else [],
        options={"ftol": 1e-12, "maxiter": 300},
    )
    assert result.success
    return -result.fun


@pytest.mark.parametrize("seed", range(3))
def test_against_a_general_solver(seed):
    caps = {"max_power_w": [0.2, 0.02, 0.1, 0.2], "serving_aps": 5}
    network = cellfree.random_network(
        7, 4, seed, pilot_length=2, area_side_m=200, antennas=2, **caps
    )
    targets = cellfree.solve(network).min_se * np.array([1.05, 0, 0.5, 0])
    rest = general_solver(
        network, lambda x, _: x[-1], lambda x, se: se - np.where(targets, targets, x[-1])
    )
    assert_allclose(cellfree.solve(network, target_se=targets).se[1::2], rest, rtol=1e-5)

    targets = np.where(targets, targets, 0.1)
    log_total = general_solver(
        network, lambda x, _: -np.log(np.exp(x[:-1]).sum()), lambda x, se: np.log(se / targets)
    )
    assert_allclose(
        cellfree.solve(network, "min-power", target_se=targets).power_w.sum(),
        np.exp(-log_total),
        rtol=1e-5,
    )
    for method, utility in UTILITIES.items():
        theirs = general_solver(network, lambda x, se, utility=utility: utility(se(x)))
        assert utility(cellfree.solve(network, method).se) > theirs - 1e-6


def any_network(seed, combining):
    if seed % 20 == 0:
        return dataclasses.replace(reference("munich"), combining=combining, fading_blocks=5)
    return (
        awkward(seed)
        if combining == "mr"
        else awkward_for_mmse(seed, combining=combining, fading_blocks=20)
    )


receivers = st.sampled_from(["mr", "mr", "local-mmse", "centralized-mmse"])


@settings(max_examples=40)
@given(seeds, receivers)
def test_targets_are_met_and_certified_or_shown_to_be_out_of_reach(seed, combining):
    network, rng = any_network(seed, combining), np.random.default_rng(seed)
    sinr = cellfree.solve(network).sinr * rng.uniform(0.3, 2.5, network.users)
    sinr[1:] *= rng.random(network.users - 1) < rng.choice([0.4, 1])
    for method in ("exact", "min-power"):
        try:
            solution, goal = (
                cellfree.solve(network, method, target_se=network.spectral_efficiency(sinr)),
                sinr,
            )
        except cellfree.InfeasibleError as error:
            assert not error.solution.feasible  # noqa: PT017
            with pytest.raises(cellfree.InfeasibleError):
                cellfree.solve(
                    network,
                    method,
                    target_se=network.spectral_efficiency(sinr * error.factor * 1.0001),
                )
            goal = sinr * error.factor * 0.99
            solution = cellfree.solve(network, method, target_se=network.spectral_efficiency(goal))
        assert solution.feasible
        assert 0 <= solution.gap <= 1e-7
        assert (solution.power_w <= network.power_cap_w).all()
        assert (cellfree.sinr(network, solution.power_w) >= goal).all()
    assert_allclose(solution.sinr, goal, rtol=1e-6)


@settings(max_examples=30)
@given(seeds, receivers)
def test_priorities_set_the_ratios(seed, combining):
    network = any_network(seed, combining)
    priority = 10 ** np.random.default_rng(seed).uniform(-1, 1, network.users)
    solution = cellfree.solve(network, priority=priority)
    assert (solution.power_w == network.power_cap_w).any()
    assert_allclose(solution.sinr / priority, solution.sinr_upper_bound, rtol=1.1e-7)


@pytest.mark.parametrize("method", UTILITIES)
@settings(max_examples=25)
@given(seed=seeds, combining=receivers)
def test_utilities_end_at_a_stationary_point_above_both_starts(method, seed, combining):
    network = any_network(seed, combining)

    def utility(power_w):
        return UTILITIES[method](network.spectral_efficiency(cellfree.sinr(network, power_w)))

    solution = cellfree.solve(network, method)
    reached, scale = (
        utility(solution.power_w),
        solution.se.sum() if method == "sum-se" else network.users,
    )
    assert (
        reached
        >= max(utility(network.power_cap_w), utility(cellfree.solve(network).power_w))
        - 1e-12 * scale
    )
    for step in np.diag(np.maximum(solution.power_w, 1e-9) * 1e-3)[:10]:
        for moved_w in (solution.power_w + step, solution.power_w - step):
            assert utility(moved_w.clip(0, network.power_cap_w)) < reached + 1e-7 * scale


def test_floors_under_everybody_leave_the_max_min_optimum_where_they_can():
    network = campus()
    plain = cellfree.solve(network)
    assert_allclose(cellfree.solve(network, target_se=1).se, plain.se, rtol=1e-6)
    assert_allclose(cellfree.solve(network, target_se=0).se, plain.se, rtol=1e-12)


def test_an_infeasible_target_says_how_far_off_it_is():
    with pytest.raises(
        cellfree.InfeasibleError, match=r"shrink by a factor of 2.244 \(3.51 dB\)"
    ) as caught:
        cellfree.solve(campus(), "min-power", target_se=3 * 0.985)
    assert_allclose(
        pickle.loads(pickle.dumps(caught.value)).factor, KNOWN["max_min_sinr"] / 7, rtol=1e-6
    )


@pytest.mark.parametrize("method", ["exact", "min-power"])
@pytest.mark.parametrize(
    "network",
    [
        *(awkward_for_mmse(seed, combining="local-mmse") for seed in (4, 10, 38)),
        cellfree.random_network(15, 6, pilot_length=3, direction="downlink"),
    ],
)
def test_a_loose_tolerance_does_not_change_which_targets_can_be_met(network, method):
    edge = cellfree.solve(network, priority=np.geomspace(0.1, 10, network.users)).sinr
    within, beyond = network.spectral_efficiency([edge * 0.99999, edge * 1.00001])
    solution = cellfree.solve(network, method, target_se=within, gap_tolerance=1)
    assert (solution.se >= within).all()
    with pytest.raises(cellfree.InfeasibleError):
        cellfree.solve(network, method, target_se=beyond, gap_tolerance=1)


@pytest.mark.parametrize("method", ["exact", "min-power"])
@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.parametrize("combining", ["mr", "partial-mmse", "local-partial-mmse"])
def test_the_solution_of_unmet_targets_achieves_the_factor(combining, direction, method):
    network = cellfree.random_network(
        12, 5, antennas=2, pilot_length=3, serving_aps=4, direction=direction, combining=combining
    )
    with pytest.raises(cellfree.InfeasibleError) as caught:
        cellfree.solve(network, method, target_se=network.spectral_efficiency(np.full(5, 100.0)))
    assert_allclose(caught.value.solution.sinr, 100 * caught.value.factor, rtol=1e-6)


def test_the_fractional_rule_looks_only_at_users_who_share_an_ap():
    gain = np.array([[4, 1, 9], [1, 1, 16]]) * 1e-10
    network = cellfree.Network(gain, serving=[[1, 1, 0], [0, 0, 1]], max_power_w=[1, 2, 3])
    assert_allclose(cellfree.solve(network, "fractional").power_w, [0.5, 2, 3])
    assert_allclose(
        cellfree.solve(network, "fractional", fractional_exponent=1).power_w, [1, 0.5, 3]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "sum-se", "target_se": 1}, "sum-se cannot honour target_se"),
        ({"method": "apg", "priority": 2}, "apg cannot honour priority"),
        ({"method": "min-power", "target_se": 1, "priority": 2}, "cannot honour priority"),
        ({"method": lambda network: network.power_cap_w, "target_se": 1}, "cannot honour"),
        ({"method": "min-power"}, "needs a target_se"),
        ({"priority": [1] * 7 + [0]}, "priority of user 7"),
        ({"target_se": [1, 2]}, "target_se must be one number or 8"),
        ({"target_se": -1}, "target_se must be"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.solve(campus(), **arguments)
