import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._control.coupling import Coupling
from cellfree._uplink.methods import METHODS
from cellfree._uplink.methods.smoothing import Smoothed
from support.networks import EXPECTED, reference

ACCURACY = {"exact": 1e-6, "gp": 1e-5, "bisection": 1e-4, "apg": 1e-3, "mirror-prox": 1e-3}


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("method", ACCURACY)
@pytest.mark.parametrize(
    ("weights", "key"), [("optimal", "max_min_sinr"), ("equal", "max_min_sinr_equal_weights")]
)
def test_reference_optima(name, method, weights, key):
    solution = cellfree.solve(reference(name), method, weights)
    assert solution.converged
    assert_allclose(solution.sinr.min(), EXPECTED[name][key], rtol=ACCURACY[method])
    assert solution.sinr_upper_bound >= EXPECTED[name][key] * (1 - 1e-9)


@pytest.mark.parametrize(
    ("aps", "users", "antennas"), [(30, 40, 1), (150, 20, 1), (250, 50, 10), (1000, 50, 1)]
)
@pytest.mark.parametrize("method", ["apg", "mirror-prox"])
def test_first_order_methods_on_random_networks(method, aps, users, antennas):
    for seed in range(10):
        network = cellfree.random_network(aps, users, seed, antennas=antennas)
        optimum = cellfree.solve(network).sinr_upper_bound
        assert cellfree.solve(network, method).sinr.min() > optimum * (1 - 1e-3)


def test_apg_as_printed_ends_a_few_percent_short_and_tau_closes_the_gap():
    network = cellfree.random_network(150, 20)
    optimum = cellfree.solve(network).min_se
    printed = cellfree.solve(network, "apg-fixed")
    sharper = cellfree.solve(network, "apg-fixed", tau=1000, step_size=0.02)
    assert 0.01 < 1 - printed.min_se / optimum < 0.05
    assert 0 < 1 - sharper.min_se / optimum < 0.005


def test_smoothed_gradient_matches_finite_differences():
    rng = np.random.default_rng(0)
    coupling = Coupling(rng.random((6, 6)) / 10, rng.random(6) / 10)
    theta, tau, h = -rng.random(6), 7.0, 1e-6
    differences = [
        Smoothed(coupling, theta + step, tau).value - Smoothed(coupling, theta - step, tau).value
        for step in h * np.eye(6)
    ]
    point = Smoothed(coupling, theta, tau)
    assert_allclose(point.gradient(), np.array(differences) / (2 * h), atol=1e-8)
    assert point.worst - np.log(6) / tau <= point.value <= point.worst


def test_full_power():
    solution = cellfree.solve(reference("four-antennas"), "Full-Power")
    assert_array_equal(solution.power_w, 0.05)
    assert_allclose(solution.sinr, EXPECTED["four-antennas"]["full_power_sinr"], rtol=1e-7)


def test_gp_on_a_program_too_large_to_reuse():
    network = cellfree.random_network(60, 40)
    optimum = cellfree.solve(network).sinr.min()
    assert_allclose(cellfree.solve(network, "gp").sinr.min(), optimum, rtol=ACCURACY["gp"])


def test_gp_takes_any_installed_solver():
    solution = cellfree.solve(reference("own-pilots"), "gp", gp_solver="scs", tolerance=1e-3)
    assert_allclose(solution.sinr.min(), EXPECTED["own-pilots"]["max_min_sinr"], rtol=1e-3)


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("apg-fixed", {}, "diverged"),
        ("apg-fixed", {"step_size": 1e300}, "diverged"),
        ("apg", {"max_rounds": 2}, "max_rounds=2"),
        ("apg", {"max_iterations": 1, "max_rounds": 20}, "max_rounds=20"),
        ("exact", {"max_rounds": 1}, "max_rounds=1"),
        ("exact", {"gap_tolerance": 1e-20}, "max_rounds=100"),
        ("gp", {"max_rounds": 1}, "max_rounds=1"),
    ],
)
def test_giving_up_returns_the_best_feasible_point(method, options, cause):
    network = reference("munich")
    with pytest.warns(cellfree.ConvergenceWarning, match=cause):
        solution = cellfree.solve(network, method, **options)
    assert not solution.converged
    assert ((solution.power_w > 0) & (solution.power_w <= 0.2)).all()
    assert_allclose(solution.min_se, solution.history.max())
    assert_allclose(cellfree.sinr(network, solution.power_w, solution.weights), solution.sinr)
    assert solution.sinr_upper_bound >= EXPECTED["munich"]["max_min_sinr"]


@pytest.mark.parametrize("noise_power_w", [1e-24, 1e-7])
@pytest.mark.parametrize("method", ["apg", "gp", "bisection"])
def test_networks_without_noise_or_drowned_in_it(noise_power_w, method):
    network = cellfree.random_network(20, 8, pilot_length=4, noise_power_w=noise_power_w)
    optimum = cellfree.solve(network).sinr.min()
    assert_allclose(cellfree.solve(network, method).sinr.min(), optimum, rtol=ACCURACY[method])


@pytest.mark.parametrize("method", METHODS)
def test_a_method_reads_only_the_options_that_it_declares(method):
    other = {"tolerance": 0.1, "gap_tolerance": 0.1, "max_iterations": 1}
    other |= {"tau": 3, "step_size": 1, "gp_solver": "scs", "fractional_exponent": 1}
    unread = {key: value for key, value in other.items() if key not in METHODS[method].reads}
    network, goal = reference("own-pilots"), {"target_se": 0.5 * (method == "min-power")}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        changed = cellfree.solve(network, method, **unread, **goal)
    assert_array_equal(changed.power_w, cellfree.solve(network, method, **goal).power_w)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "agp"}, "method must be one of"),
        ({"weights": np.ones((30, 8))}, "weights must be one of"),
        ({"tolerance": 0}, "tolerance"),
        ({"max_rounds": 1.5}, "max_rounds"),
        ({"method": "gp", "gp_solver": "osqp"}, "gp_solver must be .*CLARABEL"),
        ({"network": np.ones((2, 2))}, "network must be a cellfree.Network"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.solve(**{"network": reference("own-pilots")} | arguments)
