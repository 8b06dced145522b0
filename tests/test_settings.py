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
    path: re.sub(r"from \S+ import", "", path.read_text())  # a module may be named as a setting is
    for path in (ROOT / "cellfree").rglob("*.py")
    if path.relative_to(ROOT).parts[1] not in SOLVERS
}
# These are also the sizes of arrays, attributes of a network, variables of a dataset, everyday
# words or matplotlib's own, so a count says nothing.
WORDS = {
    *("aps", "users", "antennas", "pilot_length", "noise_power_w", "realizations", "seed"),
    *("weights", "methods", "label", "figure", "title", "caption", "x", "optional", "axes"),
    *("unit", "variable", "transpose", "decimal", "encoding", "propagation", "combining", "tau"),
    *("math", "metric", "names", "options", "store", "throughput", "tolerance"),
    *("dpi", "xlabel", "ylabel", "ylim", "blocked", "direction"),
    *("baseline", "color", "dash", "formats", "legend", "panel", "y"),
    *("max_ap_power_w", "rician_factor", "se_bound"),
}


@pytest.mark.parametrize("name", sorted(SETTINGS.keys() - WORDS))
def test_outside_the_solvers_a_setting_is_spelt_out_in_at_most_four_files(name):
    files = [path.name for path, text in SOURCES.items() if re.search(rf"\b{name}\b", text)]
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
