import _thread
import importlib
import shutil
import subprocess
import sys

import numpy as np
import pytest

import cellfree
from cellfree._solving import core as in_core
from support.backends import instruction_sets, using
from support.networks import ROOT
from support.studies import Folder


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no compiler")
def test_the_core_is_built_and_the_default_wherever_there_is_a_compiler(monkeypatch):
    monkeypatch.delenv("CELLFREE_BACKEND", raising=False)
    assert cellfree.backend() == "native"


@pytest.mark.parametrize("backend", ["native", "numpy"])
def test_the_command_says_which_backend_runs(backend):
    with using(backend):
        assert cellfree.backend() == backend
        printed = subprocess.check_output(
            [sys.executable, "-m", "cellfree", "--version"], text=True
        )
    assert f"{cellfree.__version__} ({backend}" in printed


def test_a_misspelt_backend_is_refused(monkeypatch):
    monkeypatch.setenv("CELLFREE_BACKEND", "numby")
    with pytest.raises(ValueError, match="native or numpy, not 'numby'"):
        cellfree.backend()


@pytest.fixture
def core(tmp_path, monkeypatch):
    """The core's folder in a copy of the package, which Python finds from `tmp_path`."""
    if instruction_sets() == ["native"]:
        pytest.skip("the compiled core is not built")
    shutil.copytree(ROOT / "cellfree", tmp_path / "cellfree")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CELLFREE_BACKEND", raising=False)
    monkeypatch.delenv("CELLFREE_INSTRUCTIONS", raising=False)
    return tmp_path / "cellfree/_native"


def version():
    command = [sys.executable, "-m", "cellfree", "--version"]
    return subprocess.run(command, capture_output=True, text=True)


def truncate(build):
    build.write_bytes(b"")


def make_stale(build):
    digest = importlib.import_module("cellfree._native.kernel_baseline").SOURCE_DIGEST
    build.write_bytes(build.read_bytes().replace(digest.encode(), digest[::-1].encode()))


def give_to_another_python(build):
    build.rename(build.with_name(build.name.partition(".")[0] + ".cpython-39-darwin.so"))


FAULTS = [
    (truncate, "failed to import: "),
    (make_stale, "is older than its sources"),
    (give_to_another_python, "is for another Python"),
]


@pytest.mark.parametrize(("damage", "reason"), FAULTS)
def test_an_unusable_core_is_passed_over_with_its_reason(core, damage, reason, monkeypatch):
    damage(*core.glob("kernel_baseline.*"))
    done = version()
    assert f"(numpy; the compiled core's baseline build {reason}" in done.stdout
    assert reason in done.stderr

    monkeypatch.setenv("CELLFREE_BACKEND", "native")
    assert f"is native, but the compiled core's baseline build {reason}" in version().stderr


@pytest.mark.parametrize(("damage", "reason"), FAULTS)
def test_an_unusable_wide_build_gives_way_to_the_next(core, damage, reason):
    widest, *narrower = instruction_sets()
    if not narrower:
        pytest.skip("there is only the baseline build")
    damage(*core.glob(f"kernel_{widest}.*"))
    expected = f"(native {narrower[0]}; the compiled core's {widest} build {reason}"
    assert expected in version().stdout


def test_a_core_whose_sources_were_edited_is_not_run(core):
    with (core / "src/exact.hpp").open("a") as file:
        file.write("// edited\n")
    assert "(numpy; the compiled core's baseline build is older than" in version().stdout


@pytest.mark.parametrize(
    ("left_out", "expected"), [("kernel_avx*", "(native baseline)"), ("kernel_*", "(numpy)")]
)
def test_what_was_never_built_is_no_fault(core, left_out, expected):
    for build in core.glob(left_out):
        build.unlink()
    done = version()
    assert expected in done.stdout
    assert done.stderr == ""


def test_a_job_s_log_says_why_the_core_did_not_run(core, tmp_path):
    study = Folder.create(tmp_path / "study")
    truncate(*core.glob("kernel_baseline.*"))
    (tmp_path / "cellfree").rename(study.path / "cellfree")
    study.snakemake("results/small.nc", "--cores", "2", PYTHONPATH=str(study.path))
    logs = [path.read_text() for path in study.path.glob("logs/small/solutions/*/*.log")]
    assert logs
    assert all("baseline build failed to import" in log for log in logs)
    assert study.results().attrs["backend"].split(";")[0] == "numpy"


@pytest.mark.parametrize("threads", [1, 2])
def test_many_solves_can_be_interrupted(threads, monkeypatch):
    gain = np.broadcast_to(cellfree.random_network(100, 20).gain, (20_000, 100, 20))
    run, solved = in_core.find, []

    def run_and_press_ctrl_c(network, task, solver, stack=None):
        solved.append(len(stack.gain) if stack else 1)
        if len(solved) == 3:
            _thread.interrupt_main()
        return run(network, task, solver, stack)

    monkeypatch.setattr(in_core, "find", run_and_press_ctrl_c)
    with using("native"), pytest.raises(KeyboardInterrupt):
        cellfree.solve_many(gain, threads=threads)
    assert sum(solved) < len(gain) / 2
