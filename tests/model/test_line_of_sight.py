"""Rician fading with phases that the APs know."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._schemes.table import SCHEMES
from cellfree._simulator.fading import Fading
from cellfree._system_model.estimation import estimate_power
from support.networks import CAMPUS_GAIN, CAMPUS_XY, DATA, campus, in_sight

ANSWERS = json.loads((DATA / "reference" / "campus-more.json").read_text())["rician"]
LOS = {"propagation": "urban-micro-los"}


def test_one_antenna_matches_the_published_code():
    network = in_sight(campus(antennas=1, pilot_length=4, pilots=[0, 1, 2, 3] * 2))
    se = network.spectral_efficiency(cellfree.sinr(network, 0.1))
    assert_allclose(se, ANSWERS["published_code_se_1_antenna_4_pilots"], rtol=1e-8)


def test_correlated_antennas_match_the_reference():
    sinr = cellfree.sinr(in_sight(campus(correlated=True)), 0.1)
    assert_allclose(sinr, ANSWERS["sinr_correlated"], rtol=1e-6)


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.filterwarnings("ignore:max_power_w has no effect with the downlink")
def test_identical_antennas_take_the_same_way_as_nearly_identical_ones(direction):
    nearly = np.eye(4) + 1e-9 * (1 - np.eye(4))
    one, other = (
        cellfree.solve(in_sight(campus(direction=direction, correlation=matrix))).min_se
        for matrix in (None, nearly)
    )
    assert one == pytest.approx(other, rel=1e-6)


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.filterwarnings("ignore:max_power_w has no effect with the downlink")
def test_a_factor_of_zero_changes_no_bit(scheme, direction):
    network = campus(4, direction=direction, combining=scheme, fading_blocks=20)
    plain, zero = (
        cellfree.solve(one, "full-power").sinr
        for one in (network, replace(network, rician_factor=0))
    )
    assert_array_equal(plain, zero)


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_agrees_with_the_simulator(scheme, correlated, direction):
    # With one spare antenna, the power of zero-forcing has no variance, and samples settle slowly.
    settings = {"antennas": 6, "pilot_length": 3, "serving_aps": 3, "split_power": False}
    settings |= {"combining": scheme, "direction": direction, "propagation": "urban-micro"}
    settings["angular_spread_deg"] = 15 if correlated else None
    settings["rician_factor"] = np.random.default_rng(0).uniform(0, 4, (5, 8))
    agrees_with_the_simulator(cellfree.place_network(CAMPUS_XY[0][:5], CAMPUS_XY[1], **settings))


def test_overlapping_pilots_agree_with_the_simulator():
    pilots = cellfree.assign_pilots(CAMPUS_GAIN, 3, "non-orthogonal")
    agrees_with_the_simulator(in_sight(campus(correlated=True, pilots=pilots), rician_factor=1))


def agrees_with_the_simulator(network):
    solution = cellfree.solve(replace(network, fading_blocks=2000), "full-power")
    simulated = cellfree.simulate(network, solution.power_w, solution.weights, blocks=3000)
    assert_allclose(simulated.se, solution.se, rtol=0.03, atol=0.06)


@pytest.mark.parametrize("correlated", [False, True])
def test_the_power_of_the_estimates_is_the_simulators(correlated):
    network = in_sight(campus(correlated=correlated), rician_factor=2)
    *_, estimates = Fading(network, np.random.default_rng(0)).draw(3000, slice(None))
    power = (np.abs(estimates) ** 2).sum(axis=2).mean(axis=0)
    assert_allclose(estimate_power(network), power, rtol=0.06)


def test_a_huge_factor_leaves_one_user_no_uncertainty():
    network = cellfree.Network([[1e-6]], rician_factor=1e20, noise_power_w=1e-15)
    assert_allclose(cellfree.sinr(network, 0.1), [1e8], rtol=1e-9)


def test_the_model_gives_gains_factors_and_steering():
    network = cellfree.place_network([[0, 0]], [[0, 0], [0, 24]], antennas=2, shadowing_db=0, **LOS)
    distance_m = np.array([[10, 26]])
    assert_allclose(10 * np.log10(network.gain), -30.18 - 26 * np.log10(distance_m))
    assert_allclose(network.rician_factor, 10 ** (1.3 - 0.003 * distance_m))
    assert_allclose(network.steering, [[[1, 1], [1, np.exp(-1j * np.pi * 24 / 26)]]])


def test_the_model_has_8_db_of_shadowing_and_yields_to_a_given_factor():
    shadowed = cellfree.random_network(100, 50, **LOS)
    plain = cellfree.random_network(100, 50, shadowing_db=0, rician_factor=0, **LOS)
    assert np.std(10 * np.log10(shadowed.gain / plain.gain)) == pytest.approx(8, rel=0.03)
    assert not plain.rician_factor.any()


def test_steering_is_where_scattering_without_spread_comes_from():
    network = cellfree.random_network(4, 3, antennas=5, angular_spread_deg=0, rician_factor=1)
    outer = network.steering[..., None] * network.steering[..., None, :].conj()
    assert_allclose(outer, network.correlation, atol=1e-9)


def test_variants_keep_the_heights_and_the_wrap_around():
    def drawn(**settings):
        return cellfree.random_network(6, 4, ap_height_m=40, **settings)

    wanted = drawn(antennas=3, rician_factor=2).steering
    assert_array_equal(replace(drawn(antennas=3), rician_factor=2).steering, wanted)
    assert_array_equal(replace(drawn(antennas=8, rician_factor=2), antennas=3).steering, wanted)


def test_variants_follow_new_positions_unless_the_steering_was_given():
    aps, users = CAMPUS_XY
    moved = in_sight(campus(), user_xy_m=users + 50).steering
    assert_array_equal(replace(in_sight(campus()), user_xy_m=users + 50).steering, moved)
    assert_allclose(replace(in_sight(campus(), steering=moved), ap_xy_m=aps + 9).steering, moved)


def test_one_factor_follows_a_variant_of_another_size():
    network = cellfree.Network(CAMPUS_GAIN, rician_factor=2)
    assert replace(network, gain=CAMPUS_GAIN[:3]).rician_factor.shape == (3, 8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rician_factor": 1, "antennas": 2}, "give steering, or the positions"),
        ({"rician_factor": -3}, "rician_factor must be a finite number zero or more"),
        ({"rician_factor": [[1, -3]]}, "AP 0, user 1 is -3.0; factors must be linear"),
        ({"rician_factor": [[1], [2]]}, "the shape of gain"),
        ({"rician_factor": 1, "steering": np.ones((1, 2, 3))}, "is antennas=1 right"),
        ({"rician_factor": 1, "steering": [[[1], [0.5]]]}, "user 1 has an entry of modulus 0.5"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.Network([[1e-9, 1e-10]], **arguments)
