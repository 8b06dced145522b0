import json

import numpy as np
import pytest
import scipy.stats
import xarray as xr
from matplotlib.text import Text
from numpy.testing import assert_allclose

import cellfree
from cellfree._lazy import load
from cellfree._plots.canvas import canvas
from cellfree._plots.kinds import KINDS
from cellfree._study.naming import scenario_names
from cellfree._study.statistics import mean_estimate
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
    dataset = xr.Dataset(coords={key: ("scenario", values) for key, values in settings.items()})
    assert scenario_names(dataset, along="aps") == ["1 antenna"] * 2 + ["4 antennas"] * 2
    assert scenario_names(dataset)[3] == "20 APs, 2 users, 4 antennas"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("realizations", [1, 2])
def test_every_figure_shows_labels_as_typed(kind, realizations, tmp_path):
    label = "_$a_b$ 5% & more"
    dataset = cellfree.open_results(FIXTURE).isel(realization=slice(realizations))
    dataset = dataset.sel({"method": ["apg"]}).assign_coords(label=("scenario", [label, "other"]))
    style = {"width_in": 3.5, "height_in": 2.6, "font_size_pt": 8, "dpi": 50}
    with canvas([tmp_path / "figure.pdf"], **style) as figure:
        load(KINDS[kind].draw)(figure, dataset, "aps")
    shown = [text for text in figure.findobj(Text) if label in text.get_text()]
    assert shown
    assert not any(text.get_parse_math() for text in shown)
