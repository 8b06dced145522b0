"""Small studies in folders of their own, run by the real Snakemake."""

import copy
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import xarray as xr
import yaml

import cellfree
from cellfree._cli.main import main
from support.networks import ROOT

SNAKEMAKE = Path(sys.executable).with_name("snakemake")
SMALL = {
    "seed": 7,
    "batch_size": 2,
    "system": {"pilot_length": 3},
    "style": {"dpi": 60},
    "experiments": {
        "small": {
            "figure": "comparison",
            "methods": ["apg"],
            "realizations": 3,
            "scenarios": [{"aps": 12, "users": 5}],
        }
    },
}


class Folder:
    """A study folder, with its config as a dictionary to edit."""

    def __init__(self, path, config=SMALL):
        self.path, self.config = path, copy.deepcopy(config)

    @classmethod
    def create(cls, path, config=SMALL, with_source=False):
        assert main(["init", str(path)]) == 0
        if with_source:
            shutil.copytree(ROOT / "cellfree", path / "cellfree")
        return cls(path, config).save()

    @property
    def experiment(self):
        return next(iter(self.config["experiments"].values()))

    def copy_to(self, path):
        shutil.copytree(self.path, path)
        return Folder(path, self.config)

    def save(self):
        (self.path / "config.yaml").write_text(yaml.safe_dump(self.config), encoding="utf-8")
        return self

    def start(self, *arguments, **environment):
        return subprocess.Popen(
            [SNAKEMAKE, *arguments],
            cwd=self.path,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def snakemake(self, *arguments, succeeds=True, **environment):
        process = self.start(*arguments, **environment)
        output, _ = process.communicate(timeout=900)
        assert (process.returncode == 0) == succeeds, output
        return output

    def command(self, *arguments, succeeds=True):
        """What `cellfree` prints."""
        command = [SNAKEMAKE.with_name("cellfree"), *arguments]
        done = subprocess.run(
            command, cwd=self.path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def run(self, *arguments):
        """The number of jobs that each rule ran."""
        output = self.snakemake(*arguments, "--cores", "2")
        rules = re.findall(r"Finished jobid: \d+ \(Rule: (\S+)\)", output)
        return dict(Counter(rule for rule in rules if rule != "all"))

    def results(self, name="small"):
        return cellfree.open_results(self.path / "results" / f"{name}.nc")


def assert_same_numbers(dataset, other):
    xr.testing.assert_equal(dataset.drop_vars("seconds"), other.drop_vars("seconds"))
