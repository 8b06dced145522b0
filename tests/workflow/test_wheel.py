import json
import subprocess
import sys

import pytest

from support.networks import ROOT

pytestmark = pytest.mark.wheel


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_an_installed_wheel_makes_a_study_that_runs(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", tmp_path / "my env")
    programs, study = tmp_path / "my env/bin", tmp_path / "my study"
    (wheel,) = tmp_path.glob("*.whl")
    # Only the wheel's own dependencies are installed, so a missing one shows.
    run(programs / "pip", "install", "--constraint", ROOT / "requirements.txt", wheel)

    run(programs / "cellfree", "init", study)
    for name in ("Snakefile", "config.yaml", "workflow/profiles/generic/submit.sh"):
        assert (study / name).read_bytes() == (ROOT / name).read_bytes()
    run(programs / "snakemake", "--cores", "2", cwd=study)
    run(programs / "snakemake", "--report", "report.html", cwd=study)
    assert len(list(study.glob("figures/*.png"))) == 4
    printed = run(programs / "cellfree", "solve", "examples/munich.csv", "--json", cwd=study)
    assert len(json.loads(printed)["power_w"]) == 30
