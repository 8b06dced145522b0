import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from support.networks import with_own_correlation

NETWORKS = [
    cellfree.random_network(12, 5, seed, pilot_length=3, serving_aps=6) for seed in range(40)
]
GAIN, PILOTS, SERVING = (
    np.array([getattr(n, name) for n in NETWORKS]) for name in ("gain", "pilots", "serving")
)
CAPS = np.random.default_rng(0).uniform(0.01, 0.2, (40, 5))


@pytest.mark.parametrize("method", ["exact", "apg"])
@pytest.mark.parametrize(
    "each", [{}, {"pilots": PILOTS}, {"pilots": PILOTS, "serving": SERVING, "max_power_w": CAPS}]
)
def test_it_equals_a_loop_whatever_the_threads(method, each):
    shared = {"pilot_length": 3, "antennas": 2}
    one, two = (
        cellfree.solve_many(GAIN, method, threads=n, keep_weights=True, **each, **shared)
        for n in (1, 3)
    )
    for index, gain in enumerate(GAIN):
        network = cellfree.Network(gain, **{name: v[index] for name, v in each.items()}, **shared)
        solution = cellfree.solve(network, method)
        for name in (
            "power_w",
            "sinr",
            "se",
            "min_se",
            "sinr_upper_bound",
            "gap",
            "converged",
            "weights",
        ):
            assert_array_equal(getattr(one, name)[index], getattr(solution, name), name)
            assert_array_equal(getattr(two, name)[index], getattr(solution, name), name)
        assert_array_equal(one.pilots[index], network.pilots)


def test_rules_draw_as_a_study_does():
    networks = [
        cellfree.random_network(12, 5, 3, realization=at, pilot_length=2, serving_aps=4)
        for at in range(4)
    ]
    batch = cellfree.solve_many([n.gain for n in networks], seed=3, pilot_length=2, serving_aps=4)
    assert_allclose(batch.min_se, [cellfree.solve(network).min_se for network in networks])


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("gain", np.nan, "gain of AP 0, user 0 is nan"),
        ("gain", -1, "gain of AP 0, user 0 is -1"),
        ("gain", 0, "gain: no AP hears user 0"),
        ("gain", 1e30, "user . has an SNR"),
        ("pilots", 3, "pilots: user 0 has pilot 3"),
        ("serving", False, "serving: user 0"),
        ("max_power_w", 0, "max_power_w of user 0"),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_bad_input_names_its_realization(name, value, message, threads):
    arguments = {"gain": GAIN, "pilots": PILOTS, "serving": SERVING, "max_power_w": CAPS}
    arguments[name] = arguments[name].copy()
    arguments[name][[33, 37]] = value
    with pytest.raises(ValueError, match=f"^realization 33: {message}"):
        cellfree.solve_many(**arguments, pilot_length=3, threads=threads)


def test_infeasible_and_unconverged_realizations():
    target = np.median(optimum := cellfree.solve_many(GAIN).min_se)
    with pytest.raises(
        cellfree.InfeasibleError, match=f"^realization {np.argmax(optimum < target)}: "
    ):
        cellfree.solve_many(GAIN, target_se=target)
    assert_array_equal(
        cellfree.solve_many(GAIN, target_se=target, keep_infeasible=True).feasible, optimum > target
    )
    with pytest.warns(cellfree.ConvergenceWarning, match="of 40 solves"):
        assert not cellfree.solve_many(GAIN, max_rounds=1).converged.all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pilots": PILOTS[:3]}, "pilots has 3 realizations"),
        ({"antenas": 2}, "'antennas'"),
        ({"gain": GAIN[0]}, "realization, ap, user"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.solve_many(**{"gain": GAIN} | arguments)


def test_gains_in_a_wrong_unit_get_one_warning():
    with pytest.warns(cellfree.InputWarning, match="no radio link is this strong") as caught:
        cellfree.solve_many(GAIN * 1e9)
    assert len(caught) == 1
    assert len(cellfree.solve_many(GAIN * 1e9, warn=False)) == len(GAIN)


@pytest.mark.parametrize("threads", [1, 2])
def test_weights_can_be_complex_although_the_first_are_real(threads):
    networks = [cellfree.Network(gain, antennas=3, pilot_length=2) for gain in GAIN[:20]]
    networks[18:] = map(with_own_correlation, networks[18:])
    correlation = np.tile(np.eye(3, dtype=complex), (20, 12, 5, 1, 1))
    correlation[18:] = [network.correlation for network in networks[18:]]
    settings = {"antennas": 3, "pilot_length": 2, "correlation": correlation}
    many = cellfree.solve_many(GAIN[:20], threads=threads, keep_weights=True, **settings)
    assert many.weights[18:].imag.any()
    assert_allclose(many.weights, [cellfree.solve(one).weights for one in networks], atol=1e-9)
