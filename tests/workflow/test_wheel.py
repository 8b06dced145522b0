import json
import os
import shutil
import subprocess
import sys

import pytest

from support.networks import EXPECTED, ROOT

pytestmark = pytest.mark.wheel
# Only the package's own dependencies are installed, so a missing one shows.
INSTALL = ("install", "--constraint", ROOT / "requirements.txt")


def run(*command, cwd=None, **environment):
    environment = os.environ | environment
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with the source archive, and the wheel that was built from that."""
    folder = tmp_path_factory.mktemp("built")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return folder


@pytest.fixture
def programs(tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "my env")
    return tmp_path / "my env/bin"


def assert_solves_munich(programs, study):
    line = "solve examples/munich.csv --pilots examples/munich-pilots.csv --json --pilot-length"
    munich = EXPECTED["munich"]
    printed = run(programs / "cellfree", *line.split(), str(munich["pilot_length"]), cwd=study)
    assert min(json.loads(printed)["sinr"]) == pytest.approx(munich["max_min_sinr"], rel=1e-6)


def test_an_installed_wheel_has_the_core_and_makes_a_study_that_runs(built, programs, tmp_path):
    study = tmp_path / "my study"
    run(programs / "pip", *INSTALL, *built.glob("*.whl"))
    assert "(native" in run(programs / "cellfree", "--version")

    run(programs / "cellfree", "init", study)
    for name in ("Snakefile", "config.yaml", "workflow/profiles/generic/submit.sh"):
        assert (study / name).read_bytes() == (ROOT / name).read_bytes()
    run(programs / "snakemake", "--cores", "2", cwd=study)
    run(programs / "snakemake", "--report", "report.html", cwd=study)
    assert len(list(study.glob("figures/*.png"))) == 4
    assert_solves_munich(programs, study)


@pytest.mark.parametrize("how", [[], ["--editable"]], ids=["plain", "editable"])
def test_without_a_compiler_it_installs_and_solves_with_numpy(how, built, programs, tmp_path):
    run("tar", "-xf", *built.glob("*.tar.gz"), cwd=tmp_path)
    (source,) = tmp_path.glob("cellfree_mimo-*")
    missing = str(tmp_path / "no compiler")
    run(programs / "pip", *INSTALL, *how, source, CC=missing, CXX=missing)
    assert "(numpy)" in run(programs / "cellfree", "--version", cwd=tmp_path)
    run(programs / "cellfree", "init", tmp_path / "study")
    assert_solves_munich(programs, tmp_path / "study")

    # A study's own copy of the package wins over the installed one.
    own = shutil.copytree(source / "cellfree", tmp_path / "study/cellfree")
    code = "import cellfree; print(cellfree.__file__)"
    assert run(programs / "python", "-c", code, cwd=own.parent).startswith(str(own))


def test_set_up_builds_the_core_in_a_path_with_square_brackets(tmp_path):
    clone = tmp_path / "code [v2]"
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, clone / name)
    # These are enough to build the core and to ask for the version.
    needed = ("cmake==", "nanobind==", "ninja==", "numpy==", "scikit-build-core==")
    pins = (ROOT / "requirements.txt").read_text().splitlines(keepends=True)
    (clone / "requirements.txt").write_text("".join(pin for pin in pins if pin.startswith(needed)))
    assert "(native" in run(sys.executable, "tools/make.py", "setup", cwd=clone)
