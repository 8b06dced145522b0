"""The downlink's formulas against symbols that are really sent."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._simulator import link
from support.networks import with_own_correlation


def small(**settings):
    usual = {"antennas": 2, "pilot_length": 2, "area_side_m": 300, "direction": "downlink"}
    return cellfree.random_network(6, 4, seed=3, **usual | settings)


@pytest.mark.parametrize(
    ("network", "is_joint"),
    [
        (small(), False),
        (small(), True),
        (small(serving_aps=2, max_ap_power_w=0.01), False),
        (small(pilot_assignment="non-orthogonal"), False),
        (with_own_correlation(small(antennas=3)), False),
        (small(propagation="urban-micro-los"), False),
        (small(precoding="local-zf", antennas=6), False),
        (small(precoding="local-partial-mmse", serving_aps=2, fading_blocks=8000), False),
        (small(precoding="partial-rzf", serving_aps=3, fading_blocks=8000), False),
        (small(precoding="local-mmse", serving_aps=4), False),
        (small(precoding="centralized-mmse", serving_aps=4, fading_blocks=8000), False),
    ],
)
def test_the_formula_lies_in_the_interval(network, is_joint):
    solution = cellfree.solve(network, joint_precoding=is_joint)
    low, high = cellfree.simulate(
        network, solution.power_w, solution.weights, blocks=8000, confidence=0.9999
    ).sinr_interval
    assert ((low < solution.sinr) & (solution.sinr < high)).all()
    assert (high / low < 1.5).all()


def test_the_weights_of_centralized_precoders_choose_them():
    network = small(precoding="centralized-mmse", fading_blocks=8000)
    weights = np.outer([100, 1, 0.01, 1, 100, 0.01], [0.1, 1e-3, 0.1, 1e-2])
    expected = cellfree.sinr(network, 0.1, weights)
    assert_allclose(cellfree.simulate(network, 0.1, weights, blocks=8000).sinr, expected, rtol=0.1)
    assert not np.allclose(cellfree.sinr(network, 0.1), expected, rtol=0.5)


def test_complex_weights_turn_the_precoders():
    network = with_own_correlation(small(antennas=4), rank=1)
    weights = np.exp(1j * np.random.default_rng(0).uniform(-1, 1, (6, 4)))
    expected = cellfree.sinr(network, 0.1, weights)
    low, high = cellfree.simulate(network, 0.1, weights, confidence=0.9999).sinr_interval
    assert ((low < expected) & (expected < high)).all()


def test_intervals_cover_at_their_stated_rate():
    # With near-perfect estimates MMSE inverts the channel, for an SINR of power x gain x (L - 1).
    # The error of the precoder's measured power is then a third of all the variance.
    settings = {"precoding": "centralized-mmse", "direction": "downlink", "fading_blocks": 20}
    network = cellfree.Network([[1e-7]], antennas=4, pilot_length=2, **settings)
    truth = 1e-6 * 1e-7 / network.noise_power_w * 3
    results = [cellfree.simulate(network, 1e-6, blocks=400, seed=n) for n in range(200)]
    low, high = np.stack([result.sinr_interval for result in results], axis=1)
    assert 0.92 < np.mean((low < truth) & (truth < high)) < 0.98


def test_each_moment_of_a_single_link():
    beta, antennas = 2.0, 3
    settings = {"pilot_length": 2, "pilot_power_w": 1, "noise_power_w": 1, "direction": "downlink"}
    network = cellfree.Network([[beta, 1]], antennas=antennas, **settings)
    nu = 2 * beta**2 / (2 * beta + 1)
    result = cellfree.simulate(network, [[0.5, 0.25]], blocks=30_000)
    assert_allclose(
        [result.desired[0], result.uncertainty[0], result.interference[0], result.noise[0]],
        [0.5 * antennas * nu, 0.5 * beta, 0.25 * beta, 1],
        rtol=0.04,
    )


def test_a_silent_user_and_aps_that_are_taken_in_parts(monkeypatch):
    monkeypatch.setattr(link, "PART_VALUES", 16)
    network, link_power_w = small(), np.full((6, 4), 0.05) * [1, 1, 0, 1]
    result = cellfree.simulate(network, link_power_w, blocks=8000)
    assert_allclose(result.sinr, cellfree.sinr(network, link_power_w), rtol=0.1)


def test_it_refuses_what_sinr_refuses():
    with pytest.raises(ValueError, match="local precoders take link powers"):
        cellfree.simulate(small(), 0.1)
    with pytest.raises(ValueError, match="one power for each user"):
        cellfree.simulate(small(precoding="centralized-mmse"), np.ones((6, 4)))
