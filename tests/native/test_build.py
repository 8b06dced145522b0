"""What CMake plans to compile. The compiling itself is left to `make test-wheel`."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cellfree._native import choice
from support.networks import ROOT

pytestmark = pytest.mark.skipif(choice.kernel() is None, reason="the compiled core is not in use")


def planned_builds(folder, *flags):
    """The sources' digest that each build would be given, for a copy of them in `folder`."""
    (folder / "cmake").mkdir(parents=True)
    shutil.copy(ROOT / "cmake/CMakeLists.txt", folder / "cmake")
    shutil.copytree(ROOT / "cellfree/_native/src", folder / "cellfree/_native/src")
    nanobind = subprocess.check_output([sys.executable, "-m", "nanobind", "--cmake_dir"], text=True)
    definitions = [
        f"-DPython_EXECUTABLE={sys.executable}",
        f"-Dnanobind_DIR={nanobind.strip()}",
        "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
    ]
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        ["cmake", "-S", "cmake", "-B", "build", "-G", "Ninja", *definitions, *flags],
        cwd=folder,
        env=os.environ | {"PATH": search_path},
        check=True,
    )
    steps = json.loads((folder / "build/compile_commands.json").read_text())
    commands = "\n".join(step["command"] for step in steps)
    return dict(re.findall(r"MODULE=kernel_(\w+) .*SOURCE_DIGEST=\W+(\w+)", commands))


def test_square_brackets_in_the_path_leave_the_digest_right(tmp_path):
    digests = planned_builds(tmp_path / "code [v2]").values()
    assert set(digests) == {choice.kernel().SOURCE_DIGEST}


def test_mingw_gets_no_avx_builds(tmp_path):
    assert list(planned_builds(tmp_path, "-DMINGW=ON")) == ["baseline"]
