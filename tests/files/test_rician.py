"""Rician factors from the command: one value, or a file beside the gains."""

import numpy as np
import pytest
from scipy.io import savemat

import cellfree
from support.networks import CAMPUS_GAIN

FACTOR = np.random.default_rng(0).uniform(0, 9, CAMPUS_GAIN.shape)


@pytest.fixture(autouse=True)
def files(here):
    np.save("g.npy", CAMPUS_GAIN)
    np.savetxt("k.csv", FACTOR.T, delimiter=",")
    np.save("db.npy", 10 * np.log10(FACTOR))
    savemat("both.mat", {"gain": CAMPUS_GAIN, "kappa": FACTOR})


@pytest.mark.parametrize(
    ("line", "factor"),
    [
        ("g.npy --rician-factor 3", 3),
        ("g.npy --rician k.csv", FACTOR),
        ("both.mat --rician-variable kappa", FACTOR),
    ],
)
def test_factors_reach_the_network(command, line, factor):
    result, told = command(line)
    assert told == ""
    network = cellfree.Network(CAMPUS_GAIN, rician_factor=factor)
    assert result["min_se"] == pytest.approx(cellfree.solve(network).min_se)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rician db.npy", "is no Rician factor; factors are linear"),
        ("--rician k.csv --rician-factor 1", "either rician_factor or a file"),
        ("--rician k.csv --antennas 2", "give the positions of both"),
        ("--rician-factor 1 --antennas 2", "give the positions of both"),
        ("--propagation urban-micro-los", "takes its Rician factors from the distances"),
    ],
)
def test_what_cannot_work_is_refused(command, flags, message):
    result, told = command(f"g.npy {flags}")
    assert result is None
    assert message in told
