"""The compiled core against its reference, with every instruction set of this processor."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import cellfree
from support.backends import instruction_sets, using
from support.networks import awkward, awkward_for_mmse, reference

pytestmark = pytest.mark.parametrize("instructions", instruction_sets())
seeds = st.integers(0, 10**6)


def on_both(instructions, work):
    with using(instructions):
        native = work()
    with using("numpy"):
        return native, work()


def assert_same_solves(instructions, network):
    native, plain = on_both(instructions, lambda: cellfree.solve(network))
    assert native.gap <= 1e-7
    assert_allclose(native.sinr, plain.sinr, rtol=2e-7)
    assert_allclose(native.power_w, plain.power_w, rtol=1e-5)
    assert_allclose(native.weights, plain.weights, atol=1e-5)
    assert native.sinr_upper_bound >= plain.sinr.min() * (1 - 1e-12)

    native, plain = on_both(instructions, lambda: cellfree.solve(network, "apg"))
    assert_allclose(native.min_se, plain.min_se, rtol=1e-4)
    power_w = network.power_cap_w * np.random.default_rng(0).random(network.users)
    assert_allclose(*on_both(instructions, lambda: cellfree.sinr(network, power_w)), rtol=1e-9)


@given(seeds)
def test_awkward_networks(instructions, seed):
    assert_same_solves(instructions, awkward_for_mmse(seed))


def test_munich(instructions):
    assert_same_solves(instructions, reference("munich"))


@pytest.mark.parametrize(("area_side_m", "pilot_length"), [(100, 20), (1000, 80), (8000, 20)])
def test_networks_whose_coupling_is_kept_for_several_rounds(
    instructions, area_side_m, pilot_length
):
    sizes = {"area_side_m": area_side_m, "pilot_length": pilot_length}
    network = cellfree.random_network(900, 80, **sizes)
    assert_same_solves(instructions, network)
    priority = np.geomspace(0.1, 10, 80)
    native, plain = on_both(instructions, lambda: cellfree.solve(network, priority=priority))
    assert_allclose(native.sinr, plain.sinr, rtol=2e-7)
    with using(instructions):
        assert cellfree.solve(network, max_rounds=6).converged


@pytest.mark.parametrize("scale", [1e-5, 1e5])
@pytest.mark.parametrize("unit", [1e-60, 1, 1e60])
def test_extreme_scales(instructions, scale, unit):
    """The first moves the SNR, the second only the unit of the gains."""
    network = cellfree.random_network(40, 9, pilot_length=3)
    scaled = dataclasses.replace(
        network, gain=network.gain * scale * unit, noise_power_w=network.noise_power_w * unit
    )
    assert_same_solves(instructions, scaled)


@pytest.mark.parametrize("links", ["dense", "clustered", "blocked"])
@pytest.mark.parametrize(
    ("aps", "users", "pilot_length"),
    [(1, 1, 1), (63, 8, 1), (65, 9, 1), (129, 64, 1), (130, 65, 1), (300, 67, 20), (7, 130, 3)],
)
def test_sizes_around_the_vectors_tiles_and_largest_group(
    instructions, links, aps, users, pilot_length
):
    serving = {"serving_aps": min(aps, 5)} if links == "clustered" else {}
    network = cellfree.random_network(aps, users, pilot_length=pilot_length, **serving)
    if links == "blocked":
        heard = np.random.default_rng(0).random((aps, users)) < 0.15
        heard |= cellfree.strongest_aps(network.gain, 1)
        network = dataclasses.replace(network, gain=network.gain * heard)
    assert_same_solves(instructions, network)


@given(seeds)
def test_the_receiver_under_another_objective(instructions, seed):
    network = awkward(seed)
    priority = np.random.default_rng(seed).uniform(0.5, 2, network.users)
    native, plain = on_both(instructions, lambda: cellfree.solve(network, priority=priority))
    assert_allclose(native.sinr, plain.sinr, rtol=2e-7)


@given(seeds)
def test_the_local_mmse_integral(instructions, seed):
    network = awkward_for_mmse(seed, combining="local-mmse")
    assert_allclose(*on_both(instructions, lambda: cellfree.sinr(network, 0.002)), rtol=1e-7)
