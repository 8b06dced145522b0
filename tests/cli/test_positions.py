import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from support.networks import CAMPUS_XY

APS, USERS = CAMPUS_XY
TABLE = pd.DataFrame(APS, columns=["x", "y"])
EXPECTED = cellfree.solve(cellfree.place_network(APS, USERS)).power_w


@pytest.fixture(autouse=True)
def users(here):
    np.save("users.npy", USERS)


FORMS = {
    "bare.txt": lambda path: np.savetxt(path, APS),
    "rows.npy": lambda path: np.save(path, APS.T),
    "swapped.csv": lambda path: TABLE[["y", "x"]].assign(mast="steel", cost=3.5).to_csv(path),
    "german.csv": lambda path: TABLE.set_axis(["X [m]", "Y [m]"], axis=1).to_csv(
        path, sep=";", decimal=",", index=False
    ),
    "km.xlsx": lambda path: (TABLE / 1000).add_suffix("_km").to_excel(path),
    "heights.csv": lambda path: TABLE.assign(height_m=15).to_csv(path, index=False),
    "counted.csv": lambda path: TABLE.to_csv(path, header=False),
    "complex.mat": lambda path: scipy.io.savemat(path, {"APpositions": APS @ [[1], [1j]], "L": 12}),
    "complex.csv": lambda path: path.write_text("".join(f"{x}+{y}i\n" for x, y in APS)),
    "complex-row.csv": lambda path: path.write_text(",".join(f"{x} + {y}i" for x, y in APS)),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_network(command, here, name):
    FORMS[name](here / name)
    result, told = command(f"--ap-positions {name} --user-positions users.npy")
    assert_allclose(result["power_w"], EXPECTED, rtol=1e-6)
    assert bool(told) == (name == "counted.csv")


@pytest.mark.parametrize("header", [True, False])
def test_sites_called_north_and_east_are_no_coordinates(command, header):
    names = ["North", "East", *(f"mast {n}" for n in range(2, len(APS)))]
    TABLE.set_axis(names).to_csv("aps.csv", header=header)
    result, _ = command("--ap-positions aps.csv --user-positions users.npy")
    assert_allclose(result["power_w"], EXPECTED, rtol=1e-6)


def test_degrees_become_metres(here, command):
    # On WGS 84 at 48 degrees north, a degree is 111,190 m northwards and 74,625 m eastwards.
    for name, points in {"aps": APS, "users": USERS}.items():
        degrees = (points - APS.mean(axis=0)) / [74_625, 111_190] + [179.999, 48]
        pd.DataFrame({"Lat": degrees[:, 1], "Long": (degrees[:, 0] + 180) % 360 - 180}).to_csv(
            f"{name}.csv", index=False
        )
    result, _ = command("--ap-positions aps.csv --user-positions users.csv")
    assert_allclose(result["power_w"], EXPECTED, rtol=1e-3)
    assert "both" in command("--ap-positions aps.csv --user-positions users.npy").told


def test_fixed_aps_with_random_users_and_a_map(command, here):
    np.save("aps.npy", APS + 5e5)
    result, _ = command(
        "--ap-positions aps.npy --users 6 --realizations 3 --seed 2 --serving-aps 3 --map map.png"
    )
    network = cellfree.place_network(APS + 5e5, 6, 2, realization=2, serving_aps=3)
    assert_allclose(result["power_w"][2], cellfree.solve(network).power_w)
    assert (
        (network.user_xy_m >= network.ap_xy_m.min(axis=0))
        & (network.user_xy_m <= network.ap_xy_m.max(axis=0))
    ).all()
    assert (here / "map.png").read_bytes().startswith(b"\x89PNG")


STACK = np.random.default_rng(0).uniform(0, 300, (5, 6, 2))
PLANE = STACK @ [1, 1j]


def save_cells(path):
    cells = np.empty((1, len(PLANE)), object)
    cells[0, :] = list(PLANE[..., None])
    scipy.io.savemat(path, {"UEpositions": cells})


def save_table(path, **layout):
    setup, user = np.indices(PLANE.shape).reshape(2, -1) + 1
    table = pd.DataFrame(STACK.reshape(-1, 2), columns=["x", "y"]).assign(setup=setup, ue=user)
    table[layout.pop("order")].to_csv(path, **layout)


STACKS = {
    "first.npy": lambda path: np.save(path, STACK),
    "last.npy": lambda path: np.save(path, STACK.transpose(1, 2, 0)),
    "real.mat": lambda path: scipy.io.savemat(path, {"p": STACK.transpose(1, 2, 0)}),
    "plane.mat": lambda path: scipy.io.savemat(path, {"p": PLANE.T}),
    "plane.npy": lambda path: np.save(path, PLANE),
    "cells.mat": save_cells,
    "indexed.csv": lambda path: save_table(path, order=["setup", "ue", "x", "y"]),
    "plain.csv": lambda path: save_table(path, order=["setup", "x", "y"], index=False),
}


@pytest.mark.parametrize("name", STACKS)
def test_positions_per_realization(command, here, name):
    np.save("aps.npy", APS)
    STACKS[name](here / name)
    line = f"--ap-positions aps.npy --user-positions {name}"
    result, told = command(f"{line} --users 6")
    networks = [cellfree.place_network(APS, each, realization=at) for at, each in enumerate(STACK)]
    assert_allclose(result["min_se"], [cellfree.solve(each).min_se for each in networks])
    assert told == ""
    assert "at most 5" in command(f"{line} --users 6 --realizations 6").told


def test_positions_from_the_gains_workspace(command):
    radio = {"antennas": 2, "angular_spread_deg": 10}
    networks = [cellfree.place_network(APS, each, **radio) for each in STACK]
    gain = np.dstack([each.gain for each in networks])
    scipy.io.savemat("w.mat", {"beta": gain, "aps": APS, "ues": PLANE.T, "last": PLANE[-1]})
    line = "w.mat --variable beta --axes ap,user,realization --antennas 2 --angular-spread-deg 10"
    line += " --ap-positions-variable aps --user-positions-variable"
    result, told = command(f"{line} ues")
    assert_allclose(result["min_se"], [cellfree.solve(each).min_se for each in networks])
    assert told == ""
    assert "one set of user positions serves all 5" in command(f"{line} last").told
    np.save("few.npy", STACK[:4])
    told = command(f"{line.rpartition(' ')[0]} --user-positions few.npy").told
    assert "have 4 realizations, but the gains have 5" in told


@pytest.mark.parametrize(
    ("heading", "metres"),
    [("{}_cm", 0.01), ("{} [mm]", 0.001), ("{} (feet)", 0.3048), ("ap_{}", 1), ("{}/km", 1000)],
)
def test_units_in_headings(command, heading, metres):
    (TABLE / metres).rename(columns=heading.format).assign(x_error=1).to_csv("aps.csv")
    result, _ = command("--ap-positions aps.csv --user-positions users.npy")
    assert_allclose(result["power_w"], EXPECTED, rtol=1e-6)


@pytest.mark.parametrize("unit", ["px", "deg", "yd"])
def test_an_unknown_unit_is_refused(command, unit):
    TABLE.add_suffix(f"_{unit}").to_csv("aps.csv")
    result, told = command("--ap-positions aps.csv --users 3")
    assert result is None
    assert f"'x_{unit}' is none of m, km" in told


def test_placing_a_random_network_s_own_points_gives_its_gains():
    drawn = cellfree.random_network(7, 3, 4)
    square = {"wrap_around": True, "area_side_m": 1000}
    assert_array_equal(
        cellfree.place_network(drawn.ap_xy_m, drawn.user_xy_m, 4, **square).gain, drawn.gain
    )
    assert cellfree.Network(drawn.gain).ap_xy_m is None


def test_no_wrap_around_unless_asked_and_heights_count():
    def gain_db(ap, **settings):
        network = cellfree.place_network(
            [ap], [[990, 0, 2]], propagation="urban-micro", shadowing_db=0, warn=False, **settings
        )
        return 10 * np.log10(network.gain.item())

    assert_allclose(gain_db([0, 0]), -30.5 - 36.7 * np.log10(np.hypot(990, 10)))
    assert_allclose(
        gain_db([0, 0, 32], wrap_around=True, area_side_m=1000),
        -30.5 - 36.7 * np.log10(np.hypot(10, 30)),
    )
    with pytest.raises(ValueError, match="needs an area_side_m"):
        gain_db([0, 0], wrap_around=True)


def test_users_may_repeat_their_numbers_in_each_setup(command, here):
    (here / "users.csv").write_text("ue,setup,x,y\n0,0,1,2\n1,0,30,40\n0,1,5,6\n1,1,70,80\n")
    assert np.shape(command("--aps 4 --user-positions users.csv").result["se"]) == (2, 2)
