"""The downlink through `cellfree solve`."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._cli.main import main
from support.networks import MUNICH

GAIN = cellfree.random_network(4, 3).gain
APS, USERS = ["roof", "mast", "Zoë", "hall"], ["a", "b", "c"]
CAPS_W = [0.1, 1.0, 0.01, 10.0]
DOWNLINK = "g.csv --direction downlink"


@pytest.fixture(autouse=True)
def in_a_folder_with_gains(here):
    pd.DataFrame(GAIN, APS, USERS).to_csv("g.csv")
    pd.Series(CAPS_W, APS, name="cap")[::-1].to_csv("caps.csv")
    np.save("caps.npy", CAPS_W)
    np.save("stack.npy", [GAIN, GAIN / 2])


def downlink(gain=GAIN, **arguments):
    return cellfree.Network(gain, direction="downlink", **arguments)


@pytest.mark.parametrize(
    "caps",
    [
        "--max-ap-power-w 0.1,1,0.01,10",
        "--max-ap-power-dbm 20,30,10,40",
        "--max-ap-power-dbm HALL=40,roof=20,mast=30,Zoë=10",
        "--max-ap-power-w 4=10,1=0.1,2=1,3=0.01 --label-column",
        "--max-ap-power-w caps.csv",
        "--max-ap-power-w caps.npy",
    ],
)
def test_each_ap_has_its_cap(command, caps):
    if "4=" in caps:  # numbers count the APs of gains without labels
        pd.DataFrame(GAIN, columns=USERS).to_csv("g.csv")
    result, told = command(f"{DOWNLINK} {caps} --time-share 0.5")
    network = downlink(max_ap_power_w=CAPS_W, time_share=0.5)
    assert told == ""
    assert_allclose(result["ap_power_cap_w"], CAPS_W)
    assert_allclose(result["se"], cellfree.solve(network).se, rtol=1e-6)
    assert_allclose(cellfree.sinr(network, result["link_power_w"]), result["sinr"])
    assert_allclose(np.sum(result["link_power_w"], axis=1), result["ap_power_w"])
    assert_allclose(result["full_power_se"], cellfree.solve(network, "full-power").se)
    assert sum(result["full_power_w"]) == pytest.approx(sum(CAPS_W))


@pytest.mark.parametrize(
    ("heading", "unit", "is_doubted"),
    [
        ("cap_dBm", "w", True),
        ("P (mW)", "w", True),
        ("power_w", "dbm", True),
        ("power_w", "w", False),
    ],
)
def test_a_heading_in_another_unit_gets_a_warning(command, heading, unit, is_doubted):
    pd.Series(20.0, APS, name=heading).to_csv("caps.csv")
    told = command(f"{DOWNLINK} --max-ap-power-{unit} caps.csv").told
    assert (f"the heading '{heading}', but is read in" in told) == is_doubted


def test_precoders_and_joint_precoding_reach_the_solver(command):
    flags = "--precoding centralized-mmse --fading-blocks 50 --max-power-w 0.05 --joint-precoding"
    result, told = command(f"{DOWNLINK} {flags}")
    network = downlink(precoding="centralized-mmse", fading_blocks=50, max_power_w=0.05)
    assert told == ""
    assert_allclose(result["se"], cellfree.solve(network, joint_precoding=True).se, rtol=1e-6)
    assert result["about"]["method"] == "exact, centralized-mmse precoders, joint precoding"


@pytest.mark.parametrize(
    "goal",
    [
        "--priority 0.2,0.1,0.3",
        "--priority 5,2,9",
        "--target-se 0.01,0,0 --priority 1,2,3",
        "--target-se 0.01 --method min-power",
    ],
)
def test_the_bound_on_the_min_se_holds_with_goals(command, goal):
    result = command(f"{DOWNLINK} {goal}").result
    assert result["min_se"] <= result["se_upper_bound"] < np.inf


def test_the_table_has_each_load_beside_its_cap(capsys):
    assert (
        main(["solve", *DOWNLINK.split(), "--max-ap-power-w", "caps.csv", "--plot", "a.png"]) == 0
    )
    _, aps, facts = capsys.readouterr().out.split("\n\n")
    names, loads, caps, _ = zip(*(line.split() for line in aps.splitlines()[1:]), strict=True)
    load_w = cellfree.solve(downlink(max_ap_power_w=CAPS_W)).ap_power_w
    assert list(names) == APS
    assert caps == ("100", "1000", "10", "10000")
    assert_allclose(np.array(loads, float), load_w * 1000, rtol=1e-3)
    assert f"{np.isclose(load_w, CAPS_W, rtol=1e-3).sum()} of 4 APs at their caps" in facts
    assert "cap 10 to 10000 mW per AP" in facts


@pytest.mark.parametrize("gains", ["g.csv", "stack.npy --axes realization,ap,user"])
def test_every_format_has_the_loads_and_the_link_powers(command, gains):
    for name in ("out.nc", "out.mat", "out.csv"):
        result, told = command(f"{gains} --direction downlink --max-ap-power-w caps.npy -o {name}")
    dataset, matlab = cellfree.open_results("out.nc"), scipy.io.loadmat("out.mat", squeeze_me=True)
    users, aps = pd.read_csv("out.csv"), pd.read_csv("out.aps.csv")
    assert "out.aps.csv" in told
    assert dataset.attrs["direction"] == "downlink"
    assert dataset.link_power_w.dims[-2:] == ("ap", "user")
    for name in ("ap_power_w", "ap_power_cap_w", "link_power_w"):
        values = np.array(result[name])
        assert_array_equal(dataset[name], values)
        assert_array_equal(matlab[name], values if gains == "g.csv" else np.moveaxis(values, 0, -1))
        assert_allclose(np.ravel(aps.filter(like=name)), values.ravel())
    assert_allclose(users.power_w, np.ravel(result["power_w"]))


def test_the_uplink_s_output_has_nothing_of_the_downlink(command, here):
    assert not [name for name in command("g.csv -o out.csv").result if "ap_power" in name]
    assert not (here / "out.aps.csv").exists()


def test_the_table_of_aps_overwrites_no_input(command, here):
    (here / "caps.csv").rename("out.aps.csv")
    told = command(f"{DOWNLINK} --max-ap-power-w out.aps.csv -o out.csv").told
    assert "out.aps.csv would overwrite an input" in told


@pytest.mark.parametrize(
    ("line", "ignored"),
    [
        ("g.csv --max-ap-power-dbm 30", "max_ap_power_dbm"),
        ("g.csv --precoding local-mmse", "precoding"),
        ("g.csv --joint-precoding", "joint_precoding"),
        ("g.csv --time-share 0.5", None),
        (f"{DOWNLINK} --weights equal --combining centralized-mmse --fading-blocks 20", "weights"),
        (f"{DOWNLINK} --max-power-w 1", "max_power_w"),
        (f"{DOWNLINK} --no-split-power", "split_power"),
        (f"{DOWNLINK} --combining local-mmse --precoding mr", "combining"),
        (f"{DOWNLINK} --combining local-mmse --max-power-w 1 --no-split-power", None),
        (f"{DOWNLINK} --fading-blocks 20", "fading_blocks"),
        (f"{DOWNLINK} --tau 3", "tau"),
    ],
)
def test_a_setting_that_is_warned_of_has_no_effect_and_the_others_have(command, line, ignored):
    result, told = command(f"{line} --antennas 2")
    warnings = [text.split(" has no effect")[0] for text in told.splitlines()]
    assert warnings == ([f"cellfree: warning: {ignored}"] if ignored else [])
    flag = ignored.replace("_", "-") if ignored else ("time-share", "max-power-w", "split-power")
    others = [part for part in line.split(" --") if not part.removeprefix("no-").startswith(flag)]
    without = command(f"{' --'.join(others)} --antennas 2").result
    assert (result["se"] == without["se"]) == bool(ignored)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--max-ap-power-w 1,1,1", "it lists 3 caps for 4 APs"),
        ("--max-ap-power-w roof=1,mast=1", "no value for 'Zoë', 'hall'; every AP needs one"),
        ("--max-ap-power-w a=1,b=1,c=1,d=1", "its AP labels disagree"),
        ("--max-ap-power-w g.csv", "it must hold 4 numbers, one per AP"),
        ("--max-ap-power-w zero.npy", "0, for AP mast: must be a number from"),
        ("--max-ap-power-w 1 --max-ap-power-dbm 30", "not both"),
        ("--method gp", "gp has no downlink form; these have one: exact"),
        ("--precoding local-mmse --joint-precoding", "no proven bound with local-mmse"),
        ("--precoding local-mmse --pilot-assignment non-orthogonal", "needs orthogonal pilots"),
    ],
)
def test_refusals(command, flags, message):
    np.save("zero.npy", [1, 0, 1, 1])
    result, told = command(f"{DOWNLINK} {flags}")
    assert result is None
    assert message in told


def test_a_zero_has_no_sign(capsys):
    """The SINRs are a little below 0 dB."""
    assert main(["solve", str(MUNICH), "--direction", "downlink", "--max-ap-power-dbm", "30"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split()[3] == "0.00"
