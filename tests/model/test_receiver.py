import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import cellfree
from support import dense
from support.networks import EXPECTED, awkward, having, reference


@pytest.mark.parametrize("name", EXPECTED)
def test_full_power_sinr_of_reference_networks(name):
    network = reference(name)
    sinr = cellfree.sinr(network, network.power_cap_w)
    assert_allclose(sinr, EXPECTED[name]["full_power_sinr"], rtol=1e-7)


@pytest.mark.parametrize("name", having("published_code_sinr_equal_weights"))
def test_equal_weights_match_published_code(name):
    network = reference(name)
    for weights in ("equal", np.full(network.gain.shape, 3.0)):
        sinr = cellfree.sinr(network, 0.2, weights)
        assert_allclose(sinr, EXPECTED[name]["published_code_sinr_equal_weights"], rtol=1e-9)


@pytest.mark.parametrize("name", having("published_code_simulated_se"))
def test_closed_form_matches_published_simulation(name):
    network = reference(name)
    se = network.spectral_efficiency(cellfree.sinr(network, 0.2))
    assert_allclose(se, EXPECTED[name]["published_code_simulated_se"], rtol=0.03)


@given(st.integers(0, 10**6))
def test_optimal_weights_solve_the_dense_eigenproblem(seed):
    network = awkward(seed)
    power_w = 10 ** np.random.default_rng(seed).uniform(-4, 0, network.users)
    assert_allclose(cellfree.sinr(network, power_w), dense.best_sinr(network, power_w), rtol=1e-8)


@pytest.mark.parametrize("users", [5, 12, 40])
def test_small_and_large_pilot_groups(users):
    network = cellfree.random_network(30, users, pilot_length=3, antennas=2)
    power_w = np.linspace(0.01, 0.1, users)
    assert_allclose(cellfree.sinr(network, power_w), dense.best_sinr(network, power_w), rtol=1e-8)


@given(st.integers(0, 10**6))
def test_any_weights_follow_the_dense_formula(seed):
    network = awkward(seed)
    weights = np.random.default_rng(seed).normal(size=network.gain.shape)
    power_w = network.power_cap_w
    assert_allclose(
        cellfree.sinr(network, power_w, weights), dense.sinr(network, power_w, weights), rtol=1e-8
    )


def test_orthogonal_sequences_equal_indices():
    network = reference("shared-pilots")
    sequences = np.fft.fft(np.eye(4), norm="ortho")[:, network.pilots]
    as_matrix = cellfree.Network(network.gain, pilots=sequences)
    assert as_matrix.pilot_length == 4
    assert_allclose(cellfree.sinr(as_matrix, 0.2), cellfree.sinr(network, 0.2), rtol=1e-12)


def test_a_silent_user_has_no_sinr_and_does_no_harm():
    network = reference("shared-pilots")
    power_w = np.r_[0, np.full(11, 0.2)]
    assert_allclose(cellfree.sinr(network, power_w), dense.best_sinr(network, power_w), rtol=1e-8)


def test_vanishing_gains_stay_finite():
    network = reference("munich")
    for floor in (1e-60, 1e-320):
        faint = dataclasses.replace(network, gain=network.gain + floor)
        solution = cellfree.solve(faint)
        assert_allclose(
            cellfree.sinr(faint, solution.power_w, solution.weights), solution.sinr, rtol=1e-9
        )


@pytest.mark.parametrize(
    ("power_w", "weights", "message"),
    [
        ([0.1, -1], None, "power_w of user 1"),
        ([0.1] * 3, None, "power_w must be one number or 2"),
        (0.1, np.ones((2, 3)), "weights must have the shape"),
        (0.1, [[1, 0], [1, 0]], "weights: user 1"),
        (0.1, [[1, np.nan], [1, 1]], "weights of AP 0, user 1"),
        (0.1, "best", "weights must be one of"),
    ],
)
def test_bad_arguments(power_w, weights, message):
    with pytest.raises(ValueError, match=message):
        cellfree.sinr(cellfree.Network(np.full((2, 2), 1e-10)), power_w, weights)
