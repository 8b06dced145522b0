"""What the numbers in a file mean: marks, channels, maps, and the files that must fit them."""

import re

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._scenario.memo import Memo
from cellfree._scenario.open_gains import Sources
from cellfree._scenario.scenario import Scenario
from support.networks import DATA

INPUTS = DATA / "inputs"
LAST = "last-setup.mat --variable beta_all --axes ap,user,realization --unit linear-over-noise"
OVER_NOISE = "--variable gainOverNoisedB --unit db-over-noise"
GAIN = cellfree.random_network(6, 3, area_side_m=200).gain
LOSS = -10 * np.log10(GAIN)


def min_se(gain, **arguments):
    return cellfree.solve(cellfree.Network(gain, **arguments)).min_se


def advised(told):
    """The flags that a message says to pass."""
    return re.search(r"pass ((--[a-z-]+( (?!--)\S*[^\s,;])? ?)+)", told)[1]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("no-path-250.csv --unit loss-db --drop-unheard --blocked 250", 1.664),
        ("nan-no-path.npy --unit loss-db --blocked nan", 1.410),
        ("channels.npy --axes ap,user,antenna,sample --unit amplitude --antennas 4", 2.731),
        ("cell-per-ap.mat --axes ap,user,user", 1.004),
        (f"one-user.mat {OVER_NOISE} --correlation-variable R", 1.992),
        (
            "one-user.mat --variable R --axes antenna,antenna,ap,user --unit linear-over-noise",
            1.992,
        ),
        ("--ap-positions sites.csv --users 3", 0.44628),
        ("--ap-positions centimetres.csv --users 3", 0.86335),
        (
            "--ap-positions workspace-positions.mat --ap-positions-variable APpositions --users 3",
            1.0089,
        ),
    ],
)
def test_the_right_value(command, monkeypatch, line, expected):
    monkeypatch.chdir(INPUTS)
    result, told = command(line)
    assert result["min_se"] == pytest.approx(expected, abs=5e-4)
    assert told == ""


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("no-path-250.csv --unit loss-db --drop-unheard", "warning.* no AP can hear user 2"),
        ("channels.npy", "error.* complex"),
        ("channels.npy --axes ap,user,antenna,sample --unit amplitude", "pass --antennas 4"),
        (f"{LAST} --correlation-variable R", r"serves all 3.*\n.*any realization but the last"),
        (f"{LAST} --serving-variable D", "one mask serves all 3"),
        (f"never-filled.mat {OVER_NOISE}", "error.* all values are 0"),
        ("never-filled.mat --variable gainOverNoisedB", "error.* all values are 0"),
        (f"never-filled.mat {OVER_NOISE} --correlation-variable R", "error.* all values are 0"),
        ("--ap-positions workspace-positions.mat --users 3", "choose one of .*APpositions"),
    ],
)
def test_what_is_pointed_out(command, monkeypatch, line, words):
    monkeypatch.chdir(INPUTS)
    assert re.search(words, command(line).told)


def test_cells_that_are_read_as_realizations_get_a_note(command):
    assert "--axes" in command(f"'{INPUTS}/cell-per-ap.mat'").result["about"]["gains"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("no-path-250.csv --unit loss-db", 1.664),
        ("nan-no-path.npy --unit loss-db", 1.410),
        ("channels.npy --antennas 4", 2.731),
    ],
)
def test_advice_works(command, monkeypatch, line, expected):
    monkeypatch.chdir(INPUTS)
    result, told = command(f"{line} {advised(command(line).told)}")
    assert result["min_se"] == pytest.approx(expected, abs=5e-4)
    assert told == ""


@pytest.mark.parametrize(
    ("values", "unit", "mark"),
    [
        *((LOSS, "--unit loss-db", mark) for mark in (np.nan, 0, -1, -np.inf, 250, 9999)),
        *((-LOSS, "--unit db", mark) for mark in (np.nan, 0, 999, np.inf, -299.9)),
        *((GAIN, "", mark) for mark in (np.nan, -1, 1e-30)),
        (np.sqrt(GAIN), "--unit amplitude", 1e-15),
        (92 - LOSS, "--unit db-over-noise --noise-power-dbm -92", -200),
    ],
)
def test_advice_on_any_mark_leads_to_the_network_without_that_user(
    here, command, values, unit, mark
):
    np.save("g.npy", np.insert(values, 1, mark, axis=1).astype(np.float32))
    line = f"g.npy {unit}"
    for _ in range(2):
        if told := command(line).told:
            line += f" {advised(told)}"
    result, told = command(line)
    assert result["min_se"] == pytest.approx(min_se(GAIN), rel=2e-3)
    assert (result["user_labels"], told) == (["0", "2", "3"], "")


def test_a_mark_blocks_nothing_else(here):
    loss = LOSS.copy()
    loss[0, 0] = 250
    np.save("g.npy", loss)
    assert cellfree.read_gains("g.npy", unit="loss-db", blocked=250).gain[0, 0] == 0
    loss[1, 1] = np.nan
    np.save("g.npy", loss)
    with pytest.raises(ValueError, match="row 2, column 2 is NaN"):
        cellfree.read_gains("g.npy", unit="loss-db", blocked=250)
    with pytest.raises(ValueError, match="blocked must be a number or nan"):
        cellfree.read_gains("g.npy", blocked="none")


def test_setups_that_were_never_run(here, command):
    np.save("g.npy", [92 - LOSS, 0 * LOSS])
    told = command("g.npy --unit db-over-noise").told
    assert "all values of realization 1, counting from 0, are 0" in told
    np.save("map.npy", 0 * LOSS)
    assert "all values are 0" in command("map.npy --unit db-over-noise --pick-users 2").told


class TestRadioMap:
    @pytest.fixture(autouse=True)
    def radio_map(self, here):
        self.cells = 10 ** np.random.default_rng(0).uniform(-12, -9, (4, 80, 90))
        self.cells[:, ::2] = np.nan
        np.save("map.npy", self.cells)
        self.reading = {"axes": "ap,user,user", "blocked": "nan", "pick_users": 5, "seed": 3}
        self.gains = cellfree.read_gains("map.npy", realizations=40, **self.reading)
        self.line = "map.npy --axes ap,user,user --blocked nan"

    def test_users_are_distinct_cells_that_are_heard(self):
        columns = self.cells.reshape(4, -1)[:, self.gains.picked]
        assert_array_equal(self.gains.gain, columns.swapaxes(0, 1))
        assert not np.isnan(columns).any()
        assert all(len(set(users)) == 5 for users in self.gains.picked)
        assert np.histogram(self.gains.picked, 4, (0, 7200))[0].min() > 30

    def test_the_command_and_a_study_s_job_pick_the_same(self, command, here):
        result, told = command(f"{self.line} --pick-users 5 --seed 3 --realizations 3")
        assert_allclose(result["min_se"], [*map(min_se, self.gains.gain[:3])])
        assert told == ""
        scenario = Scenario({"gain_file": "map.npy", **self.reading})
        source = Sources(Memo(here / "cache")).open(scenario.source_recipe)
        assert_array_equal(list(source.gains(range(30, 40))), self.gains.gain[30:])
        other = cellfree.read_gains("map.npy", **self.reading | {"seed": 4})
        assert other.gain.shape == (4, 5)
        assert set(other.picked) != set(self.gains.picked[0])

    def test_the_cells_positions_follow(self):
        centres = np.dstack(np.indices((80, 90))) * 2.0
        np.save("cells.npy", centres)
        np.save("aps.npy", [[0, 0], [0, 99], [99, 0], [99, 99]])
        files = {"gain_file": "map.npy", "ap_positions": "aps.npy", "user_positions": "cells.npy"}
        sites = Scenario(files | self.reading).source.sites(7)
        assert_array_equal(sites.user_xy_m, centres.reshape(-1, 2)[self.gains.picked[7]])

    def test_what_is_pointed_out(self, command):
        assert "pass --pick-users" in command(self.line).told
        assert "hear only 3600" in command(f"{self.line} --pick-users 4000").told
        assert "needs one map" in command("map.npy --pick-users 2").told
        self.cells[:, 79, 0] = 1e-25
        np.save("map.npy", self.cells)
        told = command(f"{self.line} --pick-users 2").told
        assert re.search("user 7110 of the map.* --blocked 1e-25$", told)


class TestCorrelation:
    network = cellfree.random_network(6, 3, area_side_m=200, antennas=2, angular_spread_deg=10)
    covariance = network.correlation * network.gain[..., None, None]

    def save_cells(self, matrices):
        cells = np.empty(matrices.shape[:2], object)
        for index in np.ndindex(cells.shape):
            cells[index] = matrices[index]
        scipy.io.savemat("w.mat", {"beta": self.network.gain, "R": cells})

    @pytest.mark.parametrize("sides", ["ap,user", "user,ap"])
    @pytest.mark.parametrize(
        "flags",
        [
            "--variable beta --correlation-variable R",
            "--variable beta --correlation-variable R --correlation-axes {},antenna,antenna",
            "--variable R --axes {},antenna,antenna",
        ],
    )
    def test_a_cell_for_each_link(self, here, command, sides, flags):
        self.save_cells(self.covariance if sides == "ap,user" else self.covariance.swapaxes(0, 1))
        result, told = command(f"w.mat {flags.format(sides)}")
        assert_allclose(result["min_se"], cellfree.solve(self.network).min_se)
        assert told == ""

    def test_one_matrix_for_all_links(self, here, command):
        matrix = np.array([[1, 0.9], [0.9, 1]])
        expected = min_se(GAIN, antennas=2, correlation=np.tile(matrix, (6, 3, 1, 1)))
        assert min_se(GAIN, antennas=2, correlation=matrix) == expected
        np.save("g.npy", [GAIN, GAIN])
        np.savetxt("r.csv", matrix, delimiter=",")
        result, told = command("g.npy --axes realization,ap,user --correlation r.csv")
        assert_allclose(result["min_se"], expected)
        assert told == ""

    @pytest.mark.parametrize(
        ("factor", "words"),
        [
            (0, "error.* all values of its matrices are 0"),
            (np.arange(3)[:, None, None], "error.* AP 0 and user 0, counting from 0, is 0"),
            (np.array([1, np.nan, 1])[:, None, None], "error.* user 1, .* NaN"),
            (np.array([1, 9, 1])[:, None, None], "warning.* not in proportion to the gains"),
        ],
    )
    def test_matrices_that_do_not_fit(self, here, command, factor, words):
        self.save_cells(self.covariance * factor)
        assert re.search(words, command("w.mat --variable beta --correlation-variable R").told)


def test_targets_for_only_some_users(here, command):
    (here / "g.csv").write_text("red,green,blue\n1e-10,2e-11,0\n3e-11,1e-10,0\n")
    line = "g.csv --drop-unheard --target-se"
    assert "no value for 'green'; every user needs one" in command(f"{line} red=0.5").told
    assert command(f"{line} green=0,red=1").result["se"][0] >= 1 - 1e-6
    assert "values for 1 of the 3 users" in command("--aps 9 --users 3 --target-se 1=2").told
