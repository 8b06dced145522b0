"""APs on a grid, and users that stay the same between layouts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree


def grid(aps):
    return cellfree.random_network(aps, 2, ap_layout="grid").ap_xy_m


def test_four_base_stations_stand_at_the_centres_of_the_quarters():
    assert_allclose(grid(4), [[250, 250], [750, 250], [250, 750], [750, 750]])


@pytest.mark.parametrize(
    ("aps", "lengths"),
    [(1, [1]), (2, [2]), (3, [1, 2]), (8, [4, 4]), (13, [3, 3, 3, 4]), (50, [10] * 5)],
)
def test_any_number_of_aps_forms_rows(aps, lengths):
    assert np.unique(grid(aps)[:, 1], return_counts=True)[1].tolist() == lengths


def test_a_grid_fills_the_rectangle_around_given_users_and_refuses_given_aps():
    points = [[0, 0], [400, 200]]
    network = cellfree.place_network(4, points, ap_layout="grid")
    assert_allclose(network.ap_xy_m, [[100, 50], [300, 50], [100, 150], [300, 150]])
    with pytest.raises(ValueError, match="either ap_layout grid or the positions"):
        cellfree.place_network(points, 3, ap_layout="grid")


def test_same_users_do_not_depend_on_the_aps():
    def users(aps, seed=0, **settings):
        return cellfree.random_network(aps, 5, seed, **{"same_users": True} | settings).user_xy_m

    assert_array_equal(users(4, ap_layout="grid", antennas=8), users(30))
    for other in (users(4, seed=1), users(4, realization=1), users(4, same_users=False)):
        assert not np.isin(other, users(4)).any()
