import _thread
import shutil
import subprocess
import sys

import numpy as np
import pytest

import cellfree
from cellfree._solvers import native_loop
from support.backends import using
from support.networks import ROOT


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


def test_a_core_older_than_its_sources_is_not_run(tmp_path):
    shutil.copytree(ROOT / "cellfree", tmp_path / "cellfree")
    with (tmp_path / "cellfree/_native/src/exact.hpp").open("a") as file:
        file.write("// edited\n")
    command = [sys.executable, "-m", "cellfree", "--version"]
    with using("native"), pytest.MonkeyPatch.context() as patch:
        patch.delenv("CELLFREE_BACKEND")
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "(numpy)" in done.stdout
    assert "older than its sources" in done.stderr


@pytest.mark.parametrize("threads", [1, 2])
def test_many_solves_can_be_interrupted(threads, monkeypatch):
    gain = np.broadcast_to(cellfree.random_network(100, 20).gain, (20_000, 100, 20))
    run, solved = native_loop.run, []

    def run_and_press_ctrl_c(*arguments, **stacks):
        solved.append(len(stacks.get("gain", [0])))
        if len(solved) == 3:
            _thread.interrupt_main()
        return run(*arguments, **stacks)

    monkeypatch.setattr(native_loop, "run", run_and_press_ctrl_c)
    with using("native"), pytest.raises(KeyboardInterrupt):
        cellfree.solve_many(gain, threads=threads)
    assert sum(solved) < len(gain) / 2
