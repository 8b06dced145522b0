import json

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

from cellfree._cli.main import main
from support.networks import CAMPUS, DATA, campus
from support.studies import Folder

FLAGS = "--pilots p.npy --pilot-length 3 --max-power-w 0.1 --pilot-power-w 0.1 --no-split-power"
OPTIMUM = CAMPUS["correlated"]["mr_max_min_sinr"]
NETWORK = campus(correlated=True)
OVER_NOISE = NETWORK.gain / NETWORK.noise_power_w / 1000
PLACES = " ".join(f"--{s}-positions '{DATA}/reference/campus-{s}s.csv'" for s in ("ap", "user"))


@pytest.fixture(autouse=True)
def files(here):
    covariance = (NETWORK.correlation * OVER_NOISE[..., None, None]).transpose(2, 3, 0, 1)
    scipy.io.savemat("setup.mat", {"R": covariance, "gainOverNoise": OVER_NOISE})
    np.savez("setup.npz", gain=NETWORK.gain, shape=NETWORK.correlation)
    np.save("p.npy", NETWORK.pilots)
    np.save("g.npy", NETWORK.gain)


@pytest.mark.parametrize(
    "line",
    [
        "setup.mat --unit linear-over-noise --correlation-variable R",
        "setup.mat --unit linear-over-noise --variable R --axes antenna,antenna,ap,user",
        "setup.npz --correlation-variable shape --antennas 4",
        "g.npy --correlation setup.mat --correlation-variable R",
        f"g.npy --antennas 4 --angular-spread-deg 15 --propagation urban-micro {PLACES}",
    ],
)
def test_correlation_from_files_and_positions(command, line):
    result, told = command(f"{line} {FLAGS}")
    assert told == ""
    assert_allclose(result["sinr"], OPTIMUM, rtol=1e-6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("setup.npz --correlation-variable shape --antennas 2", "matrices of 4 antennas"),
        ("g.npy --correlation g.npy", "square matrix for each link"),
        ("g.npy --antennas 2 --angular-spread-deg 5", "needs the positions"),
        ("g.npy --combining centralized-mmse --weights equal", "no weights"),
        ("g.npy --combining local-mmse --pilot-assignment non-orthogonal", "orthogonal pilots"),
    ],
)
def test_refusals(command, line, message):
    assert message in command(line).told


def test_the_output_says_what_is_proven(capsys):
    def printed(flags):
        assert main(["solve", "setup.npz", "--variable", "gain", *f"{FLAGS} {flags}".split()]) == 0
        return capsys.readouterr().out

    sampled = printed("--combining centralized-mmse --fading-blocks 50 -o out.mat")
    assert "sampled fading blocks only" in sampled
    assert "standard error" in sampled
    unproven = "--combining local-mmse --correlation-variable shape --fading-blocks 50 -o out.nc"
    assert "none is proven" in printed(unproven)
    assert "proven gap" not in printed(unproven)
    strict = json.loads(printed(f"{unproven} --json"), parse_constant=pytest.fail)
    assert strict["sinr_upper_bound"] == strict["gap"] == np.inf


def test_a_study_s_sample_does_not_depend_on_its_batches(here):
    scenario = {"aps": 6, "users": 4, "antennas": 2, "pilot_length": 2, "angular_spread_deg": 10}
    scenario |= {
        "combining": ["local-mmse", "centralized-mmse"],
        "serving_rule": "dcc",
        "fading_blocks": 20,
    }
    experiment = {"figure": "convergence", "realizations": 2, "scenarios": [scenario]}
    config = {"experiments": {f"by{size}": experiment | {"batch_size": size} for size in (1, 2)}}
    study = Folder.create(here / "study", config)
    study.run()
    one, two = study.results("by1"), study.results("by2")
    assert one.se.equals(two.se)
    assert np.isinf(one.sinr_upper_bound[0]).all()
    assert one.bound_is_sampled[1].all()
    assert (one.min_se_error > 0).all()
