"""What follows from the declarations of the settings."""

import inspect
import re

import pytest

import cellfree
from cellfree._cli.flags import GROUPS
from cellfree._plots.kinds import KINDS
from cellfree._settings.declared import SETTINGS
from support.networks import ROOT
from tools import config_tables

# These compute with the settings, in each direction. All other code only passes them on.
SOLVERS = {"_control", "_uplink", "_downlink", "_solving", "differentiable"}
SOURCES = {
    path: path.read_text(encoding="utf-8")
    for path in (ROOT / "cellfree").rglob("*.py")
    if path.relative_to(ROOT).parts[1] not in SOLVERS
}
# These are also everyday words, modules, attributes of a network or matplotlib's own. So they
# count only where they stand in quotes, as a key.
WORDS = {
    *("variable", "axes", "decimal", "encoding", "blocked", "gain_file", "store", "optional"),
    *("dash", "panel", "legend", "title", "caption", "xlabel", "ylabel", "ylim"),
    *("max_ap_power_w", "rician_factor"),
}
# Even as keys these are in more files: they also name dimensions, variables, columns, or parts of
# a job's task, or several layers act on them.
UNGUARDED = {
    *("aps", "users", "antennas", "realizations", "seed", "pilot_length", "noise_power_w"),
    *("direction", "propagation", "combining", "se_bound", "weights", "unit", "transpose"),
    *("options", "methods", "label", "throughput", "figure", "metric", "baseline", "names"),
    *("x", "y", "color", "math", "formats"),
}


@pytest.mark.parametrize("name", sorted(SETTINGS.keys() - UNGUARDED))
def test_outside_the_solvers_a_setting_is_spelt_out_in_at_most_four_files(name):
    pattern = f"[\"']{name}[\"']" if name in WORDS else rf"\b{name}\b"
    files = [path.name for path, text in SOURCES.items() if re.search(pattern, text)]
    assert len(files) <= 4, files


def test_the_manual_is_in_step():
    manual = config_tables.MANUAL.read_text(encoding="utf-8")
    assert manual == config_tables.renewed(manual), "run `make docs`"
    assert [key for key in [*SETTINGS, *KINDS] if f"`{key}`" not in manual] == []


def test_signatures_have_the_declared_defaults():
    functions = (cellfree.Network, cellfree.solve, cellfree.thermal_noise_w, cellfree.read_gains)
    for function in functions:
        for name, parameter in inspect.signature(function).parameters.items():
            if name in SETTINGS.keys() - {"pilot_length", "noise_power_w"}:
                assert parameter.default == SETTINGS[name].default, name


def test_every_setting_of_a_stored_network_has_a_flag():
    flags = {name for members in GROUPS.values() for name in members}
    stage_two = {name for name, setting in SETTINGS.items() if setting.group.stage == "optimize"}
    assert stage_two <= flags


def test_an_option_that_says_no_is_false():
    typed = {"a": "no", "b": "Off", "c": "yes", "d": "north"}
    assert SETTINGS["options"].parse(typed) == {"a": False, "b": False, "c": True, "d": "north"}
