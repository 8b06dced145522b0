import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._system_model.propagation import (
    MODELS,
    Radio,
    correlation_factor,
    hata_loss_db,
    three_slope_db,
    urban_micro_db,
)
from cellfree._system_model.sites import Sites


def test_three_slope_check_values():
    loss_db = hata_loss_db(1900e6, 15, 1.65)
    assert_allclose(loss_db, 140.7151, atol=5e-5)
    assert_allclose(
        three_slope_db(np.array([1, 10, 30, 50, 200]), loss_db),
        [-81.1997, -81.1997, -90.7421, -95.1791, -116.2511],
        atol=1e-4,
    )


def test_urban_micro_counts_the_height():
    assert_allclose(urban_micro_db(np.array([0, np.sqrt(9900)])), [-67.2, -103.9])


def test_distances_wrap_around():
    points_m = np.array([[10.0, 20.0]]), np.array([[980.0, 980.0]])
    assert_allclose(Sites(*points_m, 10, 0, 1000).distance_m(), 50)
    assert_allclose(Sites(*points_m, 10, 0).distance_m(), np.hypot(970, 960))


def shadowing_db(model, aps_m, users_m):
    """(draw, link) samples of the gain about its mean."""
    rng = np.random.default_rng(0)
    aps_m, users_m = np.array(aps_m, dtype=float), np.array(users_m, dtype=float)
    sites, radio = Sites(aps_m, users_m, 15, 1.65, 1000), Radio(None, 1900e6)
    gain_db = np.array([MODELS[model].gain_db(sites, radio, rng).ravel() for _ in range(6000)])
    return gain_db - gain_db.mean(axis=0)


def test_three_slope_shadowing_is_independent_and_starts_at_50_m():
    samples = shadowing_db("three-slope", [[0, 0]], [[49, 0], [51, 0], [52, 0]])
    assert_allclose(samples.std(axis=0), [0, 8, 8], atol=0.25)
    assert abs(np.corrcoef(samples[:, 1:].T)[0, 1]) < 0.04


def test_two_component_shadowing():
    samples = shadowing_db("three-slope-correlated", [[0, 0], [100, 0]], [[0, 400], [200, 400]])
    assert_allclose(samples.std(axis=0), 8, atol=0.25)
    # The APs correlate by 1/2 and the users by 1/4, each with half of the variance.
    assert_allclose(np.corrcoef(samples.T)[0], [1, 0.625, 0.75, 0.375], atol=0.04)


def test_urban_micro_shadowing_correlates_users_only():
    samples = shadowing_db("urban-micro", [[0, 0], [1, 0]], [[0, 400], [9, 400]])
    assert_allclose(samples.std(axis=0), 4, atol=0.15)
    assert_allclose(np.corrcoef(samples.T)[0], [1, 0.5, 0, 0], atol=0.04)


def test_an_indefinite_correlation_is_repaired():
    points_m = np.random.default_rng(0).uniform(0, 200, (150, 2))
    distance_m = Sites(points_m, points_m, 10, 0, 200).distance_m()
    wanted = 2 ** (-distance_m / 100)
    assert np.linalg.eigvalsh(wanted)[0] < -0.01
    factor = correlation_factor(distance_m, 100)
    assert_allclose((factor @ factor.T).diagonal(), 1)
    assert_allclose(factor @ factor.T, wanted, atol=0.05)


def test_gains_depend_on_seed_and_index_but_not_on_the_radio():
    gain = cellfree.random_network(8, 3, seed=5, realization=2).gain
    same = cellfree.random_network(8, 3, seed=5, realization=2, antennas=4, pilot_length=2)
    assert_array_equal(same.gain, gain)
    assert (cellfree.random_network(8, 3, seed=5, realization=3).gain != gain).all()
    assert (cellfree.random_network(8, 3, seed=6, realization=2).gain != gain).all()


@pytest.mark.parametrize(
    ("aps", "users", "antennas", "split_power", "mean", "std"),
    [
        (150, 20, 1, True, 2.591, 0.038),
        (500, 25, 1, True, 3.762, 0.037),
        (1000, 50, 1, True, 3.732, 0.032),
        (500, 50, 5, True, 4.724, 0.070),
        (250, 50, 10, True, 4.520, 0.109),
        (500, 50, 5, False, 4.865, 0.040),
        (250, 50, 10, False, 4.838, 0.044),
    ],
)
def test_mean_optimum_agrees_with_a_separate_implementation(
    aps, users, antennas, split_power, mean, std
):
    ours, theirs = 150, 600
    networks = (
        cellfree.random_network(aps, users, seed, antennas=antennas, split_power=split_power)
        for seed in range(ours)
    )
    min_se = [cellfree.solve(network).min_se for network in networks]
    assert abs(np.mean(min_se) - mean) < 3.5 * std * np.sqrt(1 / ours + 1 / theirs)
    assert_allclose(np.std(min_se), std, rtol=0.3)


def test_a_setting_that_the_model_ignores_gets_a_warning():
    with pytest.warns(UserWarning, match="carrier_hz has no effect with propagation urban-micro"):
        cellfree.random_network(3, 2, propagation="urban-micro", carrier_hz=28e9)
