"""Rules of the code base itself."""

import ast
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import cellfree
from cellfree._study import fingerprint
from support.networks import ROOT
from tools.lowest import lowest_pins

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = {
    "_base": -1,
    "_native": 0,
    "_own": 0,
    "_settings": 1,
    "_system_model": 2,
    "_schemes": 3,
    "_costs": 3,
    "_read": 3,
    "differentiable": 3,
    "_control": 4,
    "_uplink": 5,
    "_downlink": 6,
    "_simulator": 7,
    "_solving": 7,
    "_scenario": 8,
    "_study": 9,
    "_write": 9,
    "_plots": 10,
    "pipeline": 11,
    "_cli": 11,
}
HEAVY = {
    "cvxpy",
    "h5py",
    "matplotlib",
    "pandas",
    "scipy",
    "seaborn",
    "snakemake",
    "xarray",
}


def test_the_conda_environment_lists_the_package_s_dependencies():
    entries = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = f"python{PROJECT['requires-python']}"
    # Conda's full Snakemake has no build for Windows.
    ours = [line.replace("snakemake", "snakemake-minimal") for line in PROJECT["dependencies"]]
    assert entries == [python, *ours, "pip", {"pip": ["--editable ."]}]


def test_every_dependency_has_a_pin_that_satisfies_it():
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M)
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    for requirement in (Requirement(line) for group in groups for line in group):
        if requirement.name != PROJECT["name"]:
            versions = [v for name, v in pins if name == canonicalize_name(requirement.name)]
            assert versions, requirement
            assert all(version in requirement.specifier for version in versions), requirement


def test_every_dependency_has_a_lower_bound_that_can_be_tested():
    assert [pin for pin in lowest_pins() if not re.fullmatch(r"[\w-]+==[\d.]+", pin)] == []


def test_imports_run_one_way_and_in_the_form_that_fingerprints_follow():
    for path in (ROOT / "cellfree").glob("*/**/*.py"):
        layer = LAYERS[path.relative_to(ROOT).parts[1]]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("cellfree") for alias in node.names), path
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                assert node.module != "cellfree", path
                if node.module.startswith("cellfree."):
                    assert LAYERS.get(node.module.split(".")[1], -1) <= layer, path


def modules_loaded_by(code):
    script = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {code}"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


@pytest.mark.parametrize(
    "code",
    [
        "from cellfree import *; solve(random_network(5, 2), 'apg')",
        "from cellfree._cli.main import main; main(['solve', '--help'])",
        "import cellfree.pipeline._channels, cellfree.pipeline._optimize",
    ],
)
def test_heavy_libraries_stay_unloaded(code):
    assert not modules_loaded_by(code) & HEAVY


def test_a_job_starts_before_numpy_so_that_it_can_limit_threads():
    assert "numpy" not in modules_loaded_by("import cellfree.pipeline.__main__")


@pytest.mark.parametrize(
    "stage", ["channels", "optimize", "aggregate", "figure", "table", "claims"]
)
def test_a_fingerprint_covers_all_that_its_stage_loads(stage):
    loaded = modules_loaded_by(f"import cellfree.pipeline._{stage}")
    files = {ROOT.joinpath(*name.split(".")).with_suffix(".py") for name in loaded}
    ours = {path for path in files if path.is_relative_to(ROOT / "cellfree") and path.exists()}
    assert len(ours) > 3
    assert ours - fingerprint.source_files(f"pipeline._{stage}") <= {ROOT / "cellfree/_version.py"}


def test_type_checkers_see_the_same_public_names():
    source = (ROOT / "cellfree/__init__.py").read_text()
    typed = dict(
        map(reversed, re.findall(r"^ +from cellfree\.(\S+) import (\w+) as", source, re.M))
    )
    assert typed == cellfree._HOMES


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/library.md", "docs/own-code.md", "docs/schemes.md", "docs/downlink.md"],
)
def test_the_python_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    namespace = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)), namespace)
    assert namespace["solution"].converged
