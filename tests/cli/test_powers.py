"""Scoring stored powers, and batched methods, through `cellfree solve`."""

import re

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._cli import solve
from cellfree._read import arranged
from cellfree._schemes.table import SCHEMES
from support.networks import ROOT

APS, USERS = ["roof", "mast", "Zoë", "hall", "gate"], ["a", "b", "w"]
GAIN = np.array([cellfree.random_network(5, 3, realization=at).gain for at in range(4)])
RNG = np.random.default_rng(1)
POWER_W, LINK_W = RNG.uniform(0.02, 0.2, (4, 3)), RNG.uniform(0.01, 0.06, (4, 5, 3))
TABLE = pd.DataFrame(POWER_W, columns=USERS)
UP, DOWN = "g.nc --powers", "g.nc --direction downlink --powers"


@pytest.fixture(autouse=True)
def in_a_folder_with_gains(here):
    labels = {"realization": range(4), "ap": APS, "user": USERS}
    xr.DataArray(GAIN, labels, name="gain").to_netcdf("g.nc")
    np.save("p.npy", POWER_W)
    np.save("links.npy", LINK_W)


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_gives_the_se_of_the_powers_and_their_true_gap(command, direction, scheme):
    has_links = direction == "downlink" and SCHEMES[scheme].has_weights
    power_w = (LINK_W if has_links else POWER_W / 4)[1]
    np.save("one.npy", GAIN[1])
    np.save("p.npy", power_w)
    result, told = command(
        f"one.npy --direction {direction} --combining {scheme} --antennas 4 --fading-blocks 200 "
        "--powers p.npy --powers-unit w"
    )
    assert result, told
    network = cellfree.Network(
        GAIN[1], direction=direction, combining=scheme, antennas=4, fading_blocks=200
    )
    sinr, optimum = cellfree.sinr(network, power_w), cellfree.solve(network)
    assert_allclose(result["sinr"], sinr, rtol=1e-9)
    assert_allclose(result["gap"], optimum.sinr_upper_bound / sinr.min() - 1, rtol=1e-5)


def with_attribute(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("p", data=POWER_W * 1000).attrs["Units"] = np.bytes_("mW")


def as_list(path):
    rows = (TABLE * 1000).rename_axis(index="setup", columns="user").stack()
    rows.rename("power (mW)").sample(frac=1, random_state=0).to_csv(path)


DBM = 10 * np.log10(POWER_W * 1000)
SAVED = {
    "last.npy": lambda path: np.save(path, POWER_W.T),
    "column.npy": lambda path: np.save(path, POWER_W[..., None]),
    "dbm.npy --powers-unit dBm": lambda path: np.save(path, DBM),
    "share.npy --powers-unit share": lambda path: np.save(path, POWER_W / 0.2),
    "named.npz": lambda path: np.savez(path, power_dbm=DBM),
    "two.npz --powers-variable w": lambda path: np.savez(path, w=POWER_W, v=POWER_W / 2),
    "p.mat": lambda path: scipy.io.savemat(path, {"p_mW": POWER_W.T * 1000}),
    "p.h5": with_attribute,
    "p.nc": lambda path: xr.DataArray(
        DBM.T[::-1], {"ue": USERS[::-1], "drop": range(4)}, name="p", attrs={"units": "dBm"}
    ).to_netcdf(path),
    "labels.csv": lambda path: TABLE[USERS[::-1]].to_csv(path),
    "numbered.csv": lambda path: pd.DataFrame(POWER_W).to_csv(path, index=False),
    "counted.csv": lambda path: TABLE.rename_axis("realization").to_csv(path),
    "units.csv": lambda path: (TABLE * 1000).add_suffix(" (mW)").to_csv(path, sep=";", decimal=","),
    "comment.txt": lambda path: np.savetxt(path, DBM, header="powers in dBm, for caps of 200 mW"),
    "fact.txt": lambda path: np.savetxt(path, POWER_W, header="GNN w/ a cap of 200 mW"),
    "list.csv": as_list,
    "p.xlsx": lambda path: TABLE.T[::-1].to_excel(path),
}


@pytest.mark.parametrize("line", SAVED)
def test_however_they_were_saved_they_are_the_same_powers(command, line):
    SAVED[line](line.split()[0])
    result, told = command(f"{UP} {line}")
    assert result, told
    assert_allclose(result["power_w"], POWER_W, rtol=1e-12)
    assert not any(result["powers_over_cap"])


@pytest.mark.parametrize(
    "gains", ["g.nc", "g.csv --header-row", "--aps 3 --users 3 --realizations 3"]
)
@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.parametrize("name", ["out.csv", "out.nc", "out.mat"])
def test_its_own_output_scores_as_the_optimum(command, name, direction, gains):
    pd.DataFrame(GAIN[0], ["=A1", *APS[1:]], ["c", "007", "a"]).to_csv("g.csv")
    line = f"{gains} --direction {direction}"
    optimum = command(f"{line} -o {name}").result
    if (name, direction) == ("out.csv", "downlink"):
        assert ".aps.csv" in command(f"{line} --powers {name}").told
        name = "out.aps.csv"
    result, told = command(f"{line} --powers {name}")
    assert told == ""
    assert_allclose(result["se"], optimum["se"], rtol=1e-6)
    assert np.max(result["gap"]) < 1e-6


def test_a_variable_alone_is_in_the_file_of_the_gains(command):
    np.savez("both.npz", beta=GAIN[:2], power_w=POWER_W[:2])
    assert_array_equal(command("both.npz --powers-variable power_w").result["power_w"], POWER_W[:2])


def test_link_powers_with_the_realizations_last_or_as_a_list_with_gaps(command):
    scipy.io.savemat("links.mat", {"rho": np.moveaxis(LINK_W, 0, -1)})
    assert_allclose(command(f"{DOWN} links.mat").result["link_power_w"], LINK_W)

    index = pd.MultiIndex.from_product([range(4), APS, USERS], names=["drop", "ap", "user"])
    links = pd.DataFrame({"gain": 1, "power_dbm": 10 * np.log10(LINK_W.ravel() * 1000)}, index)
    links.drop("mast", level="ap")[1:].to_csv("links.csv")
    expected = LINK_W.copy()
    expected[:, 1] = expected[0, 0, 0] = 0
    assert_allclose(command(f"{DOWN} links.csv").result["link_power_w"], expected)


@pytest.mark.parametrize(
    ("line", "values", "variable"),
    [
        ("--aps 5 --users 3 --realizations 3", POWER_W[:3], "power_w"),
        ("--aps 3 --users 3 --direction downlink", LINK_W[0, :3], "link_power_w"),
    ],
)
def test_a_square_array_is_asked_about_and_each_answer_works(command, line, values, variable):
    np.save("p.npy", values)
    line += " --powers p.npy --powers-unit w"
    result, told = command(line)
    assert result is None
    orders = re.search(r"--powers-axes\) to (\S+) or (\S+)", told).groups()
    for axes in orders:
        expected = values if axes.endswith("user") else values.T
        assert_allclose(command(f"{line} --powers-axes {axes}").result[variable], expected)


@pytest.mark.parametrize(
    ("values", "flags"),
    [
        (POWER_W / 4, ""),
        (POWER_W * 4, "--max-power-w 0.9"),
        (POWER_W * 4, "--over-cap scale"),
        (DBM, "--over-cap clip"),
    ],
)
def test_a_unit_that_the_values_leave_open_is_asked_about(command, values, flags):
    np.save("p.npy", values)
    result, told = command(f"{UP} p.npy {flags}")
    assert result is None
    assert "set powers_unit (--powers-unit) to w or mw or dbm or share" in told
    assert command(f"{UP} p.npy {flags} --powers-unit share").result


def test_an_assumed_or_contradicted_unit_is_told(command):
    assert "names no unit, and is read in W" in command(f"{UP} p.npy").told
    np.savez("p.npz", power_mw=POWER_W)
    told = command(f"{UP} p.npz --powers-unit w").told
    assert "it says 'variable power_mw', but is read in W" in told
    np.save("p.npy", POWER_W * 1000)
    assert "would fit with powers_unit mw" in command(f"{UP} p.npy").told


def test_powers_over_the_cap_are_counted_over_the_file_or_lowered(command, monkeypatch):
    monkeypatch.setattr(arranged, "VALUES_AT_ONCE", 3)
    over_w = POWER_W.copy()
    over_w[1, 2], over_w[3, :2] = 0.4, 0.25
    np.save("p.npy", over_w)
    line = f"{UP} p.npy --powers-unit w"
    told = command(line).told
    assert "3 of 12 powers exceed their cap, first that of user 2 in realization 1: 0.4 W" in told

    clipped = command(f"{line} --over-cap clip").result
    assert_allclose(clipped["power_w"], np.minimum(over_w, 0.2))
    scaled = command(f"{line} --over-cap scale -o out.nc").result
    assert_allclose(scaled["power_w"], over_w * [[1], [0.5], [1], [0.8]])
    assert scaled["about"]["lowered"] == "3 over their cap in 2 of 4 realizations, and so scaled"
    assert_array_equal(cellfree.open_results("out.nc").powers_over_cap, [0, 1, 0, 2])


def test_the_loads_of_centralized_precoders_are_counted_over_the_file_too(command):
    np.save("p.npy", POWER_W * [[0.1], [20], [0.1], [20]])
    line = f"{DOWN} p.npy --powers-unit w --precoding centralized-mmse --fading-blocks 200"
    scaled = command(f"{line} --over-cap scale").result
    assert np.flatnonzero(scaled["powers_over_cap"]).tolist() == [1, 3]
    assert_allclose(np.max(scaled["ap_power_w"], axis=1)[1::2], 0.2)
    count = sum(scaled["powers_over_cap"])
    assert re.search(f"{count} of 20 APs' loads .* in realization 1:", command(line).told)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"{UP} p.npy --method exact", "take no method; leave out exact"),
        ("g.nc --over-cap clip", "over_cap needs a powers_file"),
        (f"{UP} links.npy", "(4, 5, 3) does not fit 3 users"),
        (f"{DOWN} p.npy", "local precoders take a power for each link"),
        ("--aps 5 --users 3 --powers p.npy", "set realizations to 4"),
        (f"{UP} p.npy --target-se 1", "given powers cannot honour target_se"),
        (f"{UP} p.npy --powers-axes user,realization", "does not fit 3 users"),
        (f"{UP} gap.csv", "lacks 1 of its rows, first that of user w in realization 3"),
        (f"{UP} headed.csv", "realization 2 stands after 3; sort them"),
        (f"{UP} skips.csv", "but there are 4; its numbers skip realization 2"),
        (f"{UP} shuffled.csv", "realization 2 stands after 3; sort them"),
        (f"{UP} absent.npy", "absent.npy: no such file"),
        (f"{UP} p.csv -o p.csv", "would overwrite an input"),
    ],
)
def test_refusals(command, line, reason):
    TABLE.to_csv("p.csv")
    TABLE[::-1].to_csv("shuffled.csv")
    pd.DataFrame(POWER_W)[::-1].rename_axis("realization").to_csv("headed.csv")
    TABLE.drop(2).to_csv("skips.csv")
    TABLE.rename_axis(index="setup", columns="user").stack().rename("p")[:-1].to_csv("gap.csv")
    result, told = command(line)
    assert result is None
    assert reason in told


MINE = """
import cellfree

@cellfree.batched
def model(networks, realization, rng):
    print("called for", len(networks))
    return list(map(plain, networks, realization, rng))

def plain(network, realization, rng):
    return network.power_cap_w * rng.uniform() / (1 + realization)

def loss(distance_m):
    return -80 - distance_m / 20
"""


def test_a_batched_method_is_called_once_for_each_batch_of_any_size(command, here, monkeypatch):
    (here / "mine.py").write_text(MINE)
    expected = command("g.nc --method mine.py:plain").result["se"]
    whole, told = command("g.nc --method mine.py:model")
    assert told == "called for 4\n"
    monkeypatch.setattr(solve, "BATCH_BYTES", 15_000)
    in_parts, told = command("g.nc --method mine.py:model")
    assert told == "called for 3\ncalled for 1\n"
    assert whole["se"] == in_parts["se"] == expected


def test_a_setting_that_own_propagation_never_asks_for_gets_a_warning(command, here):
    (here / "mine.py").write_text(MINE)
    told = command("--aps 4 --users 2 --propagation mine.py:loss --shadowing-db 3").told
    assert "shadowing_db has no effect with propagation mine.py:loss" in told


@pytest.mark.parametrize("name", ["1/fixture", "1/solution", "2/fixture", "3/fixture"])
def test_in_every_format_other_methods_had_no_powers_over_the_cap(name):
    dataset = cellfree.open_results(ROOT / f"tests/data/format-{name}.nc")
    assert dataset.powers_over_cap.dims == dataset.min_se.dims
    assert not dataset.powers_over_cap.any()


@pytest.mark.parametrize(
    ("flags", "warns"),
    [
        ("g.nc --pilot-length 2", True),
        ("g.nc --pilot-length 3", False),
        ("g.nc --pilot-length 2 --pilots pilots.npy", False),
        ("g.nc --pilot-length 2 --pilot-assignment greedy", False),
        ("--aps 5 --users 3 --realizations 4 --pilot-length 2", False),
    ],
)
def test_guessed_pilots_are_pointed_out(command, flags, warns):
    np.save("pilots.npy", [0, 0, 1])
    result, told = command(f"{flags} --powers p.npy --powers-unit w")
    assert result, told
    assert ("warning: p.npy: 3 users share 2 pilots, and who shares is guessed" in told) == warns
