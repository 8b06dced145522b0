"""Set-up without make, for any system: python tools/make.py [setup | test | TARGET...].

It builds .venv if that is missing or out of date. Then it runs the tests, or the study's targets:
by default, the paper.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIP = ("pip", "install", "--quiet")
# CMake knows no compiler if its own path has square brackets. Then pip must bring another one, in
# a temporary environment.
ISOLATION = [] if "[" in str(ROOT) else ["--no-build-isolation"]
STEPS = {
    "libraries": (["requirements.txt"], (*PIP, "--compile", "--requirement", "requirements.txt")),
    "package": (
        [
            "pyproject.toml",
            "cmake/CMakeLists.txt",
            "cellfree/_version.py",
            "cellfree/_native/src/*",
        ],
        (*PIP, "--no-deps", *ISOLATION, "--editable", "."),
    ),
}


def set_up() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(
            "Python 3.11 or later is needed: make PYTHON=python3.11, or py -3.11 tools/make.py"
        )
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", ROOT / ".venv"], check=True)
    for name, (patterns, command) in STEPS.items():
        sources = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
        done = ROOT / ".venv" / f"{name}.done"
        if not done.exists() or done.read_text() != digest:
            print(f"Installing the {name} in .venv", flush=True)
            run(*command)
            done.write_text(digest)
            if name == "package":
                run("cellfree", "--version")  # it says whether the core was built
    run("compileall", "-q", "cellfree")  # without bytecode, every job starts slowly


def run(*module_and_words: str) -> None:
    search_path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    command = [str(PYTHON), "-m", *module_and_words]
    if status := subprocess.call(command, cwd=ROOT, env=os.environ | {"PATH": search_path}):
        sys.exit(status)


if __name__ == "__main__":
    set_up()
    if sys.argv[1:2] == ["test"]:
        run("pytest", "--numprocesses", "auto", *sys.argv[2:])
    elif sys.argv[1:] != ["setup"]:
        run("cellfree", "run", *sys.argv[1:])
