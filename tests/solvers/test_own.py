"""The user's own methods and rules."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from support import dense
from support.networks import EXPECTED, reference

NETWORK = reference("four-antennas")
OPTIMUM = EXPECTED["four-antennas"]["max_min_sinr"]


def scaled(network, share=0.5):
    return network.power_cap_w * share


def test_it_is_scored_against_the_certified_optimum():
    solution = cellfree.solve(NETWORK, scaled)
    assert solution.method == "scaled"
    assert_allclose(solution.sinr, dense.best_sinr(NETWORK, NETWORK.power_cap_w / 2))
    assert_allclose(solution.gap, OPTIMUM / solution.sinr.min() - 1, rtol=1e-5)


@pytest.mark.parametrize("method", ["gp", "apg", "bisection", "full-power", "fractional", "sum-se"])
def test_no_bound_is_more_than_a_percent_loose(method):
    bound = cellfree.solve(reference("munich"), method).sinr_upper_bound
    assert 1 - 1e-9 < bound / EXPECTED["munich"]["max_min_sinr"] < 1.01


def test_weights_options_silence_and_a_generator():
    weighted = cellfree.solve(NETWORK, lambda network: (scaled(network), network.gain))
    assert_allclose(weighted.sinr, dense.sinr(NETWORK, weighted.power_w, NETWORK.gain))
    assert_allclose(weighted.sinr_upper_bound, OPTIMUM, rtol=1e-6)
    assert_allclose(cellfree.solve(NETWORK, scaled, options={"share": 0.1}).power_w, 0.005)
    silent = cellfree.solve(NETWORK, functools.partial(scaled, share=0))
    assert (silent.min_se, silent.gap) == (0, np.inf)

    def drawn(network, rng):
        return network.power_cap_w * rng.random(network.users)

    first, again, other = (cellfree.solve(NETWORK, drawn, seed=s).power_w for s in (1, 1, 2))
    assert_array_equal(first, again)
    assert (first != other).all()


def test_single_precision_may_round_the_cap():
    assert_array_equal(cellfree.solve(NETWORK, lambda n: n.power_cap_w.astype("f4")).power_w, 0.05)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0.05] * 5 + [0.2], "user 5 is 0.2 W, above its cap of 0.05 W: split_power divides"),
        ([0.05, 0.3, 0, 0, 0, 0], "user 1 is 0.3 W.* network.power_cap_w$"),
        ([0, 0, np.nan, 0, 0, 0], "user 2 is nan"),
        ([-0.01] * 6, "user 0 is -0.01"),
        (np.zeros((6, 1)), r"shape \(6,\)"),
        (None, "returned nothing"),
        ((np.full(6, 0.01), np.ones((6, 16))), "weights must have the shape"),
    ],
)
def test_a_bad_answer_names_the_function_and_the_user(answer, message):
    def mine(network):
        return answer

    with pytest.raises(ValueError, match=f"^mine: .*{message}"):
        cellfree.solve(NETWORK, mine)


def test_an_option_that_nothing_takes_is_refused():
    with pytest.raises(ValueError, match="takes the option 'shar'"):
        cellfree.solve(NETWORK, scaled, options={"shar": 1})


def test_own_rules():
    def free_space(distance_m, exponent, ap_z_m):
        return -30 - 10 * exponent * np.log10(np.hypot(distance_m, ap_z_m))

    network = cellfree.random_network(
        5,
        4,
        wrap_around=False,
        propagation=free_space,
        pilot_assignment=lambda gain, pilot_length: np.arange(gain.shape[1]) % pilot_length,
        serving_rule=lambda gain, pilots: gain >= np.median(gain, axis=0),
        pilot_length=3,
        options={"exponent": 3},
    )
    distance_m = np.linalg.norm(network.ap_xy_m[:, None] - network.user_xy_m, axis=2)
    assert_allclose(network.gain, 1e-3 * np.hypot(distance_m, 15) ** -3)
    assert_array_equal(network.pilots, [0, 1, 2, 0])
    assert_array_equal(network.serving.sum(axis=0), 3)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"propagation": lambda distance_m: distance_m**-3}, "return gains in dB"),
        ({"pilot_assignment": lambda gain: [0, 20]}, "user 1 has pilot 20"),
        ({"serving_rule": lambda gain: gain < 0}, "user 0 is served by no AP"),
        ({"serving_rule": lambda gain, budget: gain}, "needs 'budget'"),
    ],
)
def test_a_bad_rule_is_named(rule, message):
    with pytest.raises(ValueError, match=f"^<lambda>.*{message}"):
        cellfree.random_network(3, 2, **rule)
