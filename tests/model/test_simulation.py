import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._simulator import link
from cellfree._simulator.uplink import Uplink
from support.networks import DATA, EXPECTED, campus, having, reference


@pytest.mark.parametrize(
    "settings",
    [
        {"pilot_length": 6},
        {"pilot_length": 2, "antennas": 3},
        {"pilot_length": 3, "antennas": 2, "pilot_assignment": "non-orthogonal"},
        {"pilot_length": 2, "antennas": 2, "serving_aps": 4},
    ],
)
@pytest.mark.parametrize("weights", ["optimal", "equal"])
def test_closed_form_lies_in_the_interval(settings, weights):
    network = cellfree.random_network(12, 6, seed=3, area_side_m=500, **settings)
    solution = cellfree.solve(network, weights=weights)
    low, high = cellfree.simulate(
        network, solution.power_w, solution.weights, blocks=20_000, confidence=0.9999
    ).sinr_interval
    assert ((low < solution.sinr) & (solution.sinr < high)).all()
    assert (high / low < 1.25).all()


def test_intervals_cover_at_their_stated_rate():
    network = cellfree.random_network(6, 4, antennas=2, pilot_length=2, area_side_m=300)
    truth = cellfree.sinr(network, 0.1)
    low, high = np.stack(
        [cellfree.simulate(network, 0.1, seed=seed).sinr_interval for seed in range(150)], axis=1
    )
    assert 0.92 < np.mean((low < truth) & (truth < high)) < 0.98


def test_each_moment_of_a_single_link():
    # With estimate variance nu: desired eta (L nu)^2, uncertainty eta L nu beta, noise L nu.
    beta, eta, antennas = 2.0, 0.5, 3
    network = cellfree.Network(
        [[beta, 1]], antennas=antennas, pilot_length=2, pilot_power_w=1, noise_power_w=1
    )
    nu = 2 * beta**2 / (2 * beta + 1)
    result = cellfree.simulate(network, [eta, 0.25], "equal", blocks=100_000)
    assert_allclose(
        [result.desired[0], result.uncertainty[0], result.interference[0], result.noise[0]],
        antennas * nu * np.array([eta * antennas * nu, eta * beta, 0.25, 1]),
        rtol=0.03,
    )


@pytest.mark.parametrize("name", having("published_code_simulated_se"))
def test_agrees_with_the_published_simulation(name):
    result = cellfree.simulate(reference(name), 0.2, blocks=20_000)
    assert_allclose(result.se, EXPECTED[name]["published_code_simulated_se"], rtol=0.03)


def test_blocks_are_drawn_in_bounded_chunks(monkeypatch):
    sizes, sample = [], Uplink.sample
    monkeypatch.setattr(link, "CHUNK_VALUES", 16 * 4 * 6 * 100)
    monkeypatch.setattr(
        Uplink,
        "sample",
        lambda self, blocks: sizes.append(blocks) or sample(self, blocks),
    )
    cellfree.simulate(reference("four-antennas"), 0.2, blocks=250)
    assert sizes == [100, 100, 50]


@pytest.mark.parametrize("arguments", [{"blocks": 5}, {"confidence": 95}])
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        cellfree.simulate(reference("own-pilots"), 0.2, **arguments)


def test_the_ergodic_rate_of_one_link():
    # The SINR of a block is exponential, and E log(1 + m x) = exp(1 / m) E1(1 / m).
    from scipy.special import exp1

    settings = {"pilot_length": 2, "pilot_power_w": 1, "noise_power_w": 1, "se_bound": "ergodic"}
    network = cellfree.Network([[4.0]], combining="centralized-mmse", fading_blocks=20, **settings)
    nu = 2 * 4**2 / (2 * 4 + 1)
    mean = 3 * nu / (3 * (4 - nu) + 1)
    truth = np.expm1(np.exp(1 / mean) * exp1(1 / mean))
    low, high = np.hstack(
        [cellfree.simulate(network, 3, blocks=400, seed=seed).sinr_interval for seed in range(300)]
    )
    assert 0.92 < np.mean((low < truth) & (truth < high)) < 0.98


def test_the_ergodic_bound_agrees_with_the_published_simulation():
    known = json.loads((DATA / "reference" / "campus-more.json").read_text())
    known = known["ergodic_correlated_4_strongest_aps"]
    network = campus(4, True, combining="centralized-mmse", se_bound="ergodic", fading_blocks=20)
    result = cellfree.simulate(network, network.power_cap_w)
    assert_allclose(result.se, known["published_code_centralized_mmse_simulated_se"], rtol=0.02)
