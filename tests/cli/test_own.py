import itertools
import re
import sys
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._base import progress
from cellfree._cli import solve
from support.networks import MUNICH

MINE = """\
from cellfree_test_helper import share_of

def good(network, share=1):
    return share_of(network, share)

def broken(network):
    return helper_of_mine(network)

def helper_of_mine(network):
    return network.gain.reshape(7)
"""
BATCHED = """\
import cellfree

@cellfree.batched
def model(networks, realization):
    open(f"called {realization[0]}", "x").close()
    return networks.power_cap_w
"""


@pytest.fixture(autouse=True)
def code(here, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path])
    (here / "mine.py").write_text(MINE)
    (here / "cellfree_test_helper.py").write_text(
        "def share_of(network, share=0.5):\n    return network.power_cap_w * share\n"
    )


def test_a_file_or_a_module_with_options(command):
    assert_allclose(
        command("--aps 4 --users 2 --method mine.py:good --options share=0.25").result["power_w"],
        0.05,
    )
    assert_allclose(
        command("--aps 4 --users 2 --method cellfree_test_helper:share_of").result["power_w"], 0.1
    )


def test_an_exception_shows_the_user_s_own_frames(command):
    told = command("--aps 4 --users 2 --realizations 2 --method mine.py:broken").told
    assert [line.split()[-1] for line in told.splitlines() if "File" in line] == [
        "broken",
        "helper_of_mine",
    ]
    assert told.endswith("in realization 0\n")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("mine.py:god", "did you mean 'good'"),
        ("theirs.py:f", "theirs.py: no such file"),
        ("no_such_module:f", "there is no module"),
        ("mine.py:good --options shares=1", "did you mean 'share'"),
        (
            "mine.py:good --options share=2 --realizations 2",
            "realization 0: mine.py:good: the",
        ),
    ],
)
def test_refusals(command, flags, message):
    assert message in command(f"--aps 4 --users 2 --method {flags}").told


def test_silent_users_leave_no_nan_in_any_file(command):
    for suffix, figures in {"nc": "", "csv": "--plot p.png --map m.png"}.items():
        result, told = command(
            f"--aps 6 --users 20 --method sum-se --simulate 100 -o out.{suffix} {figures}"
        )
    assert told == ""
    assert 0 in result["se"]
    assert not pd.read_csv("out.csv").isna().any(axis=None)
    assert not any(values.isnull().any() for values in cellfree.open_results("out.nc").values())


def test_targets_from_the_command(command):
    assert "would have to shrink" in command(f"'{MUNICH}' --target-se 2").told
    result, told = command("--aps 30 --users 4 --realizations 6 --method min-power --target-se 1.6")
    assert 0 < sum(result["feasible"]) < 6
    assert f"{6 - sum(result['feasible'])} of 6 realizations cannot meet" in told
    ratios = np.divide(*command("--aps 9 --users 2 --priority 3,1").result["sinr"])
    assert_allclose(ratios, 3, rtol=1e-6)


def test_progress_reaches_a_log(command, monkeypatch):
    monkeypatch.setattr(progress.time, "monotonic", itertools.count(step=2).__next__)
    assert (
        "3 of 9 realizations done, about 12 s left"
        in command("--aps 4 --users 2 --realizations 9").told
    )


@pytest.mark.parametrize(
    ("per_call", "line"),
    [
        (500, "2 of 500 realizations done, about 50 s left"),
        (250, "2 of 500 realizations done, about 75 s left"),
    ],
)
def test_a_batch_s_time_is_not_charged_to_its_first_network(
    command, here, monkeypatch, per_call, line
):
    """The method takes 0.1 s per network, and so does the scoring."""

    def monotonic():
        calls = len(list(here.glob("called*")))
        return 0.1 * (calls * per_call + next(ticks))

    ticks = itertools.count()
    (here / "model.py").write_text(BATCHED)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=monotonic))
    monkeypatch.setattr(solve, "network_bytes", lambda size: solve.BATCH_BYTES // per_call)
    told = command("--aps 4 --users 2 --realizations 500 --method model.py:model").told
    assert told.splitlines()[0] == f"cellfree: {line}"


def test_a_terminal_gets_a_bar_with_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for _ in progress.with_progress(range(3), 3, print):
        time.sleep(0.11)  # longer than the bar waits between two drawings
    assert re.search(r"1/3, about \d+ s left", capsys.readouterr().err)
