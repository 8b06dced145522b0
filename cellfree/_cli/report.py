"""What `cellfree solve` prints."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cellfree._base.arrays import to_db
from cellfree._write.solutions import Solved

SPREAD = {"lowest": 0, "5%": 0.05, "median": 0.5, "95%": 0.95, "highest": 1}
# An AP that spends this share of its cap counts as at its cap.
FULL_LOAD = 0.999
# Facts that go without saying.
USUAL = {"bound": "proven", "direction": "uplink"}


def as_json(solved: Solved) -> str:
    arrays = {name: array for name, array in solved.as_given().items() if name != "weights"}
    pilots = arrays["pilots"]
    if np.iscomplexobj(pilots):
        arrays["pilots"] = np.stack([pilots.real, pilots.imag], axis=-1)
    # JSON has no word for infinity, but its readers take this number for it.
    texts = {
        name: json.dumps(a.tolist()).replace("Infinity", "1e999") for name, a in arrays.items()
    }
    words = {
        "user_labels": solved.user_labels,
        "ap_labels": solved.ap_labels,
        "about": solved.about,
    }
    texts |= {name: json.dumps(value) for name, value in words.items()}
    return "{" + ", ".join(f'"{name}": {text}' for name, text in texts.items()) + "}"


def bound_in_words(values: Mapping[str, Any]) -> dict[str, str]:
    """What is proven, and what was sampled."""
    words = {"bound": "proven"}
    if np.isinf(values["sinr_upper_bound"][values["feasible"]]).any():
        words["bound"] = "none is proven for this scheme, so this is no proven optimum"
    elif values["bound_is_sampled"].any():
        words["bound"] = "proven for the sampled fading blocks only"
    if (error := values["min_se_error"].max()) > 0:
        words["sampling"] = f"the min SE has a standard error of {error:.2g} bit/s/Hz"
    return words


def over_cap_in_words(values: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, str]:
    counts = values["powers_over_cap"]
    if not counts.any():
        return {}
    where = f" in {np.count_nonzero(counts):,} of {len(counts):,} realizations"
    lowered = "scaled" if settings["over_cap"] == "scale" else "clipped"
    return {"lowered": f"{counts.sum():,} over their cap{where}, and so {lowered}"}


def as_text(solved: Solved) -> str:
    values = solved.variables
    count = len(values["min_se"])
    min_se, full_power = values["min_se"].mean(), values["full_power_se"].min(axis=1).mean()
    mean = "" if count == 1 else "mean "
    lead = f"{min_se / full_power:#.3g} x the {full_power:#.4g} of full power"
    facts = {f"{mean}min SE": f"{min_se:#.5g} bit/s/Hz, {lead}"}
    if (gap := values["gap"].max()) < np.inf:
        facts["proven gap"] = f"{gap:.2g}, relative to {solved.about['objective']}"
    facts[f"{mean}sum SE"] = f"{values['se'].sum(axis=1).mean():#.5g} bit/s/Hz"
    if solved.has_loads:
        facts[f"{mean}AP load"] = _load_in_words(values)
    for flag, name in {"INFEASIBLE": "feasible", "NOT CONVERGED": "converged"}.items():
        if flagged := np.count_nonzero(~values[name]):
            facts[flag] = f"{flagged} of {count}"
    for name, fact in solved.about.items():
        if fact != USUAL.get(name) and name != "objective":
            facts[name] = fact
    tables = [_user_table(solved) if count == 1 else _spread_table(values)]
    if count == 1 and solved.has_loads:
        tables.append(_ap_table(solved))
    width = max(map(len, facts))
    summary = "\n".join(f"{name:<{width}}  {fact}" for name, fact in facts.items())
    return "\n\n".join([*tables, summary])


def _load_in_words(values: Mapping[str, Any]) -> str:
    load_w, cap_w = values["ap_power_w"], values["ap_power_cap_w"]
    full = (load_w >= FULL_LOAD * cap_w).sum(axis=1).mean()
    return (
        f"{load_w.sum(axis=1).mean():.4g} W of {cap_w[0].sum():.4g} W in all; "
        f"{round(full, 1):g} of {cap_w.shape[1]} APs at their caps"
    )


def _ap_table(solved: Solved) -> str:
    load_w, cap_w = solved.variables["ap_power_w"][0], solved.variables["ap_power_cap_w"][0]
    return _aligned(
        {
            "AP": [" ".join(name.split()) for name in solved.ap_names],
            "load (mW)": [*map(in_milliwatts, load_w)],
            "cap (mW)": [*map(in_milliwatts, cap_w)],
            "of cap": [f"{share:.1%}" for share in load_w / cap_w],
        }
    )


def in_milliwatts(power_w: float) -> str:
    """To four digits. The 40 W of a macro site are 40000, and not 4e+04."""
    rounded = float(f"{power_w * 1000:.4g}")
    return f"{rounded:g}"


def _user_table(solved: Solved) -> str:
    values = {name: array[0] for name, array in solved.variables.items()}
    columns = {
        "user": [" ".join(name.split()) for name in solved.user_names],
        "power (mW)": [*map(in_milliwatts, values["power_w"])],
        "power (dBm)": [f"{value:z.2f}" for value in to_db(values["power_w"] * 1000)],
        "SINR (dB)": [f"{value:z.2f}" for value in to_db(values["sinr"])],
        "SE (bit/s/Hz)": [f"{value:#.5g}" for value in values["se"]],
    }
    if "simulated_se" in values:
        intervals = zip(values["simulated_se_low"], values["simulated_se_high"], strict=True)
        columns["simulated SE (95%)"] = [f"{low:z.3f} to {high:z.3f}" for low, high in intervals]
    return _aligned(columns)


def _spread_table(values: Mapping[str, Any]) -> str:
    samples = {
        "min SE (bit/s/Hz)": values["min_se"],
        "at full power": values["full_power_se"].min(axis=1),
        "user power (mW)": values["power_w"] * 1000,
    }
    if "ap_power_w" in values:
        samples["AP load (mW)"] = values["ap_power_w"] * 1000
        samples["AP load (% of cap)"] = 100 * values["ap_power_w"] / values["ap_power_cap_w"]
    sends = values["se"] > 0  # a silent user has no ratio
    if "simulated_se" in values and sends.any():
        samples["simulated / closed-form SE"] = values["simulated_se"][sends] / values["se"][sends]
    columns = {
        name: [f"{np.quantile(sample, level):#.4g}" for sample in samples.values()]
        for name, level in SPREAD.items()
    }
    return _aligned({"": list(samples)} | columns)


def _aligned(columns: Mapping[str, Sequence[str]]) -> str:
    """The first column is set flush left, and the others flush right."""
    padded = []
    for index, (heading, cells) in enumerate(columns.items()):
        width = max(map(len, [heading, *cells]))
        padded.append([f"{cell:{'>' if index else '<'}{width}}" for cell in [heading, *cells]])
    return "\n".join("  ".join(row) for row in zip(*padded, strict=True))
