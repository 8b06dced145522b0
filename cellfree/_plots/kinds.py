"""The values of an experiment's `figure` key. This loads no plotting library."""

from collections.abc import Sequence
from typing import NamedTuple

from cellfree._settings.setting import Settings
from cellfree._study.naming import varied

ESTIMATES = ("min_se", "se", "sum_se", "se_5th", "power_w", "feasible")


class Kind(NamedTuple):
    draw: str
    """A function of the figure and a `View`."""
    metrics: tuple[str, ...]
    """Those that it can show, the usual one first."""
    usual_x: str | None = None
    """None if no setting runs along the x axis."""
    is_timed: bool = False
    """Its solves run with no other job beside them."""
    stores: tuple[str, ...] = ()
    needs: str = ""
    """A setting that every scenario must have."""


KINDS = {
    "antennas": Kind("cellfree._plots.sweeps:sweep", ESTIMATES, "antennas"),
    "cdf": Kind("cellfree._plots.samples:cdf", ("se", "min_se", "sum_se", "se_5th", "power_w")),
    "comparison": Kind("cellfree._plots.comparison:comparison", ESTIMATES),
    "convergence": Kind("cellfree._plots.samples:convergence", ("min_se",)),
    "gap": Kind("cellfree._plots.sweeps:gap", ("min_se",), "tau"),
    "map": Kind("cellfree._plots.maps:maps", ("power_w", "se"), stores=("positions", "serving")),
    "runtime": Kind("cellfree._plots.sweeps:runtime", (), "aps", is_timed=True),
    "scaling": Kind("cellfree._plots.sweeps:scaling", ESTIMATES, "aps", is_timed=True),
    "sweep": Kind("cellfree._plots.sweeps:sweep", ESTIMATES, "aps"),
    "validation": Kind("cellfree._plots.samples:validation", ("se",), needs="simulated_blocks"),
}


def choose_metric(kind: str, metric: str | None) -> str:
    allowed = KINDS[kind].metrics
    if metric and metric not in allowed:
        raise ValueError(
            f"metric = '{metric}': a figure '{kind}' shows {', '.join(allowed) or 'none'}"
        )
    usual = allowed[0] if allowed else "min_se"
    return metric or usual


def choose_x(kind: str, x: str | None, scenarios: Sequence[Settings]) -> str | None:
    usual, varying = KINDS[kind].usual_x, varied(scenarios)
    if x and x not in varying:
        x = x.strip().lower().replace("-", "_")
        x = f"option_{x}" if f"option_{x}" in varying and x not in varying else x
    if x and not usual:
        sweeps = ", ".join(name for name, other in KINDS.items() if other.usual_x)
        raise ValueError(f"x = '{x}': only {sweeps} take an x")
    if x and x not in (*varying, "aps", "users", "antennas"):
        choices = ", ".join(varying) or "none is"
        raise ValueError(f"x = '{x}': must be a setting that the scenarios vary ({choices})")
    if x or not usual:
        return x or None
    if usual in varying and kind != "sweep":
        return usual
    return max(
        varying,
        key=lambda name: len({repr(scenario[name]) for scenario in scenarios}),
        default="antennas" if usual == "antennas" else "aps",
    )
