"""The downlink's known answers on the campus and in Munich."""

import dataclasses
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from support.networks import CAMPUS, DATA, campus, reference

MORE = json.loads((DATA / "reference" / "campus-more.json").read_text())
KNOWN, GOALS = MORE["downlink"], CAMPUS["objectives"]
DOWN = {"direction": "downlink"}
NETWORK = campus(**DOWN)


@pytest.mark.parametrize("rule", ["full-power", "fractional"])
def test_rules(rule):
    solution = cellfree.solve(NETWORK, rule)
    assert_allclose(solution.sinr, KNOWN[f"{rule.replace('-', '_')}_sinr"], rtol=1e-6)
    assert_allclose(solution.ap_power_w, 0.2)
    assert_allclose(solution.gap, KNOWN["max_min_sinr"] / solution.sinr.min() - 1, rtol=1e-6)


@pytest.mark.parametrize(
    ("key", "network", "options"),
    [
        ("max_min_sinr", NETWORK, {}),
        ("max_min_sinr_4_strongest_aps", campus(4, **DOWN), {}),
        ("max_min_sinr_joint_precoding", NETWORK, {"joint_precoding": True}),
        ("max_min_sinr_correlated", campus(correlated=True, **DOWN), {}),
        ("max_min_sinr_over_priority", NETWORK, {"priority": GOALS["priority"]}),
        ("munich_max_min_sinr", dataclasses.replace(reference("munich"), **DOWN), {}),
    ],
)
def test_optima(key, network, options):
    solution = cellfree.solve(network, **options)
    assert_allclose((solution.sinr / options.get("priority", 1)).min(), KNOWN[key], rtol=1e-6)
    assert 0 <= solution.gap <= 1e-7
    assert solution.sinr_upper_bound >= KNOWN[key] * (1 - 1e-8)
    assert solution.bound_kind == "proven"
    assert (solution.ap_power_w <= 0.2).all()
    assert_allclose(solution.link_power_w, solution.power_w * solution.weights**2)
    assert_allclose(np.linalg.norm(solution.weights, axis=0), 1)
    assert_allclose(cellfree.sinr(network, solution.power_w, solution.weights), solution.sinr)
    if "joint_precoding" not in options:
        assert_allclose(cellfree.sinr(network, solution.link_power_w), solution.sinr)


def test_targets():
    target = np.array(GOALS["target_se"])
    solution = cellfree.solve(NETWORK, target_se=target)
    assert (solution.se >= target).all()
    assert_allclose(solution.se[target == 0], KNOWN["max_min_se_of_the_others"], rtol=1e-6)
    assert 0 <= solution.gap <= 1e-7


@pytest.mark.parametrize(("target_se", "words"), [(1, "1_bit"), (1.96, "1.96_bits")])
def test_least_power(target_se, words):
    solution = cellfree.solve(NETWORK, "min-power", target_se=target_se)
    assert_allclose(solution.power_w.sum(), KNOWN[f"min_total_power_w_for_{words}_each"], 1e-5)
    assert (solution.se >= target_se).all()
    assert 0 <= solution.gap <= 1e-7
    assert_allclose(solution.sinr_upper_bound, KNOWN["max_min_sinr"], rtol=1e-6)


@pytest.mark.parametrize("method", ["exact", "min-power"])
def test_targets_out_of_reach(method):
    with pytest.raises(cellfree.InfeasibleError) as raised:
        cellfree.solve(NETWORK, method, target_se=2.5)
    target_sinr = 2 ** (2.5 / (1 - 3 / 200)) - 1
    assert_allclose(raised.value.factor, KNOWN["max_min_sinr"] / target_sinr, rtol=1e-6)
    assert not raised.value.solution.feasible


@pytest.mark.parametrize(
    ("scheme", "key", "tolerance"),
    [
        ("mr", "mr", 1e-8),
        ("local-mmse", "local_mmse_simulated", 0.03),
        ("centralized-mmse", "centralized_mmse_simulated", 0.03),
    ],
)
def test_the_published_code_s_fractional_rule(scheme, key, tolerance):
    network = campus(4, True, precoding=scheme, fading_blocks=4000, **DOWN)
    known = MORE["downlink_fractional_correlated_4_strongest_aps"][f"published_code_{key}_se"]
    assert_allclose(cellfree.solve(network, "fractional").se, known, rtol=tolerance)


def test_centralized_max_min():
    network = campus(4, True, combining="centralized-mmse", fading_blocks=4000, **DOWN)
    solution = cellfree.solve(network)
    known = MORE["downlink_correlated_4_strongest_aps"]["simulated_centralized_mmse_max_min_se"]
    assert_allclose(solution.min_se, known, rtol=0.02)
    assert solution.bound_kind == "sampled"
    assert 0 <= solution.gap <= 1e-7
    assert 0 < solution.min_se_error < 0.02
    assert_allclose(solution.ap_power_w.max(), 0.2)
    assert_allclose(cellfree.sinr(network, solution.power_w), solution.sinr)
