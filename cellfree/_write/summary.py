"""A row of results/<experiment>.csv. Released columns keep their places, so new ones go last."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cellfree._settings.setting import Settings
from cellfree._study.compare import paired_statistics
from cellfree._study.metrics import METRICS, Values, mbps_per_se
from cellfree._study.selection import methods_of

if TYPE_CHECKING:
    import xarray as xr

READS = (
    "se",
    "power_w",
    "min_se",
    "se_upper_bound",
    "converged",
    "seconds",
    "feasible",
    "bound_is_sampled",
    "min_se_error",
)
COLUMNS = {
    "mean_sum_se": "sum_se",
    "se_5th": "se_5th",
    "mean_power_w": "power_w",
    "feasible_share": "feasible",
}
IN_MBPS = {
    "mean_min_se": "mean_min_throughput_mbps",
    "mean_sum_se": "mean_sum_throughput_mbps",
    "se_5th": "throughput_5th_mbps",
}


def summary_of(values: Values, settings: Settings | None) -> dict[str, Any]:
    """With the scenario's settings, it has throughputs too."""
    min_se = values["min_se"]
    mean, low, high = METRICS["min_se"].estimate(values)
    row: dict[str, Any] = {
        "realizations": len(min_se),
        "unconverged": int(np.count_nonzero(values["converged"] == 0)),
        "mean_min_se": mean,
        "ci95_low": low,
        "ci95_high": high,
        "std_min_se": float(min_se.std(ddof=1)) if len(min_se) > 1 else np.nan,
        "mean_se_upper_bound": float(values["se_upper_bound"].mean()),
        "median_seconds": float(np.median(values["seconds"])),
        "bound": _bound_kind(values),
        "mean_min_se_error": float(values["min_se_error"].mean()),
        "infeasible": int(np.count_nonzero(values["feasible"] == 0)),
    }
    for column, metric in COLUMNS.items():
        names = column, f"{column}_ci95_low", f"{column}_ci95_high"
        row |= dict(zip(names, METRICS[metric].estimate(values), strict=True))
    if settings:
        row |= {name: row[se] * mbps_per_se(settings) for se, name in IN_MBPS.items()}
    return row


def compared_with(results: "xr.Dataset", baseline: str, metric: str) -> list[dict[str, Any]]:
    """The further columns of each row when a baseline is named."""
    from cellfree._study.measure import measure  # it loads xarray

    results, described = measure(results, metric)
    at, rows = methods_of(results).index(baseline), []
    for scenario, method in np.ndindex(results.sizes["scenario"], results.sizes["method"]):
        ours, theirs = (results.isel(scenario=scenario, method=index) for index in (method, at))
        statistics = paired_statistics(described, ours, theirs)
        rows.append({"baseline": baseline, "compared_metric": metric} | statistics)
    return rows


def _bound_kind(values: Values) -> str:
    if np.isinf(values["se_upper_bound"][values["feasible"] != 0]).any():
        return "none"
    return "sampled" if values["bound_is_sampled"].any() else "proven"
