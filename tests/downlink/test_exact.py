"""The certified methods beyond the known answers."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from support.networks import awkward, campus

DOWN = {"direction": "downlink"}
CENTRAL = campus(4, precoding="centralized-mmse", fading_blocks=100, **DOWN)


def test_one_ap_and_one_user():
    network = cellfree.Network([[1e-11]], antennas=3, max_ap_power_w=0.5, time_share=0.5, **DOWN)
    beta = 1e-11 / network.noise_power_w
    nu = 4 * beta**2 / (4 * beta + 1)
    sinr = 3 * 0.5 * nu / (0.5 * beta + 1)
    solution = cellfree.solve(network)
    assert_allclose(solution.link_power_w, [[0.5]])
    assert_allclose(solution.se, [0.5 * 0.9 * np.log2(1 + sinr)])


def test_the_integral_and_the_sample_give_local_mmse_the_same_downlink():
    network = campus(5, precoding="local-mmse", fading_blocks=20_000, **DOWN)
    almost_none = np.broadcast_to(np.diag([1 + 1e-6, 1 - 1e-6, 1, 1]), (12, 8, 4, 4))
    link_power_w = cellfree.solve(network).link_power_w
    sampled = cellfree.sinr(dataclasses.replace(network, correlation=almost_none), link_power_w)
    assert_allclose(sampled, cellfree.sinr(network, link_power_w), rtol=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_goals_on_awkward_networks(seed):
    network, rng = dataclasses.replace(awkward(seed), **DOWN), np.random.default_rng(seed)
    fair = cellfree.solve(network)
    target = fair.min_se * rng.uniform(0.3, 0.9, network.users) * (np.arange(network.users) % 3 < 2)
    guaranteed, frugal = (
        cellfree.solve(network, m, target_se=target) for m in ("exact", "min-power")
    )
    for solution in (guaranteed, frugal):
        assert (solution.se >= target).all()
        assert 0 <= solution.gap <= 1e-7
        assert (solution.ap_power_w <= 0.2).all()
        assert not solution.link_power_w[~network.active].any()
    assert guaranteed.se[target == 0].min(initial=np.inf) >= fair.min_se * (1 - 1e-6)
    assert not frugal.power_w[target == 0].any()
    assert_allclose(frugal.se, target, rtol=1e-6)


@pytest.mark.parametrize("limit", [{"max_rounds": 2}, {"gap_tolerance": 1e-30}])
def test_a_solve_that_gives_up_warns_and_is_still_feasible_and_bounded(limit):
    network = campus(**DOWN)
    with pytest.warns(cellfree.ConvergenceWarning, match="proven gap"):
        solution = cellfree.solve(network, **limit)
    assert not solution.converged
    assert (solution.ap_power_w <= 0.2).all()
    assert solution.sinr.min() <= 2.98015476 <= solution.sinr_upper_bound * (1 + 1e-8)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_solve_that_the_core_gives_up_reads_no_stale_memory(monkeypatch):
    network, empty = campus(**DOWN), np.empty

    def stale(*arguments, **keywords):
        array = empty(*arguments, **keywords)
        if array.dtype == float:
            array.fill(1e200)
        return array

    monkeypatch.setattr(np, "empty", stale)
    with pytest.warns(cellfree.ConvergenceWarning):
        solution = cellfree.solve(network, max_rounds=2)
    assert (solution.ap_power_w <= 0.2).all()


def test_centralized_max_min_is_the_worst_spectral_radius():
    from cellfree._downlink.precoders import precoders_of

    precoders = precoders_of(CENTRAL)
    interference, noise = precoders.coupling(precoders.usual_weights)
    rows = precoders.shares(precoders.usual_weights) / 0.2
    radius = max(np.abs(np.linalg.eigvals(interference + np.outer(noise, w))).max() for w in rows)
    assert_allclose(cellfree.solve(CENTRAL).sinr, 1 / radius, rtol=1e-9)


@pytest.mark.parametrize(
    "goal", [{}, {"target_se": [2, 0, 0, 0, 1, 0, 0, 0]}, {"method": "min-power", "target_se": 0.5}]
)
def test_joint_centralized_precoding(goal):
    fixed, joint = (cellfree.solve(CENTRAL, joint_precoding=j, **goal) for j in (False, True))
    assert 0 <= joint.gap <= 1e-3
    assert (joint.ap_power_w <= 0.2).all()
    assert_allclose(cellfree.sinr(CENTRAL, joint.power_w, joint.weights), joint.sinr)
    if "method" in goal:
        assert joint.power_w.sum() < 0.99 * fixed.power_w.sum()
    else:
        assert joint.sinr[1] > 1.01 * fixed.sinr[1]


@pytest.mark.parametrize(
    ("network", "arguments", "message"),
    [
        (campus(precoding="local-mmse", **DOWN), {"joint_precoding": True}, "no proven bound"),
        (CENTRAL, {"method": "gp"}, "gp has no downlink form; these have one: exact, "),
        (CENTRAL, {"method": "full-power", "priority": 2}, "cannot honour priority"),
        (CENTRAL, {"method": lambda n: n.gain}, "return a power for each user"),
        (CENTRAL, {"method": lambda n: np.ones(8)}, r"AP \d+ spends .* above its cap"),
        (campus(**DOWN), {"method": lambda n: np.ones(8)}, "return link_power_w"),
        (campus(**DOWN), {"method": lambda n: -n.gain}, "power of AP 0 for user 0 is -"),
        (campus(**DOWN), {"method": lambda n: np.eye(12, 8, -3)}, "AP 3 spends 1 W.* 7 more"),
        (campus(**DOWN), {"method": lambda n: (np.full(8, 1e-3), -n.gain)}, "joint_precoding"),
    ],
)
def test_refusals(network, arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.solve(network, **arguments)


def test_an_own_method_s_gap_is_its_distance_from_the_optimum():
    network = campus(4, **DOWN)
    solution = cellfree.solve(network, lambda n: n.active * 0.2 / 8)
    assert_allclose(solution.link_power_w, network.active * 0.025)
    assert_allclose(solution.gap, 2.159218254 / solution.sinr.min() - 1, rtol=1e-6)


def test_a_setting_of_the_other_direction_is_pointed_out():
    with pytest.warns(cellfree.InputWarning, match="weights has no effect with the downlink"):
        cellfree.solve(campus(**DOWN), weights="equal")
    with pytest.warns(cellfree.InputWarning, match="joint_precoding has no effect with the uplink"):
        assert cellfree.solve(campus(), joint_precoding=True).link_power_w is None


def test_a_stack_equals_a_loop():
    gain = np.array([cellfree.random_network(9, 4, seed).gain for seed in range(20)])
    cap_dbm = np.random.default_rng(0).uniform(10, 30, (20, 9))
    shared = {"pilot_length": 2, **DOWN}
    many = cellfree.solve_many(gain, max_ap_power_dbm=cap_dbm, threads=2, **shared)
    for at in range(20):
        one = cellfree.solve(cellfree.Network(gain[at], max_ap_power_dbm=cap_dbm[at], **shared))
        assert_array_equal(many.link_power_w[at], one.link_power_w)
        assert many.gap[at] == one.gap
    assert_allclose((many.ap_power_w / 10 ** (cap_dbm / 10 - 3)).max(axis=1), 1)


@pytest.mark.parametrize("exponent", [-0.5, 0, 1])
def test_a_given_exponent_shares_out_each_ap_s_cap(exponent):
    network = campus(**DOWN)
    demand = network.gain**exponent
    solution = cellfree.solve(network, "fractional", fractional_exponent=exponent)
    assert_allclose(solution.link_power_w, 0.2 * demand / demand.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("setting", [{"precoding": "partial-mmse"}, {"max_ap_power_w": 1}])
def test_a_forgotten_direction_is_pointed_out(setting):
    with pytest.warns(
        cellfree.InputWarning, match=f"{next(iter(setting))} has no effect with the uplink"
    ):
        cellfree.solve(campus(**setting))


def test_caps_can_be_swept_in_dbm_and_along_a_stack():
    network = dataclasses.replace(campus(max_ap_power_dbm=30, **DOWN), max_ap_power_dbm=20)
    assert_allclose(network.max_ap_power_w, 0.1)
    many = cellfree.solve_many([network.gain] * 3, max_ap_power_w=[[0.1], [1], [10]], **DOWN)
    assert_allclose(many.ap_power_w.max(axis=1), [0.1, 1, 10])
