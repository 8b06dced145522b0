"""Powers that come from elsewhere, and own methods on whole batches."""

import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._own.function import batched
from cellfree._solving.score import score

NETWORKS = [
    cellfree.random_network(9, 4, seed, pilot_length=2, serving_aps=5) for seed in range(20)
]
GAIN, PILOTS, SERVING = (
    np.array([getattr(n, name) for n in NETWORKS]) for name in ("gain", "pilots", "serving")
)
EACH = {"pilots": PILOTS, "serving": SERVING, "pilot_length": 2}
RNG = np.random.default_rng(0)
SHARES, LINK_SHARES = RNG.random((20, 4)), RNG.random((20, 9, 4)) / 4
SAMPLED = {"antennas": 2, "split_power": False, "fading_blocks": 20}


def network_at(index, **settings):
    links = {"pilots": PILOTS[index], "serving": SERVING[index], "pilot_length": 2}
    return cellfree.Network(GAIN[index], **links, **settings)


@pytest.mark.parametrize(
    ("settings", "power_w"),
    [
        ({}, 0.2 * SHARES),
        ({"combining": "local-mmse", **SAMPLED}, 0.2 * SHARES),
        ({"direction": "downlink"}, 0.2 * LINK_SHARES),
        ({"direction": "downlink", "precoding": "centralized-mmse", **SAMPLED}, 0.05 * SHARES),
    ],
)
def test_each_network_gets_its_se_and_its_true_gap(settings, power_w):
    scored = score(GAIN, power_w, **EACH, **settings)
    for index in (0, 7, 19):
        network = network_at(index, **settings)
        sinr = cellfree.sinr(network, power_w[index])
        assert_allclose(scored.se[index], network.spectral_efficiency(sinr), rtol=1e-9)
        optimum = cellfree.solve(network).sinr.min()
        assert_allclose(1 + scored.gap[index], optimum / sinr.min(), rtol=3e-7)
    assert not scored.powers_over_cap.any()


def test_units_and_silent_users():
    shares = SHARES * (np.arange(80).reshape(20, 4) % 7 > 0)
    expected = score(GAIN, 0.2 * shares)
    assert_array_equal(expected.gap == np.inf, ~shares.all(axis=1))
    with np.errstate(divide="ignore"):
        forms = {"mW": 200 * shares, "dBm": 10 * np.log10(200 * shares), "share": shares}
    for unit, values in forms.items():
        assert_allclose(score(GAIN, values, powers_unit=unit).se, expected.se, rtol=1e-9)
    caps = RNG.uniform(0.01, 1, (20, 4))
    assert_allclose(
        score(GAIN, shares, powers_unit="share", max_power_w=caps).power_w, shares * caps
    )


def test_powers_over_the_cap():
    power_w = np.full((20, 4), 0.1)
    power_w[[5, 5, 9], [2, 3, 0]] = 0.4
    with pytest.raises(
        ValueError, match="3 of 80 powers .* user 2 in realization 5: 0.4 W against"
    ):
        score(GAIN, power_w)
    scaled, clipped = (score(GAIN, power_w, over_cap=way) for way in ("scale", "clip"))
    assert_allclose(scaled.power_w[5], [0.05, 0.05, 0.2, 0.2])
    assert_allclose(clipped.power_w[5], [0.1, 0.1, 0.2, 0.2])
    assert_array_equal(clipped.powers_over_cap, np.bincount([5, 5, 9], minlength=20))
    links = np.full((20, 9, 4), 0.01)
    links[3, 6] = 0.1
    with pytest.raises(ValueError, match="1 of 180 APs' loads .* AP 6 in realization 3"):
        score(GAIN, links, direction="downlink")
    loads = score(GAIN, links, direction="downlink", over_cap="clip").ap_power_w[3]
    assert_allclose(loads, np.where(np.arange(9) == 6, 0.2, 0.04))


@pytest.mark.parametrize(
    ("power_w", "arguments", "message"),
    [
        (SHARES.T, {}, r"\(realization, user\) = \(20, 4\)"),
        (SHARES, {"direction": "downlink"}, r"\(realization, ap, user\)"),
        (-SHARES, {}, "realization 0: the power of user 0 is -.*dBm"),
        (0.2 * SHARES, {"antennas": 4}, "split_power divides"),
        (0.2 * SHARES, {"priority": 2}, "cannot honour priority"),
    ],
)
def test_refusals(power_w, arguments, message):
    with pytest.raises(ValueError, match=message):
        score(GAIN, power_w, **arguments)


def test_a_batched_method_is_called_once_per_batch():
    calls = []

    @batched
    def model(networks, realization, rng):
        calls.append(networks.gain.shape)
        assert_array_equal(networks.pilots, PILOTS[realization])
        return networks.power_cap_w * SHARES[realization] * [[each.random()] for each in rng]

    def one_by_one(network, realization, rng):
        return network.power_cap_w * SHARES[realization] * rng.random()

    expected = cellfree.solve_many(GAIN, one_by_one, **EACH).se
    assert_array_equal(cellfree.solve_many(GAIN, model, **EACH).se, expected)
    assert_array_equal(cellfree.solve_many(GAIN, model, batch_size=12, **EACH).se, expected)
    assert_array_equal(cellfree.solve(network_at(3), model, realization=3).se, expected[3])
    assert [shape[0] for shape in calls] == [20, 12, 8, 1]
    with pytest.raises(ValueError, match="first axis of the batch's 20 networks"):
        cellfree.solve_many(GAIN, batched(lambda networks: networks[0].power_cap_w))


@pytest.mark.parametrize("thread_safe", [False, True])
def test_own_code_runs_in_order_on_one_thread_unless_told_otherwise(thread_safe):
    seen = []

    def with_state(network, realization):
        seen.append((realization, threading.get_ident()))
        return network.power_cap_w

    cellfree.solve_many(np.tile(GAIN, (2, 1, 1)), with_state, threads=2, thread_safe=thread_safe)
    assert (seen == [(at, threading.get_ident()) for at in range(40)]) != thread_safe
