"""`cellfree.compare`: does one method beat another by more than chance?"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.checks import suggestion
from cellfree._own.function import Own
from cellfree._settings.declared import checked
from cellfree._study.metrics import (
    CONFIDENCE,
    LEAST_RESAMPLED,
    METRICS,
    Estimate,
    Metric,
    Values,
    mean_estimate,
    share_estimate,
)
from cellfree._study.pairing import check_same_users, partner_of
from cellfree._study.selection import methods_of, scenarios_of, with_every_dimension

if TYPE_CHECKING:
    import xarray as xr

Side = str | dict[str, Any]
# Values that agree to this relative distance differ by rounding alone.
TIE = 1e-9
COMPARED = ("difference", "ratio", "win_share", "ratio_of_means")
RESAMPLES = 1000


def compare(
    results: "xr.Dataset", method: Side, baseline: Side, metric: Own = "min_se"
) -> "xr.Dataset":
    """Compare a method with a baseline, network by network.

    Parameters
    ----------
    results : xarray.Dataset
        From `open_results`, whole or a selection.
    method, baseline : str or mapping
        The name of a method. To compare two scenarios, a mapping that selects each by its
        settings, `label` or `scenario`, such as ``{"antennas": 4, "method": "exact"}``.
    metric : str or callable
        A metric of the figures, or your own. One with a value per user is averaged per network.

    Returns
    -------
    xarray.Dataset
        By scenario: the mean over networks of the `difference` and of the `ratio`, the
        `ratio_of_means`, and `win_share`, the share of networks on which `method` is better.
        Each has a 95% interval, as `difference_low` and `difference_high`. `tie_share` is the
        share on which they are equal, and `pairs` counts the networks. For ``se_5th``, the
        difference and both ratios are those of the percentiles of all users together, as figures
        show them; only wins and ties go by each network's own percentile.

    Raises
    ------
    ValueError
        If the two did not run on the same networks, or for two scenarios, on the same users.
    """
    import xarray as xr

    from cellfree._study.measure import measure

    results = with_every_dimension(results)
    results, described = measure(results, checked(metric=metric)["metric"] or "min_se")
    ours, theirs = (_selector(side) for side in (method, baseline))
    our_method = _method_of(results, ours.get("method", theirs.get("method")))
    their_method = _method_of(results, theirs.get("method", ours.get("method")))
    chosen, candidates = _scenarios_of(results, ours), _scenarios_of(results, theirs)

    rows, partners = [], []
    for scenario in chosen:
        partner = partner_of(results, scenario, candidates)
        check_same_users(results, scenario, partner)
        one = results.isel(scenario=scenario, method=our_method)
        other = results.isel(scenario=partner, method=their_method)
        if (one.min_se.isnull().to_numpy() != other.min_se.isnull().to_numpy()).any():
            raise ValueError(
                f"{method} and {baseline} are not paired: some realizations have a result for "
                "only one of them"
            )
        rows.append(paired_statistics(described, one, other))
        partners.append(other.scenario.item())

    coordinates = results.scenario.isel(scenario=chosen).coords
    compared = xr.Dataset({key: ("scenario", [row[key] for row in rows]) for key in rows[0]})
    compared = compared.assign_coords(coordinates)
    if partners != compared.scenario.to_numpy().tolist():
        compared = compared.assign_coords(baseline_scenario=("scenario", partners))
    for name in ("difference", "difference_low", "difference_high"):
        compared[name].attrs["units"] = described.unit or "1"
    return compared.assign_attrs(method=str(method), baseline=str(baseline), metric=described.name)


def paired_statistics(metric: Metric, ours: Values, theirs: Values) -> dict[str, float]:
    """The variables of `compare`, from two results on the same networks."""
    values, baseline = metric.per_network(ours), metric.per_network(theirs)
    both = ~np.isnan(values + baseline)
    values, baseline = values[both], baseline[both]
    is_tie = np.isclose(values, baseline, rtol=TIE, atol=0)
    is_better = values < baseline if metric.lower_is_better else values > baseline
    estimates = dict.fromkeys(COMPARED, Estimate(np.nan, np.nan, np.nan))
    if len(values):
        estimates["difference"] = mean_estimate(values - baseline)
        estimates["win_share"] = share_estimate(is_better & ~is_tie)
        if baseline.all():
            estimates["ratio"] = mean_estimate(values / baseline)
        if baseline.mean():
            # The delta method: to first order, the ratio of the means is the mean of these.
            ratio = values.mean() / baseline.mean()
            linearised = ratio + (values - ratio * baseline) / baseline.mean()
            estimates["ratio_of_means"] = mean_estimate(linearised)
        if metric.pooled_level:
            se, baseline_se = (METRICS["se"].samples(side)[both] for side in (ours, theirs))
            estimates |= _of_pooled_quantiles(se, baseline_se, metric.pooled_level)
    row: dict[str, float] = {}
    for name, (value, low, high) in estimates.items():
        row |= {name: value, f"{name}_low": low, f"{name}_high": high}
    return row | {
        "tie_share": float(is_tie.mean()) if len(values) else np.nan,
        "pairs": len(values),
    }


def _of_pooled_quantiles(se: Floats, baseline_se: Floats, level: float) -> dict[str, Estimate]:
    """From (realization, user) samples, with a bootstrap that draws the same networks for both."""
    count = len(se)

    def compared(rows: Any) -> tuple[float, float]:
        ours, theirs = np.quantile(se[rows], level), np.quantile(baseline_se[rows], level)
        if np.isclose(ours, theirs, rtol=TIE, atol=0):
            ours = theirs
        return float(ours - theirs), float(ours / theirs) if theirs else np.nan

    ends = np.full((2, 2), np.nan)
    if count >= LEAST_RESAMPLED:
        rng = np.random.default_rng(0)
        resampled = [compared(rng.integers(count, size=count)) for _ in range(RESAMPLES)]
        ends = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0).T
    difference, ratio = compared(slice(None))
    return {
        "difference": Estimate(difference, *ends[0].tolist()),
        "ratio": Estimate(ratio, *ends[1].tolist()),
        "ratio_of_means": Estimate(ratio, *ends[1].tolist()),
    }


def _selector(side: Side) -> Mapping[str, Any]:
    if not isinstance(side, str | dict):
        raise ValueError(
            "method and baseline must each be the name of a method in these results, or a mapping "
            f"that selects a scenario, not a {type(side).__name__}: only what ran in one "
            "experiment is known to be paired"
        )
    return {"method": side} if isinstance(side, str) else side


def _method_of(results: "xr.Dataset", name: str | None) -> int:
    methods = methods_of(results)
    if name is None and len(methods) == 1:
        return 0
    if name is None:
        raise ValueError(f"say which 'method' to compare: {', '.join(methods)}")
    if name not in methods:
        raise ValueError(
            f"these results have no method '{name}', only {', '.join(methods)}"
            f"{suggestion(str(name), methods)}"
        )
    return methods.index(name)


def _scenarios_of(results: "xr.Dataset", selector: Mapping[str, Any]) -> list[int]:
    """The positions of those that match."""
    numbered = zip(results.scenario.to_numpy().tolist(), scenarios_of(results), strict=True)
    scenarios = [settings | {"scenario": number} for number, settings in numbered]
    wanted = {name: value for name, value in selector.items() if name != "method"}
    for name in wanted.keys() - scenarios[0].keys():
        raise ValueError(f"there is no setting '{name}'{suggestion(str(name), scenarios[0])}")
    found = [at for at, settings in enumerate(scenarios) if wanted.items() <= settings.items()]
    if not found:
        raise ValueError(f"no scenario of these results has {wanted}")
    return found
