"""Paired comparisons, and the metrics that are computed from a whole dataset."""

import warnings

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import cellfree
from cellfree._write.tables import write_latex
from cellfree.pipeline._aggregate import _with_comparison
from support.figures import FIXTURE, study, words
from support.networks import DATA, ROOT

ENERGY = f"{ROOT}/examples/energy-efficiency/energy.py:energy_efficiency"


def noisy(dataset, count=40):
    dataset = dataset.isel(realization=[0] * count).assign_coords(realization=range(count))
    values = np.random.default_rng(1).uniform(1, 2, dataset.min_se.shape)
    return dataset.assign(min_se=dataset.min_se.copy(data=values))


def drawn_means(dataset, metric):
    return cellfree.plot(dataset, "sweep", x="aps", metric=metric).axes[0].lines[0].get_ydata()


def test_against_scipy():
    dataset = noisy(study(("exact", "apg"), aps=[10, 20]))
    found = cellfree.compare(dataset, "apg", "exact").sel(scenario=1)
    theirs, ours = dataset.min_se[1].to_numpy()
    interval = stats.ttest_rel(ours, theirs).confidence_interval()
    assert_allclose([found.difference_low, found.difference_high], interval)
    interval = stats.ttest_1samp(ours / theirs, 1).confidence_interval()
    assert_allclose([found.ratio_low, found.ratio_high], interval)
    wins = stats.binomtest(int((ours > theirs).sum()), 40)
    expected = [wins.statistic, *wins.proportion_ci(method="wilson")]
    assert_allclose([found.win_share, found.win_share_low, found.win_share_high], expected)
    assert_allclose(found.difference, np.mean(ours - theirs))
    assert_allclose(found.ratio, np.mean(ours / theirs))
    assert_allclose(found.ratio_of_means, ours.mean() / theirs.mean())
    resampled = stats.bootstrap(
        (ours, theirs), lambda a, b, axis: a.mean(axis) / b.mean(axis), paired=True, random_state=0
    )
    ends = [found.ratio_of_means_low, found.ratio_of_means_high]
    assert_allclose(ends, resampled.confidence_interval, atol=0.015)
    assert found.aps == 20


def test_less_power_wins_and_a_tie_does_not():
    dataset = study(("exact", "apg"), aps=[10])
    dataset["power_w"] = dataset.power_w * xr.DataArray([1, 0.5], dims="method")
    assert cellfree.compare(dataset, "apg", "exact", "power_w").win_share == 1
    same = cellfree.compare(dataset, "apg", "apg")
    assert (same.win_share, same.tie_share) == (0, 1)


def test_scenarios_with_the_same_users_are_paired():
    dataset = noisy(study(aps=[4, 4, 16, 16], users=[4, 5, 5, 4], same_users=[True] * 4))
    found = cellfree.compare(dataset, {"aps": 16}, {"aps": 4})
    assert found.baseline_scenario.to_numpy().tolist() == [1, 0]
    means = dataset.min_se.mean("realization").to_numpy().ravel()
    assert_allclose(found.difference, means[[2, 3]] - means[[1, 0]])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"aps": [4, 16]}, "unless both have same_users"),
        ({"users": [4, 5], "same_users": [True] * 2}, "differ in users"),
        ({"gain_file": ["a.csv", "b.csv"]}, "differ in gain_file"),
        ({"area_side_m": [500, 1000]}, "differ in area_side_m"),
        ({"antennas": [1, 2, 4]}, "could be any of the scenarios"),
    ],
)
def test_other_scenarios_are_refused(settings, message):
    labels = ["a", "b", "b"] if "antennas" in settings else ["a", "b"]
    dataset = study(**settings, label=labels).drop_vars("user_xy_m")
    with pytest.raises(ValueError, match=message):
        cellfree.compare(dataset, {"label": "a"}, {"label": "b"})


def test_missing_results_and_unknown_methods_are_refused():
    holed = FIXTURE.copy(deep=True)
    holed.min_se[0, 1, 0] = np.nan
    with pytest.raises(ValueError, match="not paired"):
        cellfree.compare(holed, "apg", "exact")
    with pytest.raises(ValueError, match="no method 'agp'"):
        cellfree.compare(FIXTURE, "agp", "exact")
    with pytest.raises(ValueError, match="known to be paired"):
        cellfree.compare(FIXTURE, FIXTURE, "exact")


def test_gap_and_the_share_of_the_optimum():
    dataset = FIXTURE.sel(algorithm=["sum-se", "exact"]).assign_coords(label=("scenario", ["", ""]))
    ours, best = dataset.isel(method=0), dataset.isel(method=1)
    expected = (ours.min_se / best.min_se).mean("realization")
    assert_allclose(drawn_means(dataset, "optimum_share"), expected, rtol=1e-6)
    assert_allclose(drawn_means(dataset.isel(method=1), "gap"), best.gap.mean("realization"))


def test_an_own_metric_per_user_ignores_the_padding_and_warns_of_what_is_not_finite():
    dataset = FIXTURE.sel(algorithm="apg").assign_coords(label=("scenario", ["", ""]))
    means = drawn_means(dataset, lambda results: results.se.fillna(0) * results.bandwidth_hz)
    assert_allclose(means, 20e6 * dataset.se.mean(["realization", "user"]))
    with pytest.warns(cellfree.InputWarning, match="2 of 4 values are not finite"):
        means = drawn_means(dataset, lambda r: r.min_se.where(r.realization == 0, np.inf))
    assert_allclose(means, dataset.min_se.isel(realization=0))
    with pytest.raises(ValueError, match="must return real numbers with the dimensions"):
        cellfree.compare(FIXTURE, "apg", "exact", lambda results: results.min_se.mean())


def test_energy_efficiency_by_hand():
    dataset = study(aps=[10], antennas=[2], direction=["downlink"], serving_aps=[4])
    dataset["se"] = dataset.se * 0 + 2
    dataset["ap_power_w"] = dataset.min_se * 0 + dataset.ap * 0 + 0.1
    # Five users get 40 Mbit/s each, from four APs.
    expected = 200 / (10 * (0.1 / 0.4 + 2 * 0.2 + 0.825) + 0.25 * 4 * 0.2)
    assert_allclose(drawn_means(dataset, ENERGY), expected)
    with pytest.warns(cellfree.InputWarning, match="assumes"):
        assert_allclose(drawn_means(dataset.drop_vars("serving"), ENERGY), expected)


def test_a_pooled_metric_is_compared_pooled():
    """The method is a little better on most networks, and far worse on the rest."""
    dataset = noisy(study(("exact", "apg"), aps=[10]))
    theirs = np.random.default_rng(2).uniform(1, 1.1, dataset.se.shape[2:])
    ours = theirs + np.where(np.arange(40) < 8, -0.5, 0.2)[:, None]
    dataset["se"] = dataset.se.copy(data=[[theirs, ours]])
    found = cellfree.compare(dataset, "apg", "exact", "se_5th").isel(scenario=0)

    def difference(rows):
        return np.quantile(ours[rows], 0.05) - np.quantile(theirs[rows], 0.05)

    assert_allclose(found.difference, difference(np.arange(40)))
    assert_allclose(found.ratio, np.quantile(ours, 0.05) / np.quantile(theirs, 0.05))
    expected = stats.bootstrap(
        [np.arange(40)], difference, n_resamples=2000, method="percentile", random_state=1
    ).confidence_interval
    assert_allclose([found.difference_low, found.difference_high], expected, atol=0.02)
    figure = cellfree.plot(dataset, "paired", metric="se_5th", baseline="exact")
    assert any("wins 80%; pooled difference \N{MINUS SIGN}0.4" in text for text in words(figure))


def test_against_the_optimum_the_legend_gives_the_share_of_it():
    dataset = study(("exact", "apg"), aps=[10])
    dataset.min_se[0] = [[1, 2], [0.9, 1]]
    assert "apg (70.0% of exact)" in words(cellfree.plot(dataset, "paired", baseline="exact"))
    assert "exact (wins 100%)" in words(cellfree.plot(dataset, "paired", baseline="apg"))


def test_an_exponent_is_one_formula_in_latex(tmp_path):
    write_latex(tmp_path / "a.tex", "", ["x"], [["10⁻¹⁴"]])
    assert "10$^{-14}$" in (tmp_path / "a.tex").read_text()


@pytest.mark.parametrize("asking", ["results.link_power_w", "results['link_power_w']"])
def test_a_failing_metric_spares_the_summary_and_hints_at_store(tmp_path, capsys, asking):
    (tmp_path / "mine.py").write_text(f"def f(results): return {asking}")
    task = {"experiment": "a", "baseline": "exact", "metric": f"{tmp_path}/mine.py:f"}
    with warnings.catch_warnings(action="default"):
        assert _with_comparison(task, DATA / "format-2/fixture.nc", [{"a": 1}]) == [{"a": 1}]
    assert "store: [link_power]" in capsys.readouterr().err
