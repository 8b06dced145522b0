"""A study folder of release 0.1.0, with its own Snakefile and rules."""

import csv
import json
import shutil

import pytest
import xarray as xr

import cellfree
from support.networks import RELEASE
from support.studies import Folder

PINNED = json.loads((RELEASE / "interface.json").read_text())


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("released") / "a study")
    shutil.copytree(RELEASE / "study", folder.path)
    folder.run("all", "extras")
    return folder


def test_it_runs_to_the_same_files_and_numbers(study):
    assert [name for name in PINNED["files"] if not (study.path / name).is_file()] == []
    header = next(csv.reader((study.path / "results/drawn.csv").read_text().splitlines()))
    assert header[: len(PINNED["summary_columns"])] == PINNED["summary_columns"]

    for path in RELEASE.glob("results/*.nc"):
        then, now = cellfree.open_results(path), study.results(path.stem)
        # A bound may become tighter, as long as it stays one.
        bounds = {"sinr_upper_bound", "se_upper_bound", "gap"}
        assert (now.se_upper_bound <= then.se_upper_bound * (1 + 1e-7)).all()
        assert (now.se_upper_bound >= then.min_se.max("method")).all()
        for name in set(then.variables) - {"seconds", *bounds}:
            xr.testing.assert_allclose(now[name].variable, then[name].variable, rtol=1e-7)
        settings = (json.loads(dataset.attrs["settings"]) for dataset in (then, now))
        assert all(old.items() <= new.items() for old, new in zip(*settings, strict=True))
    assert study.run("all", "extras") == {}
