import json
import os
import pty
import shlex
import subprocess
import sys
import termios

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._cli.main import main
from support.networks import DATA, EXPECTED, MUNICH, reference

GAIN = reference("four-antennas").gain
LABELS = ["=1+1", "_a$b$", "Zoë", "d", "e", "f"]


@pytest.fixture(autouse=True)
def in_a_folder_with_gains(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(GAIN, columns=LABELS).to_csv("g.csv", index=False)
    np.save("stack.npy", [GAIN, GAIN / 2, GAIN / 4])


@pytest.fixture
def solved(capsys):
    def solved(*arguments):
        assert main(["solve", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return solved


def test_munich_as_the_readme_solves_it(capsys):
    assert main(["solve", str(MUNICH), "--pilots", str(MUNICH.with_stem("munich-pilots"))]) == 0
    printed = capsys.readouterr().out
    assert (
        f"{0.9 * np.log2(1 + EXPECTED['munich']['max_min_sinr']):.5f} bit/s/Hz, 10.6 x" in printed
    )
    assert "64 APs x 30 users, unit linear" in printed
    assert printed.splitlines()[25].split() == ["24", "200", "23.01", "-1.50", "0.69516"]


@pytest.mark.parametrize(
    "content",
    [
        "0,1,2,1,1,1",
        "1\n2\n3\n2\n2\n2\n",
        "pilot\n1\n2\n3\n2\n2\n2",
        pd.Series([0, 1, 2, 1, 1, 1]).to_csv(),
    ],
)
def test_pilot_files(solved, content, tmp_path):
    (tmp_path / "p.csv").write_text(content)
    result = solved("g.csv", "--pilots", "p.csv", "--pilot-length", 3, "--antennas", 4)
    assert result["pilots"] == [0, 1, 2, 1, 1, 1]
    assert_allclose(result["sinr"], EXPECTED["four-antennas"]["max_min_sinr"], rtol=1e-6)


def test_every_network_setting_has_a_flag(solved):
    sequences = cellfree.assign_pilots(GAIN, 4, "non-orthogonal")
    serving = cellfree.strongest_aps(GAIN, 5)
    np.save("pilots.npy", sequences)
    pd.DataFrame(serving).to_csv("serving.csv")
    network = cellfree.Network(
        GAIN,
        pilots=sequences,
        antennas=2,
        coherence_length=50,
        max_power_w=[0.1] * 5 + [0.001],
        pilot_power_w=0.01,
        split_power=False,
        noise_power_w=1e-12,
        serving=serving,
    )
    flags = shlex.split(
        "--pilots pilots.npy --antennas 2 --coherence-length 50 --max-power-dbm 20,20,20,20,20,0 "
        "--pilot-power-w 0.01 --no-split-power --noise-power-dbm -90 --method APG --weights equal"
    )
    expected = cellfree.solve(network, "apg", "equal").se
    assert_allclose(solved("g.csv", *flags, "--serving", "serving.csv")["se"], expected, rtol=1e-6)
    assert_allclose(
        solved("g.csv", *flags, "--serving-aps", 5, "-o", "s.nc")["se"], expected, rtol=1e-6
    )


def test_a_matlab_workspace_of_several_setups(solved):
    flags = "--unit db-over-noise --pilots-variable pilotIndex --serving-variable D"
    result = solved(DATA / "octave.mat", *flags.split(), "--pilot-length", 2)
    assert result["pilots"] == [[0, 1, 0], [1, 0, 0]]
    # The convention of those files: gains over the noise in mW, and so powers in mW.
    network = cellfree.Network(
        10 ** (np.arange(13, 25).reshape(3, 4).T / 10),
        pilots=[1, 0, 0],
        pilot_length=2,
        max_power_w=200,
        pilot_power_w=200,
        noise_power_w=1,
        serving=np.arange(12).reshape(4, 3) > 0,
    )
    assert_allclose(result["min_se"][1], cellfree.solve(network).min_se, rtol=1e-6)


def test_assigned_pilots_are_reproducible(solved):
    first, again, other = (solved(MUNICH, "--seed", seed)["pilots"] for seed in (1, 1, 2))
    assert first == again != other
    assert first[:20] == list(range(20))


def test_simulation_flag(solved):
    result = solved("g.csv", "--simulate", 5000)
    assert_allclose(result["simulated_se"], result["se"], rtol=0.05)


def test_a_silent_user_leaves_the_summary_of_a_simulation_whole(capsys):
    np.save("powers.npy", [0, 0.2, 0.2, 0.2, 0.2, 0.2])
    assert main(["solve", "stack.npy", "--powers", "powers.npy", "--simulate", "5000"]) == 0
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "closed-form" in line)
    assert_allclose([float(ratio) for ratio in line.split()[-5:]], 1, rtol=0.1)


@pytest.mark.parametrize("source", ["g.csv", "stack.npy"])
def test_output_files_agree(solved, source):
    for suffix in ("nc", "CSV", "mat"):
        result = solved(source, "--output", f"out.{suffix}", "--plot", "users.pdf")
    dataset, table = cellfree.open_results("out.nc"), pd.read_csv("out.CSV")
    matlab = scipy.io.loadmat("out.mat", squeeze_me=True)
    assert_array_equal(dataset.power_w, result["power_w"])
    assert_allclose(table.power_w, np.ravel(result["power_w"]))
    assert_array_equal(matlab["power_w"].T, result["power_w"])
    assert_array_equal(matlab["pilots"].T - 1, result["pilots"])
    assert_array_equal(matlab["weights"], dataset.weights.transpose("ap", "user", ...))
    if source == "g.csv":
        achieved = cellfree.sinr(cellfree.Network(GAIN), dataset.power_w, dataset.weights)
        assert_allclose(achieved, result["sinr"])
        assert list(dataset.user) == list(matlab["user_labels"]) == result["user_labels"] == LABELS
        assert list(table.user) == ["'=1+1", *LABELS[1:]]


def test_labels_that_look_like_numbers_stay_text(solved, capsys):
    pd.DataFrame(GAIN, columns=["a", "b", "007", "12", "1-2", "-"]).to_excel("n.xlsx", index=False)
    assert main(["solve", "n.xlsx"]) == 1
    assert "--header-row" in capsys.readouterr().err
    solved("n.xlsx", "--header-row", "--output", "out.csv")
    assert list(pd.read_csv("out.csv").user) == ["a", "b", "'007", "12", "'1-2", "'-"]


def test_many_realizations_get_a_summary_and_on_a_terminal_a_progress_bar(capsys):
    assert main(["solve", "stack.npy", "--axes", "realization,ap,user"]) == 0
    printed = capsys.readouterr()
    assert "3 realizations of 16 APs x 6 users" in printed.out
    assert "median" in printed.out
    assert printed.err == ""

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([sys.executable, "-m", "cellfree", "solve", "stack.npy"], stderr=terminal)
    assert b"0/3" in os.read(screen, 4096)


def test_hints_and_warnings_go_to_standard_error(capsys):
    assert main(["solve", "g.csv", "--transpose", "--max-rounds", "1", "--json"]) == 0
    printed = capsys.readouterr()
    assert "drop --transpose" in printed.err
    assert "did not converge" in printed.err
    assert json.loads(printed.out)["converged"] is False


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output g.csv", "would overwrite an input"),
        ("--output out.xls", "must end in .nc, .csv, .mat"),
        ("--plot nowhere/a.png", "there is no folder nowhere"),
        ("--plot a.png --map ./a.png", "would overwrite --plot"),
        ("--max-power-w d=1,d=2", "must give each name once"),
        ("--unit db", "row 2, column 1"),
        ("--unit dbm", "must be one of"),
        ("--variable beta", "has no variables"),
        ("--pilots stack.npy", "pilots must be 6 indices"),
        ("--pilot-length 200", "coherence_length"),
        ("--max-power-w 1 --max-power-dbm 30", "not both"),
        ("--max-power-w 1,1,1", "must be one number or 6"),
        ("--max-power-w 0,1,1,1,1,1", "must be a number from"),
        ("--simulate 1000000000000", "must be a whole number from 100 to 1000000000"),
        ("--antennas many", "--antennas"),
    ],
)
def test_errors_are_one_line(flags, message, capsys):
    with pytest.raises(SystemExit) as exit_info:
        sys.exit(main(["solve", "g.csv", *flags.split()]))
    printed = capsys.readouterr()
    assert exit_info.value.code != 0
    assert printed.out == ""
    (line,) = printed.err.splitlines()
    assert message in line
