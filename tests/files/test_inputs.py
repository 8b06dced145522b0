"""A file of each kind that is easy to misread, through the command, the library and a study."""

import re
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree
from support.networks import DATA, EXPECTED, MUNICH
from support.studies import Folder

ONE, TEN = 1.442331, 1.491375
SIX_APS = 1.259878
INPUTS = DATA / "inputs"


@pytest.fixture(autouse=True)
def among_the_inputs(monkeypatch):
    monkeypatch.chdir(INPUTS)


@pytest.mark.parametrize(
    ("line", "min_se", "warning"),
    [
        ("samples-first.mat --axes realization,ap,user", TEN, None),
        ("users-first.npy --axes user,ap,realization", TEN, None),
        ("row-per-sample.csv --axes realization,ap:user --users 3", TEN, None),
        ("row-per-sample.csv --axes realization,ap:user --aps 8", TEN, None),
        ("rows-are-users.csv", ONE, None),
        ("rows-are-users.csv --transpose", ONE, None),
        ("mask.npz --variable gain --serving-variable mask", 1.320432, "--axes"),
        ("links.csv --unit loss-db", ONE, "'tx' is taken for the AP"),
        ("with-coordinates.csv --unit loss-db", ONE, "left out .*: x, y, remark"),
        ("named.csv --pilots named-pilots.csv --pilot-length 2", 1.315433, None),
        ("workspace.mat", ONE, None),
        ("struct.mat --variable net.gain", ONE, None),
        ("cells.mat", TEN, None),
        ("plain.h5", TEN, "--axes realization,ap,user confirms"),
        ("plain.h5 --variable train.gain --axes realization,ap,user", TEN, None),
        ("over-noise.npy --unit linear-over-noise", ONE, None),
        ("far-style.xlsx", ONE, None),
        ("links-decimal-comma.csv --unit loss-db", SIX_APS, None),
        ("links-letter-case.csv --unit loss-db", SIX_APS, "'RED' and 'red'"),
        ("scale-on-users.h5", 0.729011, None),
        ("scale-on-aps.h5", SIX_APS, None),
        ("soft.h5 --variable latest", SIX_APS, None),
        ("many-cells.mat --variable 'c{21}'", SIX_APS, None),
    ],
)
def test_the_right_answer(command, line, min_se, warning):
    result, told = command(line)
    assert_allclose(np.mean(result["min_se"]), min_se, rtol=1e-6)
    assert re.search(warning, told) if warning else told == ""


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("samples-first.mat", "10 APs, 8 users, 3 realizations; --axes"),
        ("row-per-sample.csv", "--axes realization,ap:user"),
        ("rows-are-users.csv --axes ap,user", "the file marks it as user"),
        ("over-noise.npy", "no radio link is this strong.* linear-over-noise"),
        ("over-noise.npy --unit linear --noise-power-w 1", "linear-over-noise"),
        ("named.csv --noise-power-dbm 92", "too low .* noise power is 92 dBm"),
        ("named.csv --max-power-dbm -70", "too low .* power is only -70 dBm"),
        ("named.csv --unit linear-over-noise", "too low .* may not be divided by the noise"),
    ],
)
def test_warnings(command, line, warning):
    result, told = command(line)
    assert result
    assert re.search(warning, told)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("struct.mat", r"xy_km \(8x2\), net.gain \(8x3\)"),
        ("workspace.mat --variable note", r"gain \(8x3\), note \(a string object\)"),
        ("formulas.xlsx", "C1 is a formula with no saved value"),
        ("unwritten.nc --unit db", "missing .AP 7"),
        ("cut-short.nc", "cut short"),
        ("first-link-empty.csv --unit loss-db", "row 2, column 3 holds ''"),
        ("virtual.h5", "gone.h5, which is missing"),
        ("no-fill.nc", "AP 4 to 5 .* never written"),
        ("pointer.mat", "Git LFS pointer"),
        ("named.csv --axes ap,user,user", "names 3 axes"),
        ("named.csv --axes ap,usr", "did you mean 'user'"),
        ("named.csv --axes ap,user --transpose", "not both"),
        ("named.csv --transpose", "labels say that rows are APs"),
        ("named.csv --users 4", "8 APs and 3 users"),
        ("row-per-sample.csv --axes realization,ap:user", "needs --users"),
        ("row-per-sample.csv --axes realization,ap:user --users 5", "24 entries"),
    ],
)
def test_refusals(command, line, error):
    result, told = command(line)
    assert result is None
    assert re.search(error, told)


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_networks_get_no_warning(command, name):
    path = MUNICH if name == "munich" else DATA / "reference" / f"{name}.csv"
    assert command(f"'{path}' --antennas {EXPECTED[name]['antennas']}").told == ""


def test_a_ray_tracer_s_list_of_receivers_is_one_ap():
    with pytest.warns(cellfree.InputWarning, match="left out|rows are users"):
        gains = cellfree.read_gains("receiver-list.txt", unit="loss-db")
    assert_allclose(-10 * np.log10(gains.gain), [[91.2, 97.5, 103.1, 88.4, 108.9, 99.3]])


@pytest.mark.parametrize("name", ["g.csv", "g.xlsx", "g.npy", "g.h5", "g.nc", "g.pt"])
def test_a_git_lfs_pointer_under_any_name(name, tmp_path):
    with pytest.raises(ValueError, match="Git LFS pointer"):
        cellfree.read_gains(shutil.copy("pointer.mat", tmp_path / name))


def test_the_library_warns_as_the_command_does():
    with pytest.warns(cellfree.InputWarning, match="--axes"):
        assert cellfree.read_gains("samples-first.mat").gain.shape == (3, 10, 8)
    with pytest.warns(cellfree.InputWarning, match="linear-over-noise"):
        cellfree.read_gains("over-noise.npy")


def test_a_study_reads_alike_and_warns_before_its_first_job(tmp_path):
    def experiment(**scenario):
        return {"figure": "comparison", "scenarios": [scenario]}

    experiments = {
        "flat": experiment(gain_file="row-per-sample.csv", axes="realization,ap:user", users=3),
        "mask": experiment(gain_file="mask.npz", variable="gain", serving_variable="mask"),
        "named": experiment(gain_file="named.csv", pilots_file="named-pilots.csv", pilot_length=2),
    }
    study = Folder.create(tmp_path, {"batch_size": 6, "experiments": experiments})
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    output = study.snakemake(*(f"results/{name}.nc" for name in experiments), "--cores", "2")
    assert re.match("WARNING: experiments.mask.*--axes", output)
    for name, min_se in {"flat": TEN, "mask": 1.320432, "named": 1.315433}.items():
        assert_allclose(study.results(name).min_se.mean(), min_se, rtol=1e-6)
