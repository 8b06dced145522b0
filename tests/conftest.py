import json
import shlex
from typing import NamedTuple

import pytest
from hypothesis import settings

from cellfree._cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


class Solved(NamedTuple):
    result: dict | None
    """None if it was refused."""
    told: str


@pytest.fixture
def command(capsys):
    """Run `cellfree solve --json` with a line of arguments."""

    def command(line):
        try:
            status = main(["solve", *shlex.split(line), "--json"])
        except SystemExit as error:
            status = error.code
        printed = capsys.readouterr()
        return Solved(None if status else json.loads(printed.out), printed.err)

    return command


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
