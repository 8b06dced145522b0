import json
import types

import netCDF4
import numpy as np
import pytest
import scipy.stats
import xarray as xr
from numpy.testing import assert_allclose

import cellfree
from cellfree._base import netcdf
from cellfree._study.metrics import mean_estimate, quantile_estimate, share_estimate
from cellfree._study.naming import scenario_names
from support.figures import study
from support.networks import DATA, EXPECTED

FIXTURE = DATA / "format-1" / "fixture.nc"


def test_a_format_1_dataset_opens_whole_and_its_numbers_can_be_made_again():
    dataset = cellfree.open_results(FIXTURE)
    assert dataset.se.dims == ("scenario", "method", "realization", "user")
    assert dataset.history.dims[-1] == "round"
    assert dataset.converged.dtype == bool
    assert dataset.power_w.attrs["units"] == "W"
    assert list(dataset.label) == ["small", "large"]
    assert json.loads(dataset.attrs["settings"])[1]["pilot_length"] == 3

    network = cellfree.random_network(10, 5, dataset.attrs["seed"], realization=1, pilot_length=3)
    stored = dataset.sel({"scenario": 1, "method": "exact", "realization": 1})
    assert_allclose(stored.power_w, cellfree.solve(network).power_w, rtol=1e-5)


def test_a_format_1_solution_opens():
    solution = cellfree.open_results(DATA / "format-1" / "solution.nc")
    assert solution.weights.dims == ("ap", "user")
    assert_allclose(solution.sinr, EXPECTED["own-pilots"]["max_min_sinr"], rtol=1e-6)


@pytest.mark.parametrize(
    ("attributes", "message"), [({"format_version": 99}, "upgrade"), ({}, "no cellfree results")]
)
def test_other_files_are_refused(attributes, message, tmp_path):
    xr.Dataset(attrs=attributes).to_netcdf(tmp_path / "other.nc")
    with pytest.raises(ValueError, match=message):
        cellfree.open_results(tmp_path / "other.nc")


def test_mean_interval():
    samples = np.array([1.0, 2.0, 4.0, 8.0])
    expected = scipy.stats.ttest_1samp(samples, 0).confidence_interval()
    assert_allclose(mean_estimate(samples)[1:], expected)


def test_names_hold_only_what_tells_curves_apart():
    settings = {
        "label": [""] * 4,
        "aps": [10, 20] * 2,
        "users": [1, 2] * 2,
        "antennas": [1, 1, 4, 4],
    }
    dataset = study(**settings)
    assert scenario_names(dataset, along="aps") == ["1 antenna"] * 2 + ["4 antennas"] * 2
    assert scenario_names(dataset)[3] == "20 APs, 2 users, 4 antennas"


def test_a_format_1_dataset_gains_the_alias_and_what_it_implied():
    dataset = cellfree.open_results(FIXTURE)
    for name, stored in xr.load_dataset(FIXTURE, decode_timedelta=False).variables.items():
        assert dataset[name].variable.identical(stored)
    assert dataset.sel(algorithm="apg").se.equals(dataset.sel({"method": "apg"}).se)
    assert dataset.feasible.all()
    assert (dataset.gap.sel(algorithm="exact") < 1e-7).all()


def test_a_format_2_dataset_opens_whole():
    dataset = cellfree.open_results(DATA / "format-2" / "fixture.nc")
    one = dataset.sel(scenario=1, algorithm="exact", realization=1)
    network = cellfree.Network(one.gain, pilots=one.pilots, pilot_length=3, serving=one.serving)
    assert_allclose(cellfree.sinr(network, one.power_w, one.weights), one.sinr)
    assert dataset.ap_xy_m.dims == ("scenario", "realization", "ap", "xy")
    assert not dataset.feasible.sel(algorithm="greedy").any()


def test_earlier_formats_are_marked_as_the_uplink():
    dataset = cellfree.open_results(DATA / "format-2" / "fixture.nc")
    assert [s["direction"] for s in json.loads(dataset.attrs["settings"])] == ["uplink"] * 2
    assert "priorities" in dataset.sinr_upper_bound.attrs["long_name"]
    assert cellfree.open_results(DATA / "format-1" / "solution.nc").attrs["direction"] == "uplink"


def test_a_format_3_dataset_opens_whole():
    dataset = cellfree.open_results(DATA / "format-3" / "fixture.nc")
    one = dataset.sel(scenario=3, algorithm="exact", realization=1)
    network = cellfree.Network(one.gain, pilots=one.pilots, pilot_length=3, direction="downlink")
    assert_allclose(cellfree.sinr(network, one.link_power_w), one.sinr)
    assert (one.ap_power_w <= one.ap_power_cap_w).all()
    assert dataset.ap_power_w.sel(scenario=2).isnull().all()


@pytest.mark.parametrize("name", ["Zoë/a.nc", "Zoë/Zoë.nc"])
def test_netcdf_is_never_given_a_path_beyond_ascii(name, here, monkeypatch, command):
    """On Windows it cannot open one."""

    def strict(path, *arguments, **options):
        assert str(path).isascii()
        return real(path, *arguments, **options)

    real = netCDF4.Dataset
    monkeypatch.setattr(netcdf, "netCDF4", types.SimpleNamespace(Dataset=strict))
    (here / "Zoë").mkdir()
    result = command(f"--aps 4 --users 2 -o '{here / name}'").result
    assert_allclose(cellfree.open_results(here / name).se, result["se"])
    assert cellfree.read_gains(
        here / name, variable="weights", unit="linear", noise_power_w=1e-3
    ).gain.shape == (4, 2)


def test_the_interval_of_the_95_percent_likely_se_covers_at_its_rate():
    rng = np.random.default_rng(0)
    # Users of one network move together, so treating them as independent would cover far less.
    samples = rng.normal(size=(400, 200, 1)) + rng.normal(size=(400, 200, 20))
    truth = np.sqrt(2) * scipy.stats.norm.ppf(0.05)
    _, low, high = np.transpose([quantile_estimate(one, 0.05) for one in samples])
    assert 0.91 < np.mean((low < truth) & (truth < high)) < 0.98


def test_the_interval_of_a_share():
    expected = scipy.stats.binomtest(0, 12).proportion_ci(method="wilson")
    assert_allclose(share_estimate(np.zeros(12))[1:], expected, atol=1e-12)
