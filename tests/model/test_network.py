import dataclasses
import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree

GAIN = np.array([[1e-10, 2e-10, 0], [3e-10, 1e-11, 5e-12]])


def with_entry(value):
    gain = GAIN.astype(type(value))
    gain[1, 2] = value
    return gain


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gain": with_entry(-1.0)}, "gain of AP 1, user 2 is -1"),
        ({"gain": with_entry(np.nan)}, "gain of AP 1, user 2 is nan"),
        ({"gain": with_entry(np.inf)}, "gain of AP 1, user 2 is inf"),
        ({"gain": with_entry(0.0)}, "no AP hears user 2"),
        ({"gain": with_entry(1j)}, "power gains"),
        ({"gain": with_entry(1e-80)}, "user 2 has an SNR of -685 dB"),
        ({"gain": [1e-10, 1e-10]}, "gain must be a non-empty"),
        ({"gain": [[1e-10], [1e-10, 1e-10]]}, "gain must be an array"),
        ({"gain": [["a"]]}, "gain must hold numbers"),
        ({"gain": np.ma.masked_equal(GAIN, 0)}, "gain has masked"),
        ({"pilots": [0, 20, 1]}, "user 1 has pilot 20"),
        ({"pilots": [0, 1, -1]}, "user 2 has pilot -1"),
        ({"pilots": [0, 1.5, 1]}, "user 1 has pilot 1.5"),
        ({"pilots": [0, 1]}, "pilots must be 3 indices"),
        ({"pilots": np.ones((2, 3))}, "user 0 has norm 1.41"),
        ({"pilots": np.eye(3), "pilot_length": 4}, r"\(4, 3\) matrix"),
        ({"pilot_length": 200}, r"pilot_length \(200\) must be below coherence_length"),
        ({"antennas": 0}, "antennas must be a whole number"),
        ({"antennas": True}, "antennas must be a whole number"),
        ({"max_power_w": [0.1, 0, 0.1]}, "max_power_w of user 1"),
        ({"noise_power_w": "low"}, "noise_power_w must be"),
        ({"split_power": "no"}, "split_power must be"),
        ({"serving": [[1, 1, 1], [1, 1, 0]]}, "serving: user 2"),
        ({"serving": [[1, 1, 1], [1, 2, 1]]}, "serving of AP 1, user 1"),
        ({"serving": np.ones((3, 2))}, "serving must have the shape"),
    ],
)
def test_errors_name_the_argument_and_the_place(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.Network(**{"gain": GAIN} | arguments)


def test_a_network_cannot_change_under_its_user():
    gain = GAIN.copy()
    network = cellfree.Network(gain)
    gain[:] = 0
    assert_array_equal(network.gain, GAIN)
    with pytest.raises(ValueError, match="read-only"):
        network.gain[0, 0] = -1
    with pytest.raises(AttributeError):
        network.antennas = 0


def test_defaults():
    network = cellfree.Network(GAIN, antennas=4)
    assert_allclose(network.noise_power_w, 6.36241e-13, rtol=1e-6)
    assert_allclose(network.power_cap_w, 0.05)
    assert_allclose(cellfree.Network(GAIN, antennas=4, split_power=False).power_cap_w, 0.2)
    assert_allclose(network.spectral_efficiency(3), 1.8)


def test_strongest_aps():
    assert_array_equal(cellfree.strongest_aps(GAIN, 1), [[0, 1, 0], [1, 0, 1]])
    assert cellfree.strongest_aps(GAIN, 5).all()
    assert_array_equal(cellfree.random_network(20, 5, serving_aps=3).serving.sum(axis=0), 3)


def test_default_pilots_are_unshared_while_they_last():
    pilots = cellfree.random_network(10, 500, seed=1).pilots
    assert_array_equal(pilots[:20], np.arange(20))
    assert set(pilots[20:]) == set(range(20))


def test_random_pilots_can_collide_from_the_start():
    assert len(set(cellfree.assign_pilots(np.ones((1, 20)), 20, "random"))) < 20


def test_greedy_pilots_avoid_the_neighbours():
    # Users 0 and 2 are near the first AP, users 1 and 3 near the second.
    gain = np.array([[9, 1, 8, 1], [1, 9, 1, 8]]) * 1e-10
    assert_array_equal(cellfree.assign_pilots(gain, 2, "greedy"), [0, 1, 1, 0])


def test_greedy_pilots_spread_out_when_nobody_interferes():
    assert_array_equal(np.bincount(cellfree.assign_pilots(np.eye(9), 3, "greedy")), 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"antenas": 2}, "did you mean 'antennas'"),
        ({"seed": -1}, "seed must be"),
        ({"propagation": "urban"}, "propagation must be one of"),
        ({"pilots": [0, 1], "pilot_assignment": "greedy"}, "not both"),
    ],
)
def test_random_network_errors(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.random_network(5, 2, **arguments)


def test_a_network_prints_a_summary_and_has_a_repr_of_one_line():
    network = cellfree.Network(
        [[1e-9, 0, 1e-11], [1e-10, 1e-12, 1e-10]],
        pilots=[0, 1, 0],
        direction="downlink",
        precoding="local-mmse",
        max_ap_power_w=[0.1, 1],
        time_share=0.5,
    )
    assert repr(network) == (
        "Network(aps=2, users=3, antennas=1, pilot_length=20, direction='downlink', "
        "precoding='local-mmse')"
    )
    assert str(network).splitlines() == [
        "Network of 2 APs x 1 antenna and 3 users",
        "  downlink: local-mmse precoding, at most 100 to 1000 mW per AP, 1 to 2 serving APs",
        "  gains:    -120 to -90 dB, 1 of 6 links blocked; noise -92 dBm",
        "  fading:   uncorrelated Rayleigh",
        "  pilots:   20 of 200 symbols, 200 mW, up to 2 users on one",
        "  SE:       use-and-then-forget bound, time share 0.5",
    ]


def test_a_common_ap_cap_follows_a_variant_with_fewer_aps():
    network = cellfree.Network(np.full((4, 2), 1e-10), max_ap_power_w=0.5)
    assert dataclasses.replace(network, gain=network.gain[:3]).max_ap_power_w.tolist() == [0.5] * 3
    with pytest.raises(ValueError, match="one per AP"):
        cellfree.Network(network.gain, max_ap_power_w=np.full(3, 0.5))


def test_the_downlink_is_judged_by_the_caps_of_the_aps():
    gain = np.full((4, 2), 1e-10)
    cellfree.Network(gain, max_ap_power_w=1e-9)
    cellfree.Network(gain, direction="downlink", max_power_w=1e-9)
    with pytest.warns(cellfree.InputWarning, match="power is only -60 dBm"):
        cellfree.Network(gain, direction="downlink", max_ap_power_w=1e-9)


def test_drawn_networks_take_every_argument_that_they_do_not_draw():
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(cellfree.Network).parameters.items()
        if name not in ("gain", "ap_xy_m", "user_xy_m", "_sites")
    }
    network = cellfree.random_network(3, 2, **defaults | {"max_ap_power_dbm": 30})
    assert network.max_ap_power_w.tolist() == [1, 1, 1]


@pytest.mark.parametrize("propagation", ["urban-micro-los", "three-slope"])
def test_a_tiny_move_keeps_the_heights_and_the_wrap_around(propagation):
    network = cellfree.random_network(6, 4, antennas=3, rician_factor=5, propagation=propagation)
    moved = dataclasses.replace(network, ap_xy_m=network.ap_xy_m + 1e-9)
    assert not np.array_equal(moved.steering, network.steering)
    assert np.allclose(moved.steering, network.steering, atol=1e-8)


def test_what_is_no_array_gets_advice():
    class WithGradients:
        def __array__(self, *_, **__):
            raise RuntimeError("use detach()")

    with pytest.raises(ValueError, match="gain cannot be read as a NumPy array: use detach"):
        cellfree.Network(WithGradients())
    with pytest.raises(ValueError, match="pass the `gain` of each Network"):
        cellfree.solve_many([cellfree.random_network(3, 2)])
