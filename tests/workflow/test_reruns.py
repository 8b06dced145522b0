"""Which jobs run after each kind of change."""

import shutil

import numpy as np
import pytest
import yaml

from support.networks import EXPECTED, MUNICH
from support.studies import assert_same_numbers

FINISH = {"aggregate": 1, "figure": 1}
FROM_OPTIMIZE = {"optimize": 2, **FINISH}
EVERYTHING = {"channels": 2, **FROM_OPTIMIZE}


def test_comments_key_order_and_spelling_change_nothing(study):
    study.config["experiments"]["small"] |= {
        "methods": ["APG"],
        "scenarios": [{"users": "5", "aps": 12.0, "antennas": 1}],
    }
    text = yaml.safe_dump(dict(reversed(study.config.items())), sort_keys=False)
    (study.path / "config.yaml").write_text(f"# A comment\n{text}")
    assert study.run() == {}


def test_style(study):
    study.config["style"]["font_size_pt"] = 10
    assert study.save().run() == {"figure": 1}


@pytest.mark.parametrize(
    ("module", "jobs"),
    [
        ("_cli/report.py", {}),
        ("_plots/canvas.py", {"figure": 1}),
        ("_uplink/methods/apg.py", FROM_OPTIMIZE),
        ("_uplink/receivers/optimal_weights.py", FROM_OPTIMIZE),
        ("_system_model/propagation.py", EVERYTHING),
    ],
)
def test_code(study, module, jobs):
    with (study.path / "cellfree" / module).open("a") as file:
        file.write("EDITED = True\n")
    assert study.run() == jobs


def test_the_core_s_sources(study):
    with (study.path / "cellfree/_native/src/exact.hpp").open("a") as file:
        file.write("// edited\n")
    assert study.run() == FROM_OPTIMIZE


def test_jobs_run_the_code_that_was_edited(study):
    module = study.path / "cellfree/_system_model/propagation.py"
    module.write_text(module.read_text().replace("SHADOWING_DB = 8.0", "SHADOWING_DB = 3.0"))
    before = study.results().min_se
    study.run()
    assert (study.results().min_se != before).all()


def test_more_realizations(study):
    before = study.results()
    study.experiment["realizations"] = 6
    assert study.save().run() == {"channels": 2, "optimize": 2, **FINISH}
    assert study.results().sizes["realization"] == 6
    assert_same_numbers(study.results().isel(realization=slice(3)), before)


def test_a_method_added(study):
    study.experiment["methods"].insert(0, "exact")
    assert study.save().run() == FROM_OPTIMIZE


@pytest.mark.parametrize(
    ("scenario", "jobs"),
    [({"aps": 9, "users": 7}, EVERYTHING), ({"aps": 12, "users": 5, "antennas": 2}, FROM_OPTIMIZE)],
)
def test_a_scenario_added(study, scenario, jobs):
    study.experiment["scenarios"].insert(0, scenario)
    assert study.save().run() == jobs


@pytest.mark.parametrize(
    ("change", "jobs"),
    [
        ({"solver": {"tolerance": "1e-6"}}, FROM_OPTIMIZE),
        ({"solver": {"tau": 5}}, FINISH),  # apg does not read it, but the dataset records it
        ({"system": {"pilot_length": 3, "shadowing_db": 4}}, EVERYTHING),
        ({"seed": 8}, EVERYTHING),
    ],
)
def test_settings(study, change, jobs):
    study.config |= change
    assert study.save().run() == jobs


def test_undoing_a_change_restores_the_numbers_without_solving(study):
    before = study.results()
    study.run("--config", "seed=8")
    assert (study.results().min_se != before.min_se).all()
    assert study.run() == FINISH
    assert_same_numbers(study.results(), before)


def test_nothing_goes_stale_without_snakemake_s_records(study):
    def rerun():
        shutil.rmtree(study.path / ".snakemake")
        return study.save().run()

    assert rerun() == {}
    study.config["style"]["dpi"] = 70
    assert rerun() == {"figure": 1}
    with (study.path / "cellfree/_uplink/methods/apg.py").open("a") as file:
        file.write("EDITED = True\n")
    assert rerun() == FROM_OPTIMIZE
    study.config["seed"] = 8
    assert rerun() == EVERYTHING


def test_a_dry_run_with_other_settings_and_deleted_batches_cost_nothing(study):
    study.snakemake("--dry-run", "--config", "seed=8")
    shutil.rmtree(study.path / "results/batches")
    assert study.run() == {}


def test_a_gain_file_is_solved_and_watched(study):
    munich = EXPECTED["munich"]
    shutil.copy(MUNICH, study.path / "my gains.csv")
    study.config["experiments"]["city"] = {
        "figure": "comparison",
        "scenarios": {
            "gain_file": "my gains.csv",
            "pilots_file": "examples/munich-pilots.csv",
            "pilot_length": munich["pilot_length"],
        },
    }
    jobs = {"channels": 1, "optimize": 1, **FINISH}
    assert study.save().run() == jobs
    city = study.results("city")
    assert (city.aps.item(), city.users.item()) == (64, 30)
    np.testing.assert_allclose(city.sinr, munich["max_min_sinr"], rtol=1e-6)

    np.savetxt(study.path / "my gains.csv", np.loadtxt(MUNICH, delimiter=",") / 10, delimiter=",")
    assert study.run() == jobs
    assert study.results("city").min_se < city.min_se
