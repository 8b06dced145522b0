"""What each release promised to programs. Later ones may add to it, and take nothing away."""

import csv
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._cli.main import main
from cellfree.pipeline.plan import load_study
from support import interface
from support.releases import RELEASES, folder_of, recorded

PINNED = {release: recorded(release, "interface") for release in RELEASES}


def each(part):
    return [(release, name) for release in RELEASES for name in PINNED[release][part]]


def assert_accepts_the_same_calls(now, then):
    positional = [parameter for parameter in then if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [parameter for parameter in then if parameter not in now] == []
    added = [parameter for parameter in now if parameter not in then]
    assert all(len(parameter) == 3 or parameter[1].startswith("VAR") for parameter in added)


@pytest.mark.parametrize(("release", "name"), each("names"))
def test_names_and_signatures(release, name):
    now, then = interface.public_names()[name], PINNED[release]["names"][name]
    assert_accepts_the_same_calls(now["parameters"], then["parameters"])
    for member, parameters in then["members"].items():
        assert_accepts_the_same_calls(now["members"][member] or [], parameters or [])


@pytest.mark.parametrize(("release", "command"), each("flags"))
def test_flags(release, command):
    assert PINNED[release]["flags"][command].items() <= interface.flags()[command].items()


@pytest.mark.parametrize("release", RELEASES)
def test_json_keys_and_output_columns(release, tmp_path, capsys):
    gains, output = folder_of(release) / "study/gains.csv", tmp_path / "out.csv"
    assert main(["solve", str(gains), "--json", "--simulate", "100", "-o", str(output)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(PINNED[release]["json_keys"]) <= set(printed)
    assert set(PINNED[release]["about_keys"]) <= set(printed["about"])
    assert next(csv.reader(output.read_text().splitlines())) == PINNED[release]["output_columns"]


@pytest.mark.parametrize("release", RELEASES)
def test_config_keys_keep_their_defaults(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = {"aps": 4, "users": 2}
    bare = {"experiments": {"every-key": {"figure": "sweep", "scenarios": [scenario]}}}
    written_out = load_study(folder_of(release) / "every-key.yaml", {})
    left_out = load_study("none", bare)
    assert written_out.aggregate("every-key") == left_out.aggregate("every-key")
    assert written_out.figure("every-key") == left_out.figure("every-key")


@pytest.mark.parametrize(
    "case", [case for release in RELEASES for case in recorded(release, "streams")]
)
def test_a_seed_keeps_its_gains_and_pilots(case):
    """NumPy does not promise its streams. If this fails after an upgrade, restore the old draws."""
    network = cellfree.random_network(**case["arguments"])
    assert_allclose(network.gain, case["gain"], rtol=1e-11)
    real, imaginary = np.array(case["pilots"])
    assert_allclose(network.pilots, real + 1j * imaginary, rtol=1e-12)
