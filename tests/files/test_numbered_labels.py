"""Files whose labels are numbered, beside gains that have none."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

DRAWN = "--aps 4 --users 3"
FILES = {
    "power_w": ("--powers-unit w --powers", [0.05, 0.1, 0.15]),
    "power_cap_w": ("--max-power-w", [0.05, 0.1, 0.15]),
    "pilots": ("--pilots", [0, 1, 2]),
}


@pytest.mark.parametrize("variable", FILES)
def test_they_are_put_in_order_or_get_a_warning(command, here, variable):
    flag, values = FILES[variable]
    pd.DataFrame([values[::-1]], columns=["user2", "user1", "user0"]).to_csv("f.csv", index=False)
    result, told = command(f"{DRAWN} {flag} f.csv")
    assert_allclose(result[variable], values)
    assert told == ""

    pd.DataFrame([values], columns=["UE17", "UE3", "UE9"]).to_csv("f.csv", index=False)
    result, told = command(f"{DRAWN} {flag} f.csv")
    assert_allclose(result[variable], values)
    assert "users are numbered out of order ('UE17', 'UE3', 'UE9')" in told


def test_a_list_without_the_first_ap_counts_as_its_users_do(command, here):
    line = f"{DRAWN} --direction downlink --powers f.csv"
    rows = [(ap, user, 0.01 * ap) for ap in (1, 2, 3) for user in range(3)]
    links = pd.DataFrame(rows, columns=["ap", "user", "power_w"])
    links.to_csv("f.csv", index=False)
    result, told = command(line)
    assert_allclose(np.array(result["link_power_w"])[:, 0], [0, 0.01, 0.02, 0.03])
    assert "no link of AP 0" in told

    links.assign(user=links.user + 1).to_csv("f.csv", index=False)
    assert "APs could count from 0 or from 1; add a row" in command(line).told
