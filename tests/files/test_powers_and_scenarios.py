"""A file of powers belongs to one set of networks."""

import numpy as np
import pytest

from cellfree._scenario.scenario import Scenario
from cellfree._scenario.stored_powers import powers_on_several_gains

DRAWN = {"aps": 4, "users": 2, "powers_file": "p.npy"}
STORED = {"gain_file": "a.npz", "variable": "gain", "powers_file": "p.npy"}
WITHIN = {"gain_file": "a.npz", "variable": "gain", "powers_variable": "p"}


@pytest.mark.parametrize(
    ("first", "change", "cause"),
    [
        (DRAWN, {"aps": 5}, "aps"),
        (DRAWN, {"area_side_m": 300.0}, "area_side_m"),
        (STORED, {"gain_file": "b.npz"}, "their file"),
        (DRAWN, {"antennas": 2}, None),
        (STORED, {"antennas": 2}, None),
        (WITHIN, {"gain_file": "b.npz"}, None),
    ],
)
def test_only_other_gains_under_the_same_powers_get_a_warning(here, first, change, cause):
    for name in ("a", "b"):
        np.savez(name, gain=np.full((4, 2), 1e-10), p=[0.1, 0.2])
    uses = [Scenario(given).solver.powers for given in (first, first | change)]
    lines = powers_on_several_gains([None, *uses, *uses])
    if cause:
        (line,) = lines
        assert f"p.npy is scored on scenarios whose gains differ (in {cause})" in line
    else:
        assert lines == []
