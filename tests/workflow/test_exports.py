"""What leaves a study besides its dataset: pictures, their numbers, and tables."""

import shutil
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._own.reference import Reference
from cellfree._study import fingerprint
from cellfree.pipeline.plan import Study, load_study
from support.networks import ROOT
from support.studies import SMALL, Folder
from tools import gallery

NAME = "=50% <b> & $a_b$ (c\\"
MINE = """
def half(network):
    return network.power_cap_w / 2


def doubled(results):
    return 2 * results.min_se
"""
CONFIG = {
    "style": {"dpi": 60, "formats": ["eps", "svg"]},
    "experiments": {
        "small": {
            "figure": "box",
            "metric": "mine.py:doubled",
            "methods": ["exact", "mine.py:half"],
            "baseline": "exact",
            "names": {"mine.py:half": NAME},
            "realizations": 5,
            "scenarios": [{"aps": 8, "users": 3}],
        }
    },
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = Folder.create(tmp_path_factory.mktemp("exported") / "study", CONFIG)
    (folder.path / "mine.py").write_text(MINE)
    folder.run()
    return folder


def test_text_stays_text_in_embedded_fonts(exported):
    assert {path.name for path in exported.path.glob("figures/*")} == {"small.eps", "small.svg"}
    svg = ElementTree.parse(exported.path / "figures/small.svg")
    assert NAME in [each.text for each in svg.iterfind(".//{*}text")]
    assert "font-family: 'STIXGeneral'" in svg.find(".//{*}style").text
    eps = (exported.path / "figures/small.eps").read_bytes()
    assert b"/FontType 42" in eps
    assert b"/FontType 3" not in eps
    latex = (exported.path / "results/small.tex").read_text()
    assert r"=50\% \textless{}b\textgreater{} \& \$a\_b\$ (c\textbackslash{} &" in latex


def test_the_numbers_of_the_figure_and_of_the_summary(exported):
    doubled = 2 * exported.results().min_se[0].to_numpy()
    numbers = pd.read_csv(exported.path / "results/small.figure.csv")
    assert list(numbers.method) == ["exact", "mine.py:half"]
    assert_allclose(numbers[["q1", "median", "q3"]].T, np.quantile(doubled, [0.25, 0.5, 0.75], 1))
    summary = pd.read_csv(exported.path / "results/small.csv")
    assert_allclose(summary.difference, [0, np.mean(doubled[1] - doubled[0])])
    assert list(summary.win_share) == [0, 0]


def test_edits_solve_nothing_and_reach_the_notebook(exported, tmp_path):
    study = exported.copy_to(tmp_path / "study")
    (study.path / "mine.py").write_text(MINE.replace("2 * results", "3 * results"))
    assert study.run() == {"aggregate": 1, "figure": 1}
    median = pd.read_csv(study.path / "results/small.figure.csv")["median"]
    assert_allclose(median, 3 * study.results().min_se[0].median("realization"))
    study.experiment["title"] = "Newer"
    assert study.save().run() == {"figure": 1}
    figure = cellfree.plot(study.results())
    assert (figure.get_suptitle(), figure.axes[0].get_ylabel()) == ("Newer", "Doubled")

    copied = cellfree.open_results(shutil.copy(study.path / "results/small.nc", tmp_path))
    assert cellfree.plot(copied, metric="se").axes[0].get_ylabel() == "Per-user SE (bit/s/Hz)"


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("return 3", "return 4", False),
        ("SCALE = 1", "SCALE = 2", True),
        ("return 2", "return 5", True),
        ("\ndef unused", "\ndef added():\n    pass\n\n\ndef unused", False),
    ],
)
@pytest.mark.parametrize("call", ["helper()", "globals()['hel' + 'per']()"])
def test_a_function_s_digest_covers_what_it_can_reach(tmp_path, call, old, new, matters):
    path = tmp_path / "mine.py"
    text = f"SCALE = 1\n\ndef f():\n    return {call}\n\ndef helper():\n    return 2\n"
    text += "\ndef unused():\n    return 3\n"
    digests = set()
    for source in (text, text.replace(old, new)):
        path.write_text(source)
        digests.add(fingerprint.of_function(Reference(str(path), "f")))
    assert (len(digests) == 2) == (matters or "globals" in call)


def test_without_a_figure_there_is_just_the_dataset(tmp_path):
    config = {"experiments": {"small": {"realizations": 2, "scenarios": [{"aps": 4, "users": 2}]}}}
    study = Folder.create(tmp_path / "study", config)
    assert study.run() == {"channels": 1, "optimize": 1, "aggregate": 1}
    assert {path.name for path in study.path.glob("results/*.*")} == {"small.nc", "small.csv"}
    study.snakemake("--report", "report.html")
    assert "System Message" not in (study.path / "report.html").read_text(encoding="utf-8")


def test_the_tables_have_the_words_of_the_figure(tmp_path):
    entry = {
        "figure": "runtime",
        "math": True,
        "throughput": True,
        "baseline": "exact",
        "methods": ["exact", "full-power", "mine.py:half"],
        "names": {"exact": "ours", "full-power": "ours", "half": "$P/2$", "min_se": "Worst SE"},
        "realizations": 2,
        "scenarios": [{"aps": 4, "users": 2, "serving_aps": [2, None]}],
    }
    study = Folder.create(tmp_path / "study", {"experiments": {"small": entry}})
    (study.path / "mine.py").write_text(MINE)
    study.run()
    times = (study.path / "results/small.table.tex").read_text()
    assert "Serving APs per user & ours (s) & ours (2) (s) & $P/2$ (s)" in times
    assert "\nall & " in times
    summary = (study.path / "results/small.tex").read_text()
    assert "& Mean worst throughput &" in summary
    assert "compare the worst throughput with that of ours" in summary


def test_earlier_rules_are_asked_only_for_the_files_that_they_know(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = load_study("none", SMALL | {"style": {"formats": ["svg"]}})
    assert study.outputs("small")[2:] == ["figures/small.pdf", "figures/small.png"]
    assert "figures/small.svg" in study.figure("small").task["files"]


def test_a_name_warns_only_if_it_matches_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scenarios = [{"aps": [4, 8], "users": 2, "combining": ["mr", "local-mmse"]}]
    names = {"4 APs, MR": "a", "local MMSE": "b", "8": "c", "gp": "d"}
    experiments = {
        "a": {"figure": "cdf", "names": names, "scenarios": scenarios},
        "b": {"figure": "cdf", "methods": "apg", "scenarios": scenarios},
    }
    load_study("none", {"style": {"names": {"apg": "e", "agp": "f"}}, "experiments": experiments})
    assert [line.partition(" matches")[0] for line in capsys.readouterr().err.splitlines()] == [
        "WARNING: experiments.a.names: 'gp'",
        "WARNING: style.names: 'agp'",
    ]


@pytest.mark.parametrize(("free_gb", "warns"), [(3, True), (4, False)])
def test_a_study_warns_before_it_fills_the_disk(tmp_path, monkeypatch, capsys, free_gb, warns):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_gb * 1e9))
    # 1.6 GB of gains, in the batches and again in the dataset.
    entry = {"store": ["gain"], "realizations": 10_000, "scenarios": [{"aps": 1000, "users": 20}]}
    study = Study({"experiments": {"big": entry}})
    folder = (
        study.aggregate("big").inputs[0].removeprefix("results/batches/big/").rpartition("/")[0]
    )
    study.optimize("big", folder, "0", "1")
    assert ("will write about 3.2 GB" in capsys.readouterr().err) == warns


def test_the_gallery_is_in_step():
    assert gallery.PAGE.read_text(encoding="utf-8") == gallery.page(), "run `make gallery`"
    assert {path.stem for path in (ROOT / "docs/gallery").iterdir()} == set(gallery.entries())
