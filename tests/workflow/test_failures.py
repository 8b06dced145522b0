import os
import re
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest
from numpy.testing import assert_allclose

from support.studies import SNAKEMAKE, Folder, assert_same_numbers

OF_FIGURE = "figures/small.pdf, figures/small.png, results/small.figure.csv, results/small.tex"
ALL_FILES = f"results/small.nc, results/small.csv, {OF_FIGURE}"
ENDLESS = """\
import pathlib
import time

def method(network):
    started = pathlib.Path("started")
    if not started.exists():
        started.touch()
        time.sleep(600)
    return network.power_cap_w
"""


@pytest.mark.skipif(os.name == "nt", reason="it kills a process group")
def test_a_killed_run_resumes_and_keeps_its_finished_batches(tmp_path):
    study = Folder.create(tmp_path / "killed")
    study.experiment["realizations"] = 16
    process = study.save().start("--cores", "2")
    finished = []
    for line in process.stdout:
        if "(Rule: optimize)" in line:
            finished.append(line)
        if len(finished) >= 3 and "localrule" in line:
            break
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        assert f"may still be going (process {process.pid} " in study.command("run", succeeds=False)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (study.path / "results/small.nc").exists()
    kept = {path: path.stat().st_mtime_ns for path in study.path.glob("results/**/*.npz")}

    assert "An earlier run was killed" in study.command("run", "--cores", "2")
    log = (study.path / "logs/snakemake.log").read_text()
    assert log.count("(Rule: optimize)") <= 8 - len(finished)
    assert not list(study.path.glob(".snakemake/cellfree/runs/*"))
    assert sum(path.stat().st_mtime_ns == then for path, then in kept.items()) >= len(finished)
    assert not list(study.path.glob("results/**/*.part"))

    undisturbed = Folder.create(tmp_path / "undisturbed", study.config | {"batch_size": 16})
    undisturbed.run("results/small.nc")
    assert_same_numbers(study.results(), undisturbed.results())


@pytest.fixture
def busy(tmp_path):
    """`cellfree run` as a script's background job, in the middle of a job in the folder `study`."""
    study = Folder.create(tmp_path / "study")
    (study.path / "endless.py").write_text(ENDLESS)
    study.experiment.update(methods=["endless.py:method"], realizations=1)
    study.save()
    with subprocess.Popen(
        [SNAKEMAKE.with_name("cellfree"), "run", "--cores", "1"],
        cwd=study.path,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
    ) as process:
        try:
            while not (study.path / "started").exists():
                assert process.poll() is None
                time.sleep(0.1)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.skipif(os.name == "nt", reason="it sends signals")
def test_a_terminated_run_ends_its_jobs_and_leaves_no_lock(busy, tmp_path):
    started = psutil.Process(busy.pid).children(recursive=True)
    busy.terminate()
    assert busy.wait(timeout=60) == 128 + signal.SIGTERM
    assert not list(tmp_path.glob("study/.snakemake/locks/*"))
    assert not list(tmp_path.glob("study/.snakemake/cellfree/runs/*"))
    assert not psutil.wait_procs(started, timeout=10)[1]


@pytest.mark.skipif(os.name == "nt", reason="it kills a process group")
def test_a_run_in_another_directory_is_left_alone_and_once_killed_is_continued(busy, tmp_path):
    outside, log = Folder(tmp_path), tmp_path / "study/logs/snakemake.log"
    run = ("run", "results/small.nc", "-s", "study/Snakefile")
    (snakemake,) = psutil.Process(busy.pid).children()
    refusal = outside.command(*run, "-d", "study", succeeds=False)
    assert f"may still be going (process {snakemake.pid} " in refusal
    assert "localrule optimize" in log.read_text()

    os.killpg(busy.pid, signal.SIGKILL)
    busy.wait()
    output = outside.command(*run, "--directory=study")
    assert "An earlier run was killed" in output
    assert "study/logs/snakemake.log" in output
    assert "LockException" not in log.read_text()
    assert_allclose(Folder(tmp_path / "study").results().power_w, 0.2)
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


def test_a_failed_job_names_its_realization(study):
    study.experiment["scenarios"] = [{"aps": 12, "users": 5, "max_power_w": 1e-12}]
    study.config["system"]["noise_power_w"] = 1000
    output = study.save().snakemake("--cores", "1", succeeds=False)
    logs = "".join(path.read_text() for path in study.path.glob("logs/**/*.log"))
    for text in (output, logs):
        assert "experiment small, scenario aps=12 users=5" in text
        assert "method apg, realization " in text
        assert "has an SNR of" in text
    assert re.search(f"outdated, .*: {ALL_FILES}$", output, re.M)


def test_a_dry_run_into_a_closed_pipe_ends_quietly(study):
    command, pipe = [SNAKEMAKE.with_name("cellfree"), "run", "-n"], subprocess.PIPE
    with subprocess.Popen(command, cwd=study.path, stdout=pipe, stderr=pipe, text=True) as process:
        process.stdout.close()
        assert "BrokenPipe" not in process.stderr.read()
    assert process.returncode == 0


def test_the_files_of_a_renamed_experiment_are_pointed_out(study):
    (study.path / "figures/by hand.png").touch()
    study.config["experiments"] = {"renamed": study.experiment}
    assert re.search(f"outdated, .*: {ALL_FILES}$", study.save().command("run", "-n"), re.M)


def test_a_figure_that_lags_behind_its_dataset_is_pointed_out_once(study):
    study.experiment["realizations"] = 2
    study.save()
    for _ in ("a run", "nothing to be done"):
        output = study.command("run", "results/small.nc")
        assert re.findall("outdated, .*: (.*)", output) == [OF_FIGURE]
    assert "outdated" not in study.command("run")


def test_unconverged_realizations_are_kept_and_announced(study):
    study.config["solver"] = {"max_rounds": 1}
    output = study.save().snakemake("--cores", "2")
    assert "3 of 3 solves in experiment small did not converge" in output
    assert not study.results().converged.any()
    assert study.results().min_se.notnull().all()


def test_a_config_error_is_one_line_before_any_job(study):
    study.experiment["scenarios"][0]["anntenas"] = 2
    lines = study.save().snakemake("--cores", "2", succeeds=False).splitlines()
    assert len(lines) == 1
    assert "experiments.small.scenarios[0].anntenas = '2'" in lines[0]
    assert "'antennas'" in lines[0]
