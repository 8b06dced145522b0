"""The values of an experiment's `figure` key. This loads no plotting library."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from cellfree._own.function import is_own
from cellfree._settings.setting import Settings
from cellfree._study.naming import varied

OWN = "file.py:function"
ESTIMATES = ("min_se", "se", "sum_se", "se_5th", "power_w", "feasible", "gap", "optimum_share", OWN)
SAMPLES = ("se", "min_se", "sum_se", "se_5th", "power_w", "gap", "optimum_share", OWN)
NO_FIGURE = "none"


class Kind(NamedTuple):
    draw: str
    """A function of a `Sheet` and a `View`."""
    metrics: tuple[str, ...]
    """Those that it can show, the usual one first."""
    usual_x: str | None = None
    """None if no setting runs along the x axis, and "" if none has to."""
    is_timed: bool = False
    """Its solves run with no other job beside them."""
    stores: tuple[str, ...] = ()
    needs: str = ""
    """A setting that every scenario must have."""
    maps: tuple[str, ...] = ("color", "dash", "panel")
    """Its keys, beside `x`, that take `method` or a setting."""
    has_lines: bool = True
    """If not, a marker stands in for the dash."""


KINDS = {
    "antennas": Kind("cellfree._plots.sweeps:sweep", ESTIMATES, "antennas"),
    "box": Kind("cellfree._plots.boxes:box", SAMPLES, ""),
    "cdf": Kind("cellfree._plots.samples:cdf", SAMPLES),
    "comparison": Kind("cellfree._plots.comparison:comparison", ESTIMATES),
    "convergence": Kind("cellfree._plots.samples:convergence", ("min_se",), maps=("color", "dash")),
    "coverage": Kind(
        "cellfree._plots.coverage:coverage", ("se", "power_w", OWN), stores=("positions",), maps=()
    ),
    "gap": Kind("cellfree._plots.sweeps:gap", ("min_se",), "tau"),
    "heatmap": Kind("cellfree._plots.heatmap:heatmap", ESTIMATES, "aps", maps=("y", "panel")),
    "map": Kind(
        "cellfree._plots.maps:maps",
        ("power_w", "se", OWN),
        stores=("positions", "serving"),
        maps=(),
    ),
    "paired": Kind(
        "cellfree._plots.samples:paired", ("min_se", "se", *SAMPLES[2:]), has_lines=False
    ),
    "runtime": Kind("cellfree._plots.sweeps:runtime", (), "aps", is_timed=True),
    "scaling": Kind("cellfree._plots.sweeps:scaling", ESTIMATES, "aps", is_timed=True),
    "sweep": Kind("cellfree._plots.sweeps:sweep", ESTIMATES, "aps"),
    "validation": Kind(
        "cellfree._plots.samples:validation", ("se",), needs="simulated_blocks", has_lines=False
    ),
    "violin": Kind("cellfree._plots.boxes:violin", SAMPLES, ""),
    NO_FIGURE: Kind("", ESTIMATES, maps=()),
}


def choose_metric(kind: str, metric: Any) -> Any:
    allowed = KINDS[kind].metrics
    if metric and (OWN if is_own(metric) else metric) not in allowed:
        raise ValueError(
            f"metric = '{metric}': a figure '{kind}' shows {', '.join(allowed) or 'none'}"
        )
    usual = allowed[0] if allowed else "min_se"
    return metric or usual


def choose_x(
    kind: str, x: str | None, scenarios: Sequence[Settings], taken: Collection[str] = ()
) -> str | None:
    """If it is not given, it is none of the settings that other keys have `taken`."""
    usual, varying = KINDS[kind].usual_x, varied(scenarios)
    if x and usual is None:
        sweeps = ", ".join(name for name, other in KINDS.items() if other.usual_x is not None)
        raise ValueError(f"x = '{x}': only {sweeps} take an x")
    if x:
        x = setting_named(x, varying)
        if usual == "" and x in (*taken, "method"):
            return None  # each series has a tick of its own
        if x not in (*varying, "aps", "users", "antennas"):
            choices = ", ".join(varying) or "none is"
            raise ValueError(f"x = '{x}': must be a setting that the scenarios vary ({choices})")
        return x
    has_labels = len({scenario["label"] for scenario in scenarios}) > 1 and "label" not in taken
    if usual is None or (usual == "" and has_labels):
        return None
    free = [name for name in varying if not follows(name, taken, scenarios)]
    if usual in free and kind not in ("sweep", "heatmap"):
        return usual
    last_resort = "antennas" if usual == "antennas" else "aps"
    return most_varied(free, scenarios) or (last_resort if usual else None)


def setting_named(typed: str, varying: Collection[str]) -> str:
    if typed in varying:
        return typed
    name = typed.strip().lower().replace("-", "_")
    return f"option_{name}" if f"option_{name}" in varying and name not in varying else name


def most_varied(settings: Sequence[str], scenarios: Sequence[Settings]) -> str | None:
    return max(settings, key=lambda name: _combinations([name], scenarios), default=None)


def follows(setting: str, keys: Collection[str], scenarios: Sequence[Settings]) -> bool:
    """Whether the values of those keys tell the setting's."""
    return _combinations([*keys, setting], scenarios) == _combinations(keys, scenarios)


def _combinations(settings: Collection[str], scenarios: Sequence[Settings]) -> int:
    return len({repr([scenario.get(name) for name in settings]) for scenario in scenarios})
