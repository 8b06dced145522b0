import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._study.config_file import read_yaml
from support.networks import ROOT
from support.studies import Folder, assert_same_numbers

LABEL = "_50% of $a_b$ & #1"
SHELL_LABEL = 'it\'s `false` $(false) {x} \\ "é"'


def test_a_dataset_holds_what_the_library_gives(study):
    study.experiment["methods"] = ["exact", "full-power"]
    study.experiment["scenarios"] = [{"aps": 12, "users": [5, 2], "area_side_m": [500, 1000]}]
    study.save().run()
    dataset = study.results()
    assert dict(dataset.sizes) == {"scenario": 4, "method": 2, "realization": 3, "user": 5}
    assert_array_equal(dataset.users, [5, 5, 2, 2])
    assert_array_equal(dataset.area_side_m, [500, 1000, 500, 1000])
    assert all({"units", "long_name"} <= set(array.attrs) for array in dataset.values())
    assert dataset.attrs["seed"] == 7
    assert json.loads(dataset.attrs["settings"])[2]["pilot_length"] == 3
    assert dataset.attrs["backend"].startswith(cellfree.backend())
    assert json.loads(dataset.attrs["versions"])["numpy"] == np.__version__

    for scenario, (users, side_m) in {0: (5, 500), 3: (2, 1000)}.items():
        network = cellfree.random_network(
            12, users, 7, realization=2, pilot_length=3, area_side_m=side_m
        )
        cell = dataset.isel(scenario=scenario, method=0, realization=2)
        assert_allclose(cell.power_w[:users], cellfree.solve(network).power_w, rtol=1e-9)
        assert cell.power_w[users:].isnull().all()
    summary = pd.read_csv(study.path / "results/small.csv")
    assert_allclose(summary.mean_min_se, dataset.min_se.mean("realization").to_numpy().ravel())


def test_a_task_reaches_its_job_intact_however_long(study):
    scenario = {"aps": 12, "users": 5, "label": SHELL_LABEL, "tau": list(range(1, 301))}
    study.experiment["scenarios"] = [scenario]
    study.save().run("results/small.nc")
    assert list(study.results().label) == [SHELL_LABEL] * 300


def test_numbers_do_not_depend_on_cores_threads_or_batches(study, tmp_path):
    study.experiment["scenarios"] = [{"aps": 700, "users": 60}]  # large enough for BLAS threads
    study.save().snakemake("results/small.nc", "--cores", "2", "--set-threads", "optimize=2")
    other = Folder.create(tmp_path / "other", study.config | {"batch_size": 1})
    other.snakemake("results/small.nc", "--cores", "1")
    assert_same_numbers(study.results(), other.results())


@pytest.fixture(scope="module")
def miniature(tmp_path_factory):
    """The shipped config, with every network shrunk."""
    config = read_yaml(ROOT / "config.yaml")
    config["style"]["dpi"] = 60
    for experiment in config["experiments"].values():
        experiment["realizations"] = 2
        del experiment["scenarios"][2:]
        for scenario in experiment["scenarios"]:
            scenario |= {
                key: value[:2] for key, value in scenario.items() if isinstance(value, list)
            }
            scenario |= {"aps": 12, "users": 20 if len(experiment["methods"]) > 4 else 4}
            scenario |= {key: 100 for key in scenario if key.endswith("_blocks")}
    config["experiments"]["runtime"]["scenarios"] = [{"aps": 12, "users": 4, "label": LABEL}]
    return Folder.create(tmp_path_factory.mktemp("miniature") / "study", config)


def test_the_shipped_study_in_miniature(miniature):
    def figures():
        return {path.stem for path in miniature.path.glob("figures/*.pdf")}

    output = miniature.snakemake("--cores", "2")
    assert figures() == {"convergence", "runtime", "cdf", "antennas"}
    assert re.findall(r"localrule optimize_timed:.*?threads: (\d+)", output, re.S) == ["2"] * 3
    pdf = (miniature.path / "figures/cdf.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert pd.read_csv(miniature.path / "results/runtime.table.csv").Scenario[0] == LABEL
    latex = (miniature.path / "results/runtime.table.tex").read_text()
    assert r"\_50\% of \$a\_b\$ \& \#1 & 12 &" in latex

    miniature.run("power-cap")
    assert len(figures()) == 5
    miniature.run("extras")
    assert figures() == set(miniature.config["experiments"])
    assert "not run: `cdf` has 0 scenarios" in (miniature.path / "results/claims.md").read_text()

    miniature.snakemake("all", "extras", "--report", "report.html")
    report = (miniature.path / "report.html").read_text()
    for experiment in miniature.config["experiments"].values():
        assert experiment["caption"][:30] in report
    assert "runtime.table.html" in report
    assert "System Message" not in report
    page = (miniature.path / "results/report/runtime.summary.html").read_text()
    assert f"<td>{html.escape(LABEL)}</td>" in page


def test_a_caption_stays_text_in_the_report(study):
    study.experiment["caption"] = "a < b & {c}</script><b>bold</b>\u2028.. note:: aside"
    study.save().run()
    study.snakemake("--report", "report.html")
    report = (study.path / "report.html").read_text(encoding="utf-8")
    assert "<b>bold" not in report
    escaped = "a &lt; b &amp; {c}&lt;/script&gt;&lt;b&gt;bold&lt;/b&gt; .. note:: aside"
    assert f"<p>{escaped}</p>" in report


def test_lint_has_only_the_hint_that_the_docs_explain(finished):
    hints = re.findall(r"^ +\* (.*):$", finished.snakemake("--lint", succeeds=False), re.M)
    assert set(hints) == {
        "Specify a conda environment or container for each rule.",
    }


def test_a_study_mixes_directions_and_sizes_on_the_same_networks(study):
    scenario = {
        "aps": [6, 12],
        "users": 5,
        "direction": ["uplink", "downlink"],
        "max_ap_power_w": 1,
    }
    study.experiment.update(
        methods=["exact", "full-power"], store=["gain", "link_power"], scenarios=[scenario]
    )
    study.save().run()
    dataset = study.results()
    assert list(dataset.direction) == ["uplink", "downlink"] * 2
    assert dataset.gain[0].variable.equals(dataset.gain[1].variable)
    assert dataset.ap_power_w.dims == ("scenario", "method", "realization", "ap")
    for name in ("ap_power_w", "ap_power_cap_w", "link_power_w"):
        assert dataset[name][::2].isnull().all()
        assert dataset[name][1].isel(ap=slice(6, None)).isnull().all()
    assert (dataset.ap_power_cap_w[3] == 1).all()
    assert_allclose(dataset.ap_power_w[3].sel(algorithm="full-power"), 1)

    network = cellfree.random_network(
        6, 5, 7, realization=2, pilot_length=3, direction="downlink", max_ap_power_w=1
    )
    cell = dataset.isel(scenario=1, method=0, realization=2, ap=slice(6))
    assert_allclose(cell.link_power_w, cellfree.solve(network).link_power_w, rtol=1e-9)
    assert_allclose(cell.ap_power_w, cell.link_power_w.sum("user"))
