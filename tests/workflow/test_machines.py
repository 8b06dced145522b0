"""Other shells, other folders, and little memory."""

import re
import shutil
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

import cellfree
from support.networks import ROOT
from support.studies import SMALL, Folder, assert_same_numbers


@pytest.mark.skipif(not shutil.which("dash"), reason="there is no dash")
def test_jobs_need_no_bash_and_python_may_lie_in_a_path_with_spaces(finished, tmp_path):
    environment = tmp_path / "my env"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", environment], check=True)
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "ours.pth").write_text(f"{sysconfig.get_path('purelib')}\n{ROOT}\n")
    study = Folder.create(tmp_path / "étude 学")
    snakefile = study.path / "Snakefile"
    snakefile.write_text(f"shell.executable('{shutil.which('dash')}')\n{snakefile.read_text()}")
    command = [environment / "bin/python", "-m", "snakemake", "--cores", "2"]
    subprocess.run(command, cwd=study.path, check=True)
    assert_same_numbers(study.results(), finished.results())
    assert study.run() == {}  # with another Python


def test_a_checkout_with_windows_line_ends_has_the_same_digests(study):
    for path in (study.path / "cellfree").rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert study.run() == {}


def test_simultaneous_starts_with_no_stamps(study):
    shutil.rmtree(study.path / ".snakemake")
    for process in [study.start("--dry-run") for _ in range(4)]:
        output, _ = process.communicate()
        assert process.returncode == 0, output


def test_a_dry_run_leaves_a_copied_study_as_it_was(study):
    for folder in (".snakemake", "results/batches"):
        shutil.rmtree(study.path / folder)
    assert "optimize" in study.snakemake("--dry-run", "--config", "seed=3")
    assert study.run() == {}


@pytest.mark.parametrize("in_the_study", [True, False])
def test_from_another_folder(finished, tmp_path, in_the_study):
    study, elsewhere = Folder.create(tmp_path / "study"), Folder(tmp_path)
    words = ("-s", "study/Snakefile", *(["--directory", "study"] if in_the_study else []))
    elsewhere.run(*words)
    assert_same_numbers((study if in_the_study else elsewhere).results(), finished.results())
    assert elsewhere.run(*words) == {}


def test_as_a_module_with_a_prefix(finished, tmp_path):
    study, outer = Folder.create(tmp_path / "study"), Folder(tmp_path)
    (tmp_path / "Snakefile").write_text(
        "module power:\n    snakefile: 'study/Snakefile'\n    prefix: 'power'\n"
        "use rule * from power as power_*\n"
    )
    outer.run("power_all")
    assert_same_numbers(Folder(tmp_path / "power").results(), finished.results())
    assert outer.run("power_all") == {}
    study.config["style"]["dpi"] = 70
    study.save()
    assert outer.run("power_all") == {"power_figure": 1, "power_all": 1}


def test_the_command_shows_little_and_logs_the_rest(study):
    study.config["solver"] = {"max_rounds": 1}
    lines = study.save().command("run").splitlines()
    assert len(lines) < 8
    assert any("did not converge" in line for line in lines)
    assert "results/" in lines[-1]
    assert "localrule optimize" in (study.path / "logs/snakemake.log").read_text()


def test_the_command_passes_on_what_snakemake_is_asked_for(finished):
    assert finished.command("run", "--rulegraph").rstrip().endswith("}")
    assert "figures/small.png" in finished.command("run", "--summary")


def test_figures_are_drawn_with_the_backend_that_notebooks_export(study, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    (study.path / "figures/small.png").unlink()
    assert study.run() == {"figure": 1}
    study.command("solve", "--aps", "4", "--users", "2", "--plot", "users.png")
    script = "import cellfree as c; c.plot(c.open_results('results/small.nc')).savefig('cdf.png')"
    subprocess.run([sys.executable, "-c", script], cwd=study.path, check=True)
    assert {path.name for path in study.path.glob("*.png")} == {"users.png", "cdf.png"}


def test_a_job_s_log_names_the_backend(finished):
    log = next(finished.path.glob("logs/small/solutions/*/*.log")).read_text()
    assert f"Backend: {cellfree.backend()}" in log


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux reports the peak")
def test_ten_times_the_gain_file_leaves_a_job_s_memory_as_it_is(tmp_path):
    def peaks_mb(count):
        study = Folder.create(tmp_path / str(count), SMALL | {"batch_size": 20})
        gain = cellfree.random_network(500, 25).gain
        np.save(study.path / "gains.npy", np.broadcast_to(gain, (count, *gain.shape)))
        scenario = {"gain_file": "gains.npy", "axes": "realization,ap,user"}
        study.experiment.update({"realizations": 20, "scenarios": [scenario]})
        study.save().run("results/small.nc")
        logs = "".join(path.read_text() for path in study.path.glob("logs/small/*/*/*.log"))
        peaks = re.findall(r"Peak memory: (\d+) MB, of which Snakemake (\d+) MB", logs)
        return np.array(peaks, dtype=int).max(axis=0)

    small, large = peaks_mb(200), peaks_mb(2000)  # 20 and 200 MB
    assert (large < small + 25).all()
    assert small[1] > 20


def test_work_that_cannot_fit_is_refused_before_any_job(study):
    scenario = {"aps": 40_000, "users": 5000, "antennas": 64, "angular_spread_deg": 10}
    study.experiment["scenarios"] = [scenario]
    output = study.save().snakemake("--cores", "2", succeeds=False)
    assert "GB of memory" in output
    assert "correlation matrices of 64 antennas" in output
    assert "localrule" not in output


def test_long_work_is_announced(study):
    study.experiment.update({"methods": ["gp"], "scenarios": [{"aps": 1000, "users": 600}]})
    assert re.search(r"WARNING: .*expect about .*gp on 600 users", study.save().snakemake("-n"))
