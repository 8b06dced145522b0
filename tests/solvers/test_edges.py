"""Bounds and optima where rounding or a missing proof could mislead."""

import warnings

import numpy as np
import pytest

import cellfree
from support.networks import with_own_correlation

UNPROVEN = {"antennas": 4, "pilot_length": 3, "combining": "local-mmse"}


@pytest.mark.parametrize("target", ["", "--target-se 0.1,0,0"])
@pytest.mark.parametrize("priority", ["1,2,40", "0.01,0.02,0.04"])
def test_the_se_bound_is_one_on_the_min_se(command, priority, target):
    found = command(f"--aps 12 --users 3 --priority {priority} {target}").result
    assert found["min_se"] <= found["se_upper_bound"] < np.inf
    if not target:
        assert command("--aps 12 --users 3").result["min_se"] <= found["se_upper_bound"]


@pytest.mark.parametrize("combining", ["local-mmse", "centralized-mmse"])
@pytest.mark.parametrize("gain_db", [-30, -15, 0])
def test_the_gap_holds_at_extreme_sinrs(combining, gain_db):
    gain = 10 ** (gain_db / 10 - np.random.default_rng(0).random((4, 3)))
    with warnings.catch_warnings(action="ignore", category=cellfree.InputWarning):
        network = cellfree.Network(gain, antennas=8, combining=combining, fading_blocks=30)
        solution = cellfree.solve(with_own_correlation(network))
    assert solution.sinr.min() > 1e8
    assert 0 <= solution.gap <= 1e-7


@pytest.mark.parametrize("seed", range(4, 12))
def test_exact_without_a_bound_ends_no_lower_than_the_rules(seed):
    site = {"propagation": "urban-micro", "area_side_m": 300}
    network = cellfree.random_network(16, 8, seed, **UNPROVEN, **site)
    exact, *rules = (
        cellfree.solve(network, method, "equal") for method in ("exact", "fractional", "full-power")
    )
    assert exact.min_se >= max(rule.min_se for rule in rules)
    assert exact.history[-1] == exact.min_se
    assert np.allclose(exact.sinr, cellfree.sinr(network, exact.power_w, "equal"))
    assert exact.gap == np.inf


def test_the_command_says_that_such_a_result_is_no_proven_optimum(command):
    found = command("--aps 6 --users 3 --antennas 2 --combining local-mmse --weights equal")
    assert "no proven optimum" in found.result["about"]["bound"]


def test_threads_leave_the_warning_filters_alone(monkeypatch):
    gain = [cellfree.random_network(6, 3, seed).gain for seed in range(4)]
    cellfree.solve_many(gain[:1], "gp")  # the imports
    with monkeypatch.context() as patch:
        patch.delattr(warnings, "catch_warnings")
        assert cellfree.solve_many(gain, "gp", threads=2).gap.max() < 1e-3
