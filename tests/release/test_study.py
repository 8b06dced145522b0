"""A study folder of each release, with its own Snakefile and rules."""

import csv
import json
import shutil

import pytest
import xarray as xr

import cellfree
from support.releases import RELEASES, folder_of, recorded
from support.studies import Folder


@pytest.mark.parametrize("release", RELEASES)
def test_it_runs_to_the_same_files_and_numbers(release, tmp_path):
    study, pinned = Folder(tmp_path / "a study"), recorded(release, "interface")
    shutil.copytree(folder_of(release) / "study", study.path)
    study.run("all", "extras")

    assert [name for name in pinned["files"] if not (study.path / name).is_file()] == []
    for name, columns in pinned["summary_columns"].items():
        header = next(csv.reader((study.path / f"results/{name}.csv").read_text().splitlines()))
        assert header[: len(columns)] == columns

    for path in folder_of(release).glob("results/*.nc"):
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
