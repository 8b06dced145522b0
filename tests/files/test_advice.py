"""Titles that read like a list's header, and advice about the files beside the gains."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cellfree

LOSS = np.array([[80.5, 90.5, 100.2, 95.1], [85.1, 99.3, 91.7, 88.8], [101.4, 83.9, 96.6, 107.3]])


def table(path, title, loss, is_labelled=False):
    rows = [[f"mast {ap}"] if is_labelled else [] for ap in range(len(loss))]
    lines = [
        ",".join([*row, *map("{:g}".format, each)]) for row, each in zip(rows, loss, strict=True)
    ]
    path.write_text("\n".join([title, *lines]))
    return path


@pytest.mark.parametrize(
    ("title", "loss", "is_labelled"),
    [
        ("Loss, AP, user", LOSS[:, :3], False),
        ("Loss, AP, user", LOSS[:1, :3], False),
        ("AP, user, loss", LOSS[:, :2], True),
        ("user, AP, loss", LOSS[:, :2], True),
    ],
)
def test_a_title_as_wide_as_a_list_is_asked_about(here, title, loss, is_labelled):
    path = table(here / "t.csv", title, loss, is_labelled)
    with pytest.raises(ValueError, match="--no-header-row for a matrix"):
        cellfree.read_gains(path, unit="loss-db")
    assert_allclose(
        cellfree.read_gains(path, unit="loss-db", header_row=False).gain, 10 ** (-loss / 10)
    )


def test_whole_losses_below_such_a_title_get_a_warning(here):
    path = table(here / "t.csv", "Loss, AP, user", LOSS[:, :3].round())
    with pytest.warns(cellfree.InputWarning, match="title of a matrix"):
        cellfree.read_gains(path, unit="loss-db")


@pytest.mark.parametrize(("loss", "is_labelled"), [(LOSS.round(), False), (LOSS[:, :3], True)])
def test_such_a_title_above_a_wider_table_is_skipped(here, loss, is_labelled):
    path = table(here / "t.csv", "Loss, AP, user", loss, is_labelled)
    gains = cellfree.read_gains(path, unit="loss-db")
    assert_allclose(gains.gain, 10 ** (-loss / 10))
    assert gains.user_labels is None


def test_a_list_can_name_its_aps_like_values(here):
    (here / "l.csv").write_text("ap,user,loss\n1.1,a,80\n1.2,b,90\n")
    gains = cellfree.read_gains(here / "l.csv", unit="loss-db", header_row=True)
    assert gains.ap_labels == ("1.1", "1.2")
    assert_allclose(gains.gain, [[1e-8, 0], [0, 1e-9]])


@pytest.mark.parametrize(
    ("header", "advice"), [("a,b,3,4", "header, remove it"), ("id,b,c,d", "remove the header")]
)
def test_advice_about_a_mask_s_table_works(here, command, header, advice):
    np.save("g.npy", 10 ** (-LOSS / 10))
    mask = np.array([[1, 1, 0, 1], [1, 0, 1, 0], [0, 1, 1, 1]])
    result, told = command(f"g.npy --serving {table(here / 'd.csv', header, mask).name}")
    assert result is None
    assert advice in told
    assert "--" not in told
    result, _ = command(f"g.npy --serving {table(here / 'd.csv', '', mask).name}")
    network = cellfree.Network(np.load("g.npy"), serving=mask)
    assert result["min_se"] == pytest.approx(cellfree.solve(network).min_se)


def test_advice_to_turn_a_list_of_serving_links_works(here, command):
    gain = 10 ** (-LOSS[:, :3] / 10)
    np.save("g.npy", gain)
    (here / "d.csv").write_text("tx,rx\n0,0\n0,1\n1,1\n2,2\n")
    _, told = command("g.npy --serving d.csv")
    result, _ = command("g.npy --serving d.csv " + re.search("other way round, pass (.*)", told)[1])
    network = cellfree.Network(gain, serving=np.array([[1, 0, 0], [1, 1, 0], [0, 0, 1]]))
    assert result["min_se"] == pytest.approx(cellfree.solve(network).min_se)
