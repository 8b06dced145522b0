"""Every pair of settings either works, or is refused with a reason before any job starts."""

import itertools
import warnings

import numpy as np
import pytest

import cellfree
from cellfree._scenario.scenario import Scenario
from cellfree._schemes.table import SCHEMES
from cellfree._uplink.methods import METHODS

TINY = {"aps": 4, "users": 3, "antennas": 4, "pilot_length": 2, "area_side_m": 300.0}
TINY |= {"fading_blocks": 8, "max_rounds": 3, "max_iterations": 10}
CHOICES = {
    "method": [name for name in METHODS if name != "exact"],
    "antennas": [1],
    "pilot_assignment": ["non-orthogonal", "reassign"],
    "serving_aps": [1],
    "serving_rule": ["dcc"],
    "angular_spread_deg": [10.0],
    "rician_factor": [3.0],
    "propagation": ["urban-micro-los"],
    "ap_layout": ["grid"],
    "se_bound": ["ergodic"],
    "weights": ["equal"],
    "joint_precoding": [True],
    "priority": [[1.0, 2.0, 1.0]],
    "target_se": [[0.05, 0.0, 0.0]],
    "simulated_blocks": [100],
}
SINGLES = [{name: value} for name, values in CHOICES.items() for value in values]
PAIRS = [
    one | other for one, other in itertools.combinations(SINGLES, 2) if one.keys() != other.keys()
]


def works(given):
    """False if it is refused where a study checks its scenarios."""
    given = TINY | given
    method = given.pop("method", "exact")
    try:
        scenario = Scenario(given)
        scenario.solver.recipe(method)
    except ValueError as refusal:
        assert len(str(refusal).split()) > 4, given  # noqa: PT017
        return False
    (drop,) = scenario.solver.drops(range(1), scenario.source.gains(range(1)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cellfree.ConvergenceWarning)  # it has only three rounds
        warnings.simplefilter("ignore", cellfree.InputWarning)
        try:
            record = scenario.solver.solve(drop, method).record
        except ValueError as error:
            pytest.fail(f"{method} with {given} fails only in its job: {error}")
    assert np.isfinite(record["se"]).all(), (method, given)
    assert record["se"].max() > 0, (method, given)
    assert record["gap"] >= 0, (method, given)
    assert record["min_se"] <= record["se_upper_bound"], (method, given)
    return True


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("direction", ["uplink", "downlink"])
def test_each_setting_with_each_scheme_in_each_direction(direction, scheme):
    working = [works(one | {"direction": direction, "combining": scheme}) for one in SINGLES]
    assert 0.6 < np.mean(working) < 1


@pytest.mark.parametrize("scheme", ["mr", "centralized-mmse"])
@pytest.mark.parametrize("direction", ["uplink", "downlink"])
def test_all_other_pairs(direction, scheme):
    working = [works(pair | {"direction": direction, "combining": scheme}) for pair in PAIRS]
    assert 0.4 < np.mean(working) < 1
