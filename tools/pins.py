"""Renews requirements.txt, and checks that each common machine finds wheels for it. Needs uv."""

import os
import subprocess
import sys
import tempfile

PINS = "requirements.txt"
PYTHONS = ("3.11", "3.12", "3.13")
PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
)
OLDEST_MACOS = {"aarch64": "14.0", "x86_64": "13.0"}  # for which netCDF4 1.7 has wheels
PURE_PYTHON_WITHOUT_WHEEL = "connection-pool"


def renew() -> None:
    command = (
        f"uv pip compile --quiet --universal --python-version {PYTHONS[0]} --all-extras "
        f"--no-header --no-annotate --constraint tools/wheels.txt "
        f"--output-file {PINS} pyproject.toml"
    )
    subprocess.run(command.split(), check=True)


def has_wheels(python: str, platform: str) -> bool:
    command = (
        f"uv pip install --quiet --dry-run --python-version {python} --python-platform {platform} "
        f"--only-binary :all: --no-binary {PURE_PYTHON_WITHOUT_WHEEL} --requirement {PINS} --target"
    )
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS[platform.split("-")[0]]}
    with tempfile.TemporaryDirectory() as empty:
        found = subprocess.call([*command.split(), empty], env=environment) == 0
    print(f"Python {python} on {platform}: {'wheels' if found else 'WHEELS MISSING'}", flush=True)
    return found


if __name__ == "__main__":
    renew()
    verdicts = [has_wheels(python, platform) for python in PYTHONS for platform in PLATFORMS]
    if not all(verdicts):
        sys.exit("Hold back in tools/wheels.txt what lacks a wheel, for that machine alone.")
