"""The pilot rule `reassign`, against the same steps taken with the solver's SINRs."""

import dataclasses

import numpy as np
import pytest

import cellfree
from cellfree._system_model.reassignment import full_power_sinr

# Both directions get the caps of both.
pytestmark = pytest.mark.filterwarnings("ignore:max_ap_power_w has no effect with the uplink")

RADIO = {"antennas": 3, "pilot_length": 4, "pilot_power_w": 0.01, "noise_power_w": 2e-13}
RADIO |= {"max_power_w": np.linspace(0.05, 0.4, 9), "max_ap_power_w": np.linspace(0.1, 1, 12)}


def solved_at_full_power(network):
    weights = "equal" if network.direction == "uplink" else "optimal"
    return cellfree.solve(network, "full-power", weights=weights).sinr


def step_by_step(network):
    for _ in range(4):
        pilots, weakest = network.pilots.copy(), solved_at_full_power(network).argmin()
        others = np.arange(network.users) != weakest
        gains = [network.gain[:, others & (pilots == t)].sum() for t in range(network.pilot_length)]
        if min(gains) < gains[pilots[weakest]]:
            pilots[weakest] = np.argmin(gains)
        network = dataclasses.replace(network, pilots=pilots)
    return network.pilots


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
def test_its_closed_form_is_the_solvers(direction):
    network = cellfree.random_network(12, 9, direction=direction, **RADIO)
    gain = network.gain.copy()
    gain[3] = 0
    network = dataclasses.replace(network, gain=gain)
    found = full_power_sinr(gain, network.pilots, vars(network))
    np.testing.assert_allclose(found, solved_at_full_power(network), rtol=1e-10)


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
def test_it_moves_the_weakest_user_four_times(direction):
    moved = 0
    for seed in range(8):
        start, end = (
            cellfree.random_network(12, 9, seed, pilot_assignment=r, direction=direction, **RADIO)
            for r in ("random", "reassign")
        )
        np.testing.assert_array_equal(end.pilots, step_by_step(start))
        moved += np.count_nonzero(end.pilots != start.pilots)
    assert moved > 8


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
def test_gains_alone_stand_for_a_default_network(direction):
    network = cellfree.random_network(
        12, 9, 5, pilot_length=4, pilot_assignment="reassign", direction=direction
    )
    pilots = cellfree.assign_pilots(network.gain, 4, "reassign", seed=5, direction=direction)
    np.testing.assert_array_equal(pilots, network.pilots)
