"""Stored powers and batched methods in a study."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._read import arranged
from cellfree._scenario.memo import Memo
from cellfree._scenario.open_gains import Sources
from cellfree._scenario.scenario import Scenario
from cellfree._study.config import ConfigError
from cellfree.pipeline._places import CACHE
from cellfree.pipeline.plan import Study, load_study
from support.studies import Folder

POWER_W = np.random.default_rng(2).uniform(0.02, 0.2, (4, 3))
SCENARIO = {"aps": 5, "users": 3}
MINE = """
import time

import cellfree

@cellfree.batched
def model(networks, realization):
    with open(f"called for {realization.tolist()}", "x"):
        time.sleep(0.3)
    return networks.power_cap_w / (1 + realization[:, None])
"""


def config(*methods, **scenario):
    entry = {"methods": list(methods), "realizations": 4, "scenarios": [SCENARIO | scenario]}
    return {"seed": 5, "batch_size": 3, "experiments": {"small": entry}}


def test_a_file_and_a_batched_method_beside_the_optimum(tmp_path):
    stored = {"name": "GNN", "powers_file": "gnn.csv", "over_cap": "clip"}
    study = Folder.create(tmp_path / "study", config("exact", stored, "mine.py:model"))
    (study.path / "mine.py").write_text(MINE)
    np.savetxt(study.path / "gnn.csv", POWER_W.T * 1000, header="power (mW)")
    assert study.run() == {"channels": 2, "optimize": 6, "aggregate": 1}
    results = study.results().isel(scenario=0)
    exact, gnn, model = (results.isel(method=at) for at in range(3))
    for at in range(4):
        network = cellfree.random_network(5, 3, 5, realization=at)
        assert_allclose(gnn.sinr[at], cellfree.sinr(network, POWER_W[at]))
    assert_allclose(gnn.gap, exact.sinr.min("user") / gnn.sinr.min("user") - 1, rtol=1e-5)
    calls = sorted(path.name for path in study.path.glob("called*"))
    assert calls == ["called for [0, 1, 2]", "called for [3]"]
    assert_allclose(model.power_w[:, 0], 0.2 / np.arange(1, 5))
    assert (model.seconds >= [0.1, 0.1, 0.1, 0.3]).all()

    np.savetxt(study.path / "gnn.csv", POWER_W * 2, header="power (W)")
    assert study.run() == {"optimize": 2, "aggregate": 1}
    results = study.results().isel(scenario=0)
    assert_allclose(results.power_w[1], np.minimum(POWER_W * 2, 0.2))
    assert_array_equal(results.powers_over_cap, [[0] * 4, (POWER_W > 0.1).sum(axis=1), [0] * 4])


@pytest.mark.parametrize(
    ("method", "scenario", "reason"),
    [
        ({"method": "exact"}, {}, r"methods\[0\]: stored powers .* take no method"),
        ({}, {"users": [3, 6]}, r"scenarios\[0\]: p.npy: the shape \(4, 3\) does not fit 6 users"),
        ({}, {"users": 4}, "powers for 3 realizations, but there are 4"),
        ({}, {"max_power_w": 0.1}, f"{(POWER_W > 0.1).sum()} of 12 powers exceed their cap"),
        ({}, {"powers_file": "p.npy"}, "it belongs in an entry of an experiment's methods"),
    ],
)
def test_what_cannot_be_scored_is_refused_before_any_job(here, method, scenario, reason):
    np.save("p.npy", POWER_W)
    with pytest.raises(ConfigError, match=reason):
        Study(config({"powers_file": "p.npy"} | method, **scenario))


@pytest.mark.parametrize(("name", "save"), [("p.npy", np.save), ("p.txt", np.savetxt)])
def test_a_job_reads_only_its_part(here, monkeypatch, name, save):
    save(name, POWER_W)
    given = SCENARIO | {"powers_file": name, "powers_unit": "w"}
    Scenario(given, Sources(Memo(here / "cache"))).solver.powers.checked_for(4)

    def counting(self, axis, steps, values_at_once):
        read.extend(steps)
        return along(self, axis, steps, values_at_once)

    read, along = [], arranged.Arranged._along
    monkeypatch.setattr(arranged.Arranged, "_along", counting)
    powers = Scenario(given, Sources(Memo(here / "cache"))).solver.powers
    assert_array_equal(list(powers.each(range(1, 3))), POWER_W[1:3])
    assert read == ([1, 2] if name == "p.npy" else [])  # a text is parsed once, for all jobs


@pytest.mark.parametrize(
    ("edited", "suffix"), [("_read/powers.py", ".npy"), ("_scenario/companions.py", ".json")]
)
def test_an_edited_reader_reads_its_files_again(tmp_path, edited, suffix):
    content = config({"powers_file": "p.txt", "powers_unit": "w"}, pilots_file="pilots.npy")
    study = Folder.create(tmp_path / "study", content, with_source=True)
    np.savetxt(study.path / "p.txt", POWER_W)
    np.save(study.path / "pilots.npy", [0, 1, 1])
    counts = []
    for _ in range(2):
        study.snakemake("--dry-run", PYTHONPATH=str(study.path))
        counts.append(len(list((study.path / CACHE / "files").glob(f"*{suffix}"))))
        with (study.path / "cellfree" / edited).open("a") as source:
            source.write("# edited\n")
    assert counts[1] > counts[0] > 0


def test_one_file_on_different_gains_is_pointed_out(here, capsys):
    np.save("gnn.npy", POWER_W)
    stored = {"name": "GNN", "powers_file": "gnn.npy", "powers_unit": "w"}
    load_study("none", config(stored, noise_figure_db=[5, 6]))
    assert not capsys.readouterr().err
    load_study("none", config(stored, aps=[5, 6]))
    assert "gnn.npy" in capsys.readouterr().err


def test_guessed_pilots_are_pointed_out(here, capsys):
    np.save("gnn.npy", POWER_W)
    np.save("g.npy", [cellfree.random_network(5, 3, realization=at).gain for at in range(4)])
    content = config({"powers_file": "gnn.npy", "powers_unit": "w"})
    content["experiments"]["small"]["scenarios"] = [{"gain_file": "g.npy", "pilot_length": 2}]
    load_study("none", content)
    assert "gnn.npy: 3 users share 2 pilots, and who shares is guessed" in capsys.readouterr().err


def test_a_model_in_a_default_argument_is_watched(here):
    (here / "mine.py").write_text("def f(network, model='w.txt'):\n    return network.power_cap_w")
    planned = []
    for content in ("1", "1", "22"):
        (here / "w.txt").write_text(content)
        planned.append(Study(config("mine.py:f")).aggregate("small"))
    assert planned[0] == planned[1] != planned[2]


def test_a_long_option_is_text_unless_it_is_the_path_of_a_file(here):
    (here / "mine.py").write_text("def f(network, note, model): ...")
    model = here / ("a" * 200) / ("b" * 200)
    model.parent.mkdir()
    model.touch()
    options = {"note": "学" * 100, "model": str(model)}
    task = Study(config("mine.py:f", options=options)).aggregate("small").task
    assert list(task["own_code"]) == ["mine.py:f", str(model)]
