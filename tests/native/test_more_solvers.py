"""The core's downlink, targets, sum SE and centralized MMSE against their references."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._solving import core
from cellfree._uplink.receivers.choice import make_receiver
from support.backends import instruction_sets, using
from support.networks import awkward_for_mmse, reference

pytestmark = pytest.mark.parametrize("instructions", instruction_sets())
SEEDS = range(25)


@pytest.fixture
def on_both(instructions, monkeypatch):
    """Solve in the core, which must not leave the network to NumPy, and then in NumPy."""
    find, found = core.find, []
    monkeypatch.setattr(core, "find", lambda *given: found.append(find(*given)) or found[-1])

    def on_both(network, **arguments):
        found.clear()
        with using(instructions):
            native = cellfree.solve(network, **arguments)
        assert not np.isnan(found[0].bound)
        assert_allclose(cellfree.sinr(network, native.power_w, native.weights), native.sinr, 1e-9)
        with using("numpy"):
            return native, cellfree.solve(network, **arguments)

    return on_both


def assert_same_downlink(on_both, network, cap_w, **arguments):
    network = dataclasses.replace(network, direction="downlink", max_ap_power_w=cap_w)
    native, plain = on_both(network, **arguments)
    assert 0 <= native.gap <= 1e-7
    assert native.sinr.min() <= plain.sinr_upper_bound
    assert plain.sinr.min() <= native.sinr_upper_bound
    assert (native.ap_power_w <= cap_w).all()
    assert not native.link_power_w[~network.active].any()
    assert_allclose(np.linalg.norm(native.weights, axis=0), 1)


def test_awkward_downlinks(on_both):
    for seed in SEEDS:
        network = awkward_for_mmse(seed)
        cap_w = 10 ** np.random.default_rng(seed).uniform(-3, 1, network.aps)
        assert_same_downlink(on_both, network, cap_w, joint_precoding=seed % 3 == 0)


@pytest.mark.parametrize(
    ("aps", "users", "pilot_length", "cap_w"),
    [
        (1, 1, 1, 0.2),
        (63, 9, 1, 0.2),
        (65, 17, 4, 1e-4),
        (130, 33, 20, 100),
        (7, 25, 3, 0.2),
        (257, 16, 1, 0.2),
        (1030, 12, 5, 0.2),
    ],
)
def test_downlinks_around_the_tiles(on_both, aps, users, pilot_length, cap_w):
    network = cellfree.random_network(aps, users, pilot_length=pilot_length)
    assert_same_downlink(on_both, network, cap_w)


def test_the_downlink_in_munich(on_both):
    assert_same_downlink(on_both, reference("munich"), 0.2)


@pytest.mark.parametrize("method", ["exact", "min-power"])
def test_targets(on_both, method):
    for seed in SEEDS:
        network, rng = awkward_for_mmse(seed), np.random.default_rng(seed)
        has_target = (rng.random(network.users) < 0.5) | (np.arange(network.users) == 0) | seed % 2
        target = cellfree.solve(network).min_se * rng.uniform(0.3, 0.9, network.users) * has_target
        priority = rng.uniform(0.5, 2, network.users) if method == "exact" and seed % 3 else None
        native, plain = on_both(network, method=method, target_se=target, priority=priority)
        assert (native.se >= target).all()
        assert 0 <= native.gap <= 1e-7
        assert_allclose(native.sinr, plain.sinr, rtol=1e-6)
        assert_allclose(native.sinr_upper_bound, plain.sinr_upper_bound, rtol=1e-6)


def test_sum_se(on_both):
    for seed in SEEDS:
        native, plain = on_both(awkward_for_mmse(seed), method="sum-se")
        assert_allclose(native.se.sum(), plain.se.sum(), rtol=1e-6)
        assert_allclose(native.sinr_upper_bound, plain.sinr_upper_bound, rtol=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        {"direction": "downlink"},
        {"method": "sum-se"},
        {"method": "min-power", "target_se": 0.01},
        {"target_se": [0.01, 0, 0, 0, 0]},
        {"priority": [1, 2, 3, 4, 5]},
    ],
)
def test_a_stack_has_the_bits_of_a_loop(instructions, arguments):
    gain = np.array([cellfree.random_network(12, 5, seed).gain for seed in range(30)])
    of_solve = dict(arguments)
    of_network = {"pilot_length": 3, "direction": of_solve.pop("direction", "uplink")}
    with using(instructions):
        many = cellfree.solve_many(gain, threads=2, keep_weights=True, **of_network, **of_solve)
        for at in reversed(range(30)):
            cellfree.solve(cellfree.random_network(20 + at, 7, **of_network))  # stale buffers
            one = cellfree.solve(cellfree.Network(gain[at], **of_network), **of_solve)
            assert_array_equal(many.power_w[at], one.power_w)
            assert_array_equal(many.weights[at], one.weights)
            assert many.gap[at] == one.gap


@pytest.mark.parametrize("power_w", [1e-9, 1e-3, 0.3, 1e4, np.arange(13) % 3 * 1e-3])
@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": 4},
        {"antennas": 5, "serving_rule": "dcc", "angular_spread_deg": 15},
        {"antennas": 6, "serving_rule": "dcc", "pilot_assignment": "random"},
        {"antennas": 2, "rician_factor": 3},
        {"antennas": 1, "serving_aps": 2, "se_bound": "ergodic"},
    ],
)
def test_centralized_mmse(instructions, power_w, settings):
    sizes = {"pilot_length": 5, "area_side_m": 200, "fading_blocks": 11}
    network = cellfree.random_network(10, 13, combining="centralized-mmse", **sizes, **settings)
    found = []
    for backend in (instructions, "numpy"):
        with using(backend):
            receiver = make_receiver(network, None)
            found.append((receiver.adapt(power_w * np.ones(13)), *receiver.coupling()))
    for native, plain, tolerance in zip(*found, (1e-9, 1e-6, 1e-6), strict=True):
        assert_allclose(native, plain, rtol=tolerance)
