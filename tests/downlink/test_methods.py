"""The methods without a certificate of their own."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from support.downlinks import amplitudes_of, assert_feasible, hard, plain_sinr
from support.networks import DATA, campus

KNOWN = json.loads((DATA / "reference" / "campus-more.json").read_text())["downlink"]
DOWN = {"direction": "downlink"}
CENTRAL = campus(4, precoding="centralized-mmse", fading_blocks=40, **DOWN)
SHORTFALL = {"bisection": 1e-4, "apg": 5e-4}
UTILITY = {"sum-se": np.sum, "proportional": lambda se: np.log(se).sum()}


@pytest.mark.parametrize("method", SHORTFALL)
@pytest.mark.parametrize(
    ("key", "is_joint"), [("max_min_sinr", False), ("max_min_sinr_joint_precoding", True)]
)
def test_the_known_max_min(method, key, is_joint):
    solution = cellfree.solve(campus(**DOWN), method, joint_precoding=is_joint)
    assert_allclose(solution.sinr.min(), KNOWN[key], rtol=SHORTFALL[method])


@pytest.mark.parametrize("method", SHORTFALL)
@pytest.mark.parametrize("seed", range(7))
def test_max_min_on_hard_networks(method, seed):
    solution = cellfree.solve(hard(seed), method)
    assert_feasible(hard(seed), solution)
    assert 0 <= solution.gap <= SHORTFALL[method]


@pytest.mark.parametrize(
    ("method", "scheme"),
    [
        ("bisection", "local-zf"),
        ("bisection", "partial-rzf"),
        ("apg", "local-partial-mmse"),
        ("bisection", "local-mmse"),
        ("bisection", "centralized-mmse"),
        ("apg", "local-mmse"),
    ],
)
def test_max_min_with_other_precoders(method, scheme):
    solution = cellfree.solve(campus(4, True, precoding=scheme, fading_blocks=40, **DOWN), method)
    assert 0 <= solution.gap <= SHORTFALL[method]
    assert (solution.ap_power_w <= 0.2).all()


@pytest.mark.parametrize(
    ("method", "key"),
    [("sum-se", "best_known_sum_se"), ("proportional", "best_known_sum_of_log_se")],
)
def test_the_best_known_utilities(method, key):
    assert UTILITY[method](cellfree.solve(campus(**DOWN), method).se) >= KNOWN[key] - 1e-5


def assert_beats_the_starts(network, method, solution, **options):
    for start in ("full-power", "exact"):
        se = cellfree.solve(network, start, **options).se
        assert UTILITY[method](solution.se) >= UTILITY[method](se) - 1e-12


@pytest.mark.parametrize("method", UTILITY)
@pytest.mark.parametrize("seed", range(7))
def test_no_small_move_of_the_links_gains(method, seed):
    network, rng, is_joint = hard(seed), np.random.default_rng(seed), seed == 4
    solution = cellfree.solve(network, method, joint_precoding=is_joint)
    assert_feasible(network, solution)
    assert_beats_the_starts(network, method, solution, joint_precoding=is_joint)
    best = UTILITY[method](solution.se)
    for _ in range(20):
        moved = amplitudes_of(solution) * (1 + 1e-3 * rng.normal(size=network.gain.shape))
        load = (moved**2).sum(axis=1) / network.max_ap_power_w
        sinr = plain_sinr(network, moved / np.sqrt(load.clip(min=1))[:, None])
        assert UTILITY[method](network.spectral_efficiency(sinr)) <= best + 1e-8 * abs(best)


@pytest.mark.parametrize("method", UTILITY)
def test_no_small_move_of_centralized_powers_gains(method):
    solution = cellfree.solve(CENTRAL, method)
    assert_beats_the_starts(CENTRAL, method, solution)
    assert (solution.ap_power_w <= 0.2).all()
    full = cellfree.solve(CENTRAL, "full-power")
    shares = full.link_power_w / full.power_w
    for step in np.vstack([np.eye(8), -np.eye(8)]) * 1e-3:
        moved_w = (solution.power_w + step * (solution.power_w + 1e-6)).clip(min=0)
        sinr = cellfree.sinr(CENTRAL, moved_w * 0.2 / (shares @ moved_w).max())
        se = CENTRAL.spectral_efficiency(sinr)
        assert UTILITY[method](se) <= UTILITY[method](solution.se) + 1e-8


def test_a_utility_starts_from_the_joint_precoders_too():
    solution = cellfree.solve(CENTRAL, "proportional", joint_precoding=True)
    assert_beats_the_starts(CENTRAL, "proportional", solution, joint_precoding=True)
    assert_allclose(cellfree.sinr(CENTRAL, solution.power_w, solution.weights), solution.sinr)


@pytest.mark.parametrize("method", [*SHORTFALL, *UTILITY])
def test_one_ap_spends_its_cap_on_one_user(method):
    network = cellfree.Network([[1e-11]], max_ap_power_w=0.5, **DOWN)
    assert_allclose(cellfree.solve(network, method).link_power_w, [[0.5]])


@pytest.mark.parametrize("method", [*SHORTFALL, *UTILITY])
def test_a_method_that_gives_up_warns_and_stays_feasible(method):
    with pytest.warns(cellfree.ConvergenceWarning, match="max_rounds=1"):
        solution = cellfree.solve(campus(**DOWN), method, max_rounds=1, max_iterations=3)
    assert_feasible(campus(**DOWN), solution)
    assert len(solution.history) == 2


def test_refusals():
    with pytest.raises(ValueError, match="apg has no form for centralized-mmse precoders"):
        cellfree.solve(CENTRAL, "apg")
    with pytest.raises(ValueError, match="bisection cannot honour joint_precoding"):
        cellfree.solve(CENTRAL, "bisection", joint_precoding=True)
