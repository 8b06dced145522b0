import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._system_model.correlation import local_scattering


@pytest.mark.parametrize("elevation_deg", [None, 0, 7])
@pytest.mark.parametrize(("antennas", "spread_deg"), [(2, 40), (8, 0), (64, 1), (32, 15)])
def test_local_scattering_against_the_double_integral(antennas, spread_deg, elevation_deg):
    z = np.linspace(-7, 7, 701)
    density = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    spread, azimuth, elevation = np.radians(spread_deg), np.array([2.2]), np.array([0.3])
    given = None if elevation_deg is None else np.radians(elevation_deg)
    upwards = spread if given is None else given
    phase = np.pi * np.outer(np.sin(azimuth + spread * z), np.cos(elevation + upwards * z))
    matrix = local_scattering(azimuth, elevation, spread, antennas, given)[0]
    for lag in (1, antennas - 1):
        expected = density @ np.exp(1j * lag * phase) @ density
        assert_allclose(matrix.diagonal(lag), expected, atol=1e-10)
        assert_allclose(matrix.diagonal(-lag), expected.conj(), atol=1e-10)


def test_the_azimuth_alone_is_spread(command):
    settings = {"antennas": 2, "propagation": "urban-micro", "elevation_spread_deg": 0}
    network = cellfree.place_network([[0, 0]], [[10, 0]], angular_spread_deg=10, **settings)
    # The user is at an azimuth of 0 and an elevation of 45 degrees.
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    phase = np.pi * np.sin(np.radians(10) * z) / np.sqrt(2)
    assert_allclose(network.correlation[0, 0, 0, 1], np.average(np.cos(phase), weights=weights))

    drawn = cellfree.random_network(30, 3, angular_spread_deg=10, **settings)
    line = "--aps 30 --users 3 --antennas 2 --propagation urban-micro --elevation-spread-deg 0"
    result, _ = command(f"{line} --angular-spread-deg 10")
    assert_allclose(result["min_se"], cellfree.solve(drawn).min_se)
    assert "needs angular_spread_deg" in command(line).told


def test_the_angle_takes_the_shortest_way_round():
    settings = {"antennas": 3, "angular_spread_deg": 10}
    wrapped = cellfree.place_network(
        [[0, 10]], [[30, 990]], wrap_around=True, area_side_m=1000, **settings
    )
    assert_allclose(
        wrapped.correlation, cellfree.place_network([[0, 10]], [[30, -10]], **settings).correlation
    )


def test_correlation_leaves_gains_and_pilots_alone():
    plain, correlated = (
        cellfree.random_network(9, 30, 3, antennas=2, angular_spread_deg=spread)
        for spread in (None, 5)
    )
    assert_array_equal(plain.gain, correlated.gain)
    assert_array_equal(plain.pilots, correlated.pilots)
    assert plain.correlation is None


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.5], [0.4, 1]], "AP 1, user 0 is not Hermitian"),
        ([[1, 0.5j], [0.5j, 1]], "not Hermitian"),
        ([[1, 1.1], [1.1, 1]], "not positive semidefinite"),
        ([[1e-10, 0], [0, 1e-10]], "trace 2"),
        ([[1, np.nan], [0, 1]], "not finite"),
    ],
)
def test_what_is_no_correlation_is_refused(matrix, message):
    correlation = np.array([[np.eye(2)], [matrix]])
    with pytest.raises(ValueError, match=message):
        cellfree.Network([[1e-10], [1e-10]], antennas=2, correlation=correlation)
    cellfree.Network([[1e-10], [0]], antennas=2, correlation=correlation)  # that link is blocked


def test_a_singular_matrix_in_single_precision_works_at_any_snr():
    steering = np.exp(1j * np.arange(4) * np.array([[0.3], [1.7]]))
    correlation = (steering[:, :, None] * steering[:, None].conj()).astype(np.complex64)[None]
    network = cellfree.Network(
        [[1e-4, 1e-5]],
        antennas=4,
        correlation=correlation,
        combining="local-mmse",
        fading_blocks=50,
    )
    assert cellfree.solve(network).min_se > 0


def test_dynamic_cooperation_clusters():
    network = cellfree.random_network(12, 9, pilot_length=3, serving_rule="dcc")
    for (ap, user), serves in np.ndenumerate(network.serving):
        rivals = network.gain[ap, network.pilots == network.pilots[user]]
        gain = network.gain[ap, user]
        assert serves == (gain in (rivals.max(), network.gain[:, user].max()))
    with pytest.raises(ValueError, match="not both"):
        cellfree.random_network(3, 2, serving_rule="dcc", serving_aps=1)


def test_of_equal_gains_the_first_aps_serve():
    serving = cellfree.strongest_aps([[1, 0], [2, 0], [1, 1], [1, 0]], 2)
    assert_array_equal(serving.T, [[1, 1, 0, 0], [1, 0, 1, 0]])
