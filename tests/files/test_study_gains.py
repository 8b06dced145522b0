"""The gains that a study stored, as a file of gains."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import cellfree

GAIN = np.random.default_rng(0).uniform(1e-11, 1e-9, (2, 3, 5, 4))
AXES = "scenario,realization,ap,user"


def test_one_scenario_needs_no_axes_and_several_get_advice_that_works(here):
    xr.DataArray(GAIN[:1], dims=AXES.split(","), name="gain").to_netcdf("one.nc")
    for axes in (None, AXES):
        assert_array_equal(cellfree.read_gains("one.nc", axes=axes).gain, GAIN[0])
    assert_array_equal(cellfree.read_gains("one.nc", realizations=2).gain, GAIN[0, :2])

    xr.DataArray(GAIN, dims=AXES.split(","), name="gain").to_netcdf("two.nc")
    with pytest.raises(ValueError, match=f"--axes: {AXES} reads"):
        cellfree.read_gains("two.nc")
    assert_array_equal(cellfree.read_gains("two.nc", axes=AXES).gain, np.concatenate(GAIN))
