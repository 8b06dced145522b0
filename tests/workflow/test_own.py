"""Studies with the user's code, positions, targets and stored networks."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._base import progress
from cellfree._cli.run import PROGRESS
from cellfree._study.config_file import read_yaml
from cellfree.pipeline._task import progressing
from cellfree.pipeline.plan import Study
from support.networks import CAMPUS_XY, DATA, ROOT
from support.studies import Folder

MINE = """
from helper import SHARE


def mine(network, rng, scale=1.0):
    return network.power_cap_w * scale * SHARE * rng.uniform(0.5, 1, network.users)
"""
FINISH = {"aggregate": 1, "figure": 1}


@pytest.mark.skipif(os.name == "nt", reason="it types the files in a Unix shell")
def test_the_tutorial_as_printed(tmp_path):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
    destinations, lines = iter(["mine.py", "config.yaml", "look.py"]), []
    for language, text in blocks:
        lines.append(text if language == "sh" else f"cat >{next(destinations)} <<'END'\n{text}END")
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["sh", "-ec", "\n".join([*lines, "python look.py"])],
        cwd=tmp_path,
        env=os.environ | {"PATH": search_path},
        check=True,
    )

    study = tmp_path / "my-study"
    assert (study / "figures/mine.png").exists()
    assert (study / "cdf.pdf").exists()
    for name in ("mine.py", "config.yaml"):
        assert (study / name).read_text() == (ROOT / "examples/own-method" / name).read_text()
    min_se = cellfree.open_results(study / "results/mine.nc").min_se
    optimum, mine, full_power = min_se.transpose("method", ...).to_numpy()
    assert (mine < optimum).all()
    assert_allclose(mine[0], full_power[0])  # the exponent 0


def test_an_edit_runs_only_the_jobs_of_that_code(study):
    def edit(name, old, new):
        (study.path / name).write_text((study.path / name).read_text().replace(old, new))

    def powers():
        return study.results().power_w.sel(algorithm="mine.py:mine").to_numpy()

    (study.path / "mine.py").write_text(MINE)
    (study.path / "helper.py").write_text("SHARE = 1.0\n")
    study.experiment["methods"].append("mine.py:mine")
    own_jobs = {"optimize": 2, **FINISH}
    assert study.save().run() == own_jobs
    first, digests = powers(), json.loads(study.results().attrs["code"])
    assert study.run() == {}

    edit("helper.py", "1.0", "0.5")
    assert study.run() == own_jobs
    assert_allclose(powers(), first / 2)
    assert json.loads(study.results().attrs["code"]) != digests
    edit("mine.py", "scale=1.0", "scale=0.5")
    assert study.run() == own_jobs
    assert_allclose(powers(), first / 4)
    study.config["solver"] = {"options": {"scale": 2}}
    assert study.save().run() == own_jobs
    assert_allclose(powers(), first)


def test_a_module_that_is_found_only_at_run_time_is_watched(study):
    def run_with(share):
        (study.path / "src/model.py").write_text(f"SHARE = {share}\n")
        jobs = study.run("results/small.nc")
        assert_allclose(study.results().power_w, 0.2 * share)
        return jobs

    (study.path / "src").mkdir()
    (study.path / "mine.py").write_text(
        "import sys\n"
        "sys.path.insert(0, 'src')\n"
        "def mine(network):\n"
        "    import model\n"
        "    return network.power_cap_w * model.SHARE\n"
    )
    study.experiment.update({"methods": ["mine.py:mine"], "realizations": 2})
    study.save()
    assert run_with(0.5) == {"optimize": 1, "aggregate": 1}
    assert run_with(0.5) == {}
    assert run_with(0.25) == {"optimize": 1, "aggregate": 1}
    assert "src/model.py" in json.loads(study.results().attrs["code"])
    assert run_with(0.5) == {"aggregate": 1}
    shutil.rmtree(study.path / "results/batches")
    assert run_with(0.125) == {"channels": 1, "optimize": 1, "aggregate": 1}


def test_a_file_is_loaded_once_per_job_and_a_model_that_an_option_names_is_watched(study):
    (study.path / "mine.py").write_text(
        "from pathlib import Path\n"
        "left_open = open('loads.txt', 'a')\n"
        "left_open.write('x')\n"
        "def mine(network, model):\n"
        "    return network.power_cap_w * float(Path(model).read_text())\n"
    )
    study.experiment["methods"].append("mine.py:mine")
    study.config["solver"] = {"options": {"model": "model.txt"}}
    for runs, share in enumerate((0.5, 0.25), start=1):
        (study.path / "model.txt").write_text(str(share))
        assert study.save().run() == {"optimize": 2, **FINISH}
        assert_allclose(study.results().power_w.sel(algorithm="mine.py:mine"), 0.2 * share)
        assert (study.path / "loads.txt").read_text() == "xx" * runs


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", ['mine.py", line 2, in mine', "ZeroDivisionError"]),
        ("return network.max_power_w", ["mine.py:mine", "user 0", "realization", "split_power"]),
    ],
)
def test_a_fault_in_own_code_is_explained(study, body, words):
    (study.path / "mine.py").write_text(f"def mine(network):\n    {body}\n")
    study.experiment["methods"] = ["mine.py:mine"]
    study.config["system"]["antennas"] = 2
    output = study.save().command("run", succeeds=False)
    assert [word for word in words if word not in output] == []


def test_stored_networks_are_those_that_were_solved(study):
    study.experiment.update(
        store=["gain", "pilots", "serving", "weights", "positions"],
        methods=["exact", "full-power"],
        scenarios=[{"aps": 12, "users": 5, "serving_aps": 4}, {"aps": 7, "users": 6}],
    )
    study.save().run()
    cell = study.results().isel(scenario=0, realization=2, user=slice(5))
    network = cellfree.random_network(12, 5, 7, realization=2, pilot_length=3, serving_aps=4)
    for name in ("gain", "pilots", "serving", "ap_xy_m", "user_xy_m"):
        assert_array_equal(cell[name], getattr(network, name), name)
    assert_allclose(cell.weights.sel(algorithm="exact"), cellfree.solve(network).weights)
    assert study.results().gain.isel(scenario=1, ap=slice(7, None)).isnull().all()


def test_fixed_aps_with_random_users_on_a_map(study):
    shutil.copy(DATA / "reference/campus-aps.csv", study.path / "aps.csv")
    study.experiment.update(
        {"figure": "map", "scenarios": [{"ap_positions": "aps.csv", "users": 5}]}
    )
    study.save().run()
    results = study.results().isel(scenario=0)
    assert (results.ap_xy_m.to_numpy() == CAMPUS_XY[0][:, :2]).all()
    assert len(np.unique(results.user_xy_m)) == results.user_xy_m.size
    network = cellfree.place_network(CAMPUS_XY[0], 5, 7, realization=1, pilot_length=3)
    assert_allclose(results.min_se[0, 1], cellfree.solve(network, "apg").min_se)


def test_infeasible_networks_are_flagged_and_counted(study):
    networks = (cellfree.random_network(12, 5, 7, realization=n, pilot_length=3) for n in range(3))
    optima = np.array([cellfree.solve(network).min_se for network in networks])
    target = float(np.sort(optima)[:2].mean())
    study.experiment.update({"methods": ["min-power"], "metric": "feasible"})
    study.config["solver"] = {"target_se": target}
    assert "1 of 3 solves in experiment small cannot meet" in study.save().command("run")
    assert_array_equal(study.results().feasible.squeeze(), optima > target)
    row = pd.read_csv(study.path / "results/small.csv").iloc[0]
    assert (row.infeasible, row.feasible_share) == (1, pytest.approx(2 / 3))


def test_the_summary_s_metrics(study):
    study.experiment.update({"methods": ["full-power"], "throughput": True})
    study.save().run()
    se, row = study.results().se.squeeze(), pd.read_csv(study.path / "results/small.csv").iloc[0]
    assert_allclose(row.se_5th, np.quantile(se, 0.05))
    assert_allclose(row.mean_sum_se, se.sum("user").mean())
    assert row.mean_sum_se_ci95_low < row.mean_sum_se < row.mean_sum_se_ci95_high
    assert_allclose(row.mean_sum_throughput_mbps, 20 * row.mean_sum_se)
    assert_allclose(row.mean_power_w, 0.2)


def test_the_training_set_has_few_jobs_and_trains(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = read_yaml(ROOT / "examples/training-set/config.yaml")
    assert len(Study(config).aggregate("training").inputs) <= 10

    config["experiments"]["training"]["realizations"] = 50
    study = Folder.create(tmp_path / "study", config)
    study.run()
    results = study.results("training").squeeze()
    again = cellfree.solve_many(results.gain, pilots=results.pilots, pilot_length=3)
    assert_allclose(again.power_w, results.power_w, rtol=1e-9)


def test_a_job_says_that_its_progress_is_its_own(monkeypatch, capsys):
    monkeypatch.setattr(progress, "FIRST_LINE_AFTER_S", 0)
    list(progressing({"description": "experiment a, scenario b", "start": 6, "stop": 8}, "ab"))
    line = PROGRESS.match(capsys.readouterr().err)
    assert line.groups() == ("a", "in this job, 1 of 2 realizations done, about 0 s left")
