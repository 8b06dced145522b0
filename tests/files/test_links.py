import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from support.networks import reference

pytestmark = pytest.mark.filterwarnings("ignore:.* is taken for the AP")

HEARD = reference("munich").gain.any(axis=1)
GAIN = reference("munich").gain[HEARD]
APS, USERS = GAIN.nonzero()
LINKS = pd.DataFrame({"ap": APS, "user": USERS, "gain": GAIN[APS, USERS]})
SHUFFLED = LINKS.sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "header",
    ["ap,user,gain", "tx,rx,value", "AP_ID,UE ID,beta", "bs_idx,ue_idx,g", "m,k,beta", "src,dst,w"],
)
@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
def test_any_header_and_any_order(here, header, order):
    SHUFFLED.set_axis(header.split(","), axis=1).iloc[:, order].to_csv("l.csv", index=order[0] > 0)
    assert_allclose(cellfree.read_gains("l.csv").gain, GAIN, rtol=1e-15)


def test_names_decibels_other_columns_and_excel(here):
    table = SHUFFLED.assign(
        ap="AP" + SHUFFLED.ap.astype(str), gain=-10 * np.log10(SHUFFLED.gain), x=1, distance=7
    )
    table.to_csv("l.csv", sep=";", decimal=",", index=False)
    table.to_excel("l.xlsx", index=False, startrow=2)
    for name in ("l.csv", "l.xlsx"):
        gains = cellfree.read_gains(name, unit="loss-db")
        assert_allclose(gains.gain, GAIN, rtol=1e-12)
        assert gains.ap_labels[9:11] == ("AP9", "AP10")


def test_realizations_and_a_choice_of_columns(here):
    both = pd.concat([LINKS.assign(drop=2, other_gain=1e-9), LINKS.assign(drop=1, other_gain=1e-8)])
    both.to_csv("l.csv", index=False)
    with pytest.raises(ValueError, match="among gain, other_gain, with --variable"):
        cellfree.read_gains("l.csv")
    gain = cellfree.read_gains("l.csv", variable="other_gain").gain
    assert_array_equal(gain, np.multiply.outer([1e-8, 1e-9], GAIN > 0))


def test_in_the_uplink_the_transmitters_are_users(here):
    LINKS.set_axis(["rx", "tx", "gain"], axis=1).to_csv("l.csv", index=False)
    assert_allclose(cellfree.read_gains("l.csv", transpose=True).gain, GAIN, rtol=1e-15)


@pytest.mark.parametrize(
    "table",
    [
        LINKS,
        SHUFFLED[["gain", "user", "ap"]],
        LINKS.assign(ap=LINKS.ap + 100, user=LINKS.user + 200),
        LINKS.assign(ap="a" + LINKS.ap.astype(str), user="u" + LINKS.user.astype(str)),
        LINKS.assign(gain=100),
        LINKS.assign(setup=0),
        LINKS.drop_duplicates("ap"),
    ],
)
@pytest.mark.parametrize("has_header", [False, True])
def test_a_list_with_no_known_header_is_never_read_as_users(here, table, has_header):
    header = has_header and ["one", "two", "three", "four"][: table.shape[1]]
    table.to_csv("l.csv", index=False, header=header)
    with pytest.raises(ValueError, match="looks like a list of links"):
        cellfree.read_gains("l.csv", unit="db-over-noise")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0,1e-9\n1,0,1e-9\n0,0,2e-9", "rows 2 and 4 list the same link"),
        ("0,0,1e-9\n1,0,", "row 3, column 3 holds ''"),
        ("a,u,\na,v,1e-9", "row 2, column 3 holds ''"),
        ("a,u,n/a\nb,u,-\na,v,1e-9", "row 2, column 3 holds 'n/a'"),
        ("a,u,,late\na,v,1e-9", "row 2 has more cells"),
        ("a,,\na,v,1e-9", "row 2, column 2 names nothing"),
        ("0,0,1e-9\n,1,1e-9", "row 3, column 1 names nothing"),
        ("0,0,1e-9\n1,0,1,5e-9", "row 3 has more cells"),
    ],
)
def test_faults(here, rows, message):
    (here / "l.csv").write_text(f"ap,user,gain\n{rows}")
    with pytest.raises(ValueError, match=message):
        cellfree.read_gains("l.csv")


@pytest.mark.parametrize("title", ["", "Measured in May\n"])
@pytest.mark.parametrize("mark", ["", "# "])
@pytest.mark.parametrize("delimiter", ";\t| ")
def test_names_beside_decimal_commas_under_a_header_that_may_be_a_comment(
    here, delimiter, mark, title
):
    rows = "ap;user;loss\nNorth;red;110,0\nNorth;tan;90,0\nYard;red;100,0\n"
    (here / "l.csv").write_text(title + mark + rows.replace(";", delimiter))
    gain = cellfree.read_gains("l.csv", unit="loss-db").gain
    assert_allclose(gain, [[1e-11, 1e-9], [1e-10, 0]])


@pytest.mark.parametrize(
    ("typed", "aps", "warning"),
    [
        ("Zu\u0308rich", 2, "count as one"),
        ("Zürich.", 2, "count as one"),
        ("Zuerich", 3, "'Zuerich' has just the links that 'Zürich' lacks"),
    ],
)
def test_a_name_that_is_typed_in_two_ways(here, typed, aps, warning):
    rows = f"ap,user,gain\nBern,a,1e-9\nBern,b,1e-9\nZürich,a,1e-9\n{typed},b,1e-9"
    (here / "l.csv").write_text(rows, encoding="utf-8")
    with pytest.warns(cellfree.InputWarning, match=warning):
        assert cellfree.read_gains("l.csv").gain.shape == (aps, 2)


def test_a_list_that_lacks_a_column_of_names_is_pointed_out(here):
    (here / "l.csv").write_text("ap,gain\nBern,1e-9\nBern,2e-9\nThun,3e-9")
    with pytest.warns(cellfree.InputWarning, match="2 rows have the label 'Bern'"):
        cellfree.read_gains("l.csv")


def test_spellings_are_one_name_unless_they_share_a_link(here):
    (here / "l.csv").write_text("ap,user,gain\nOld Quay,a,1e-9\nold  quay,b,2e-9\n")
    with pytest.warns(cellfree.InputWarning, match="'old  quay' and 'Old Quay'"):
        assert_array_equal(cellfree.read_gains("l.csv").gain, [[1e-9, 2e-9]])
    (here / "l.csv").write_text("ap,user,gain\nQuay,a,1e-9\nQuay,A,2e-9\n")
    assert cellfree.read_gains("l.csv").user_labels == ("A", "a")
