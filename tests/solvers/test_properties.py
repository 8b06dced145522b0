import dataclasses

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import cellfree
from cellfree._uplink.methods import METHODS
from support import dense
from support.networks import awkward

seeds = st.integers(0, 10**6)


@pytest.mark.filterwarnings("ignore::cellfree.ConvergenceWarning")
@pytest.mark.parametrize("method", [name for name in METHODS if name != "min-power"])
@settings(max_examples=20)
@given(seed=seeds, weights=st.sampled_from(["optimal", "equal"]))
def test_solutions_are_feasible_truthful_and_enclose_the_optimum(method, seed, weights):
    network = awkward(seed)
    solution = cellfree.solve(network, method, weights, max_rounds=6, max_iterations=200)
    optimum = cellfree.solve(network, weights=weights)

    assert solution.power_w.all() or method == "sum-se"
    assert ((solution.power_w >= 0) & (solution.power_w <= network.power_cap_w)).all()
    assert_allclose(np.linalg.norm(solution.weights, axis=0), 1)
    assert not solution.weights[~network.active].any()
    assert_allclose(
        solution.sinr, dense.sinr(network, solution.power_w, solution.weights), rtol=1e-8
    )
    assert solution.sinr.min() <= optimum.sinr_upper_bound
    assert solution.sinr_upper_bound >= optimum.sinr.min()


@given(seeds)
@example(1218)  # an earlier round has the optimal min SINR too, but unequal SINRs
def test_exact_holds_up_under_the_dense_certificate(seed):
    network = awkward(seed)
    solution = cellfree.solve(network)
    best_sinr = dense.best_sinr(network, solution.power_w)
    assert solution.converged
    assert solution.gap <= 1e-7
    assert (solution.power_w == network.power_cap_w).any()
    assert best_sinr.max() / best_sinr.min() < 1 + 2e-7
    assert (np.diff(solution.history) > -1e-12).all()


@given(seeds)
def test_the_order_of_users_and_aps_does_not_matter(seed):
    network = awkward(seed)
    rng = np.random.default_rng(seed)
    aps, users = rng.permutation(network.aps), rng.permutation(network.users)
    shuffled = dataclasses.replace(
        network,
        gain=network.gain[np.ix_(aps, users)],
        serving=network.serving[np.ix_(aps, users)],
        pilots=network.pilots[..., users],
        max_power_w=network.max_power_w[users],
    )
    solution, other = cellfree.solve(network), cellfree.solve(shuffled)
    assert_allclose(other.sinr, solution.sinr[users], rtol=1e-7)
    assert_allclose(other.power_w, solution.power_w[users], rtol=1e-6)


@given(seeds)
def test_more_serving_aps_never_hurt(seed):
    network = awkward(seed)
    everyone = dataclasses.replace(network, serving=None)
    assert cellfree.solve(everyone).sinr_upper_bound >= cellfree.solve(network).sinr.min()
