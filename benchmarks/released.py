"""Release 0.2.0 as a yardstick. It is built from the git history, for the same libraries."""

import functools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

COMMIT = "b54ea56"
ROOT = Path(__file__).parents[1]
INSTALLED = ROOT / ".venv" / f"release-{COMMIT}"


def seconds_in_release(code: str) -> float:
    """Run code that ends by printing a time in seconds."""
    return _seconds(code, _installed())


def seconds_now(code: str) -> float:
    """The same with this checkout, so that both sides start alike."""
    return _seconds(code, ROOT)


def _seconds(code: str, package_parent: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(package_parent)}
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=package_parent, env=environment, text=True
    )
    return float(printed.split()[-1])


@functools.cache
def _installed() -> Path:
    if not INSTALLED.exists():
        with tempfile.TemporaryDirectory() as folder:
            archive = Path(folder) / "release.tar.gz"
            subprocess.run(
                ["git", "archive", "--prefix=release/", "-o", archive, COMMIT], cwd=ROOT, check=True
            )
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*pip, "--target", str(INSTALLED), str(archive)], check=True)
    return INSTALLED
