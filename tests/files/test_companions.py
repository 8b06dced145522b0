"""Pilots, masks and caps go by label where they have labels, and by position elsewhere."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from numpy.testing import assert_allclose

import cellfree
from support.networks import reference

GAIN = reference("four-antennas").gain
APS, USERS = [f"mast {ap}" for ap in range(16)], list("abcdef")
PILOTS = pd.Series([0, 1, 2, 1, 1, 0], USERS, name="pilot")
CAPS = pd.Series([0.1, 0.2, 0.001, 0.05, 0.02, 0.3], USERS, name="cap")
MASK = pd.DataFrame(cellfree.strongest_aps(GAIN, 4).astype(int), APS, USERS)
MIXED = ["c", "f", "a", "e", "b", "d"]


@pytest.fixture(autouse=True)
def gain_files(here):
    pd.DataFrame(GAIN, APS, USERS).to_csv("g.csv")
    np.save("g.npy", GAIN)


def expected(**arguments):
    return cellfree.solve(cellfree.Network(GAIN, **arguments)).power_w


@pytest.mark.parametrize(
    ("gains", "write"),
    [
        ("g.csv", lambda: PILOTS[MIXED].to_csv("p.csv")),
        (
            "g.csv",
            lambda: PILOTS[MIXED].rename(str.upper).to_frame().T.to_csv("p.csv", index=False),
        ),
        ("g.csv", lambda: PILOTS.reset_index(drop=True).to_csv("p.csv")),
        ("g.npy", lambda: PILOTS.to_csv("p.csv")),
        ("g.npy", lambda: PILOTS.set_axis(range(1, 7))[::-1].rename_axis("ue").to_csv("p.csv")),
    ],
)
def test_pilots(command, gains, write):
    write()
    assert command(f"{gains} --pilots p.csv").result["pilots"] == list(PILOTS)


@pytest.mark.parametrize("index", [1e30, 2**63, np.inf, np.nan, np.float16(-1)])
def test_a_stray_pilot_index_is_refused_in_one_line(command, index):
    np.save("p.npy", np.array([0, 1, 2, 1, 1, index], np.result_type(index)))
    (line,) = command("g.npy --pilots p.npy").told.splitlines()
    assert "is no pilot index" in line


def test_pilots_in_netcdf(command):
    xr.DataArray(PILOTS[MIXED].to_numpy(), {"user": MIXED}, name="p").to_netcdf("p.nc")
    assert command("g.csv --pilots p.nc").result["pilots"] == list(PILOTS)


@pytest.mark.parametrize(
    "table",
    [
        MASK[MIXED][::-1],
        MASK[MIXED].T,
        MASK.stack().rename("serves").rename_axis(["ap", "user"])[::-1],
        MASK.stack().rename_axis(["ap", "user"]).loc[lambda mask: mask > 0].to_frame()[[]],
    ],
)
def test_masks(command, table):
    table.to_csv("m.csv")
    result, told = command("g.csv --serving m.csv")
    assert told == ""
    assert_allclose(result["power_w"], expected(serving=MASK.to_numpy()))


def test_a_square_mask_follows_the_gains_until_its_axes_are_named(command):
    mask = np.triu(np.ones((6, 6)))
    np.save("g.npy", GAIN[:6].T)
    np.save("m.npy", mask.T)
    for flag, serving in {"": mask, "--serving-axes ap,user": mask.T}.items():
        result, told = command(f"g.npy --transpose --serving m.npy {flag}")
        assert ("--serving-axes user,ap" in told) == (not flag)
        network = cellfree.Network(GAIN[:6], serving=serving)
        assert_allclose(result["min_se"], cellfree.solve(network).min_se)


def test_caps(command):
    CAPS[MIXED].to_csv("w.csv")
    (10 * np.log10(CAPS[MIXED]) + 30).to_csv("dbm.csv")
    by_label = ",".join(f"{user}={CAPS[user]}" for user in MIXED)
    for flags in ("-w w.csv", "-dbm dbm.csv", f"-w {by_label}"):
        assert_allclose(command(f"g.csv --max-power{flags}").result["power_cap_w"], CAPS)
    result = command("g.csv --max-power-dbm -10,0,10,0,0,0 --simulate 1e2").result
    assert_allclose(result["power_cap_w"][:3], [1e-4, 1e-3, 1e-2])


@pytest.mark.parametrize(
    ("flag", "table"), [("--pilots", PILOTS), ("--max-power-w", CAPS), ("--serving", MASK.T)]
)
def test_labels_that_disagree_are_an_error(command, flag, table):
    table.rename({"c": "z"}).to_csv("other.csv")
    result, told = command(f"g.csv {flag} other.csv")
    assert result is None
    assert "only here, 'z'; only there, 'c'" in told


@pytest.mark.parametrize(
    ("flag", "argument", "values"),
    [
        ("--pilots", "pilots", PILOTS),
        ("--max-power-w", "max_power_w", CAPS),
        ("--serving", "serving", MASK),
        ("--rician", "rician_factor", 3 * MASK),
    ],
)
def test_a_variable_that_had_rivals_is_pointed_out(command, flag, argument, values):
    values = values.to_numpy()
    scipy.io.savemat("other.mat", {"new": values, "old": {"one": 0 * values}})
    result, told = command(f"g.npy {flag} other.mat")
    assert told.count("took new rather than old.one") == 1
    assert_allclose(result["power_w"], expected(**{argument: values}))


def test_axes_that_contradict_the_file_are_pointed_out(command):
    np.save("g.npy", GAIN[:6])
    xr.DataArray(np.triu(np.ones((6, 6))), dims=("user", "ap"), name="m").to_netcdf("m.nc")
    assert command("g.npy --serving m.nc --serving-axes user,ap").told == ""
    told = command("g.npy --serving m.nc --serving-axes ap,user").told
    assert "m.nc: axis 1 is read as ap, but the file marks it as user" in told


def test_a_cap_that_is_missing_is_named(command):
    CAPS.mask(CAPS < 0.01).to_csv("w.csv", na_rep="NaN")
    assert "nan, for user c: must be a number" in command("g.csv --max-power-w w.csv").told


def test_a_mask_of_names_alone(command, here):
    (here / "m.txt").write_text("user\tap\n" + "".join(f"{user}\tmast 3\n" for user in USERS))
    serving = np.zeros(GAIN.shape)
    serving[3] = 1
    assert_allclose(command("g.csv --serving m.txt").result["power_w"], expected(serving=serving))


def test_labels_match_however_their_accents_are_stored(command):
    names = ["Zo\N{LATIN SMALL LETTER E WITH DIAERESIS}", *USERS[1:]]
    pd.DataFrame(GAIN, APS, names).to_csv("g.csv")
    CAPS.rename({"a": "Zoe\N{COMBINING DIAERESIS}"}).iloc[::-1].to_csv("caps.csv")
    result, _ = command("g.csv --max-power-w caps.csv")
    assert_allclose(result["power_w"], expected(max_power_w=CAPS.to_numpy()))
