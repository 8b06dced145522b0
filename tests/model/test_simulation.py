import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._simulator import link
from support.networks import EXPECTED, having, reference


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
    sizes, sample = [], link.Link.sample
    monkeypatch.setattr(link, "CHUNK_VALUES", 16 * 4 * 6 * 100)
    monkeypatch.setattr(
        link.Link,
        "sample",
        lambda self, blocks: sizes.append(blocks) or sample(self, blocks),
    )
    cellfree.simulate(reference("four-antennas"), 0.2, blocks=250)
    assert sizes == [100, 100, 50]


@pytest.mark.parametrize("arguments", [{"blocks": 5}, {"confidence": 95}])
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        cellfree.simulate(reference("own-pilots"), 0.2, **arguments)
