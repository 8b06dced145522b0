"""MMSE receivers and correlated antennas."""

import dataclasses
import itertools
import tracemalloc

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._schemes import mmse_integral, sample
from cellfree._schemes.local_mmse import SampledLocalMmse
from cellfree._schemes.table import SCHEMES
from cellfree._simulator import link
from cellfree._uplink.receivers.choice import make_receiver
from cellfree._uplink.receivers.two_layers import TwoLayerReceiver
from support.networks import CAMPUS, awkward_for_mmse, campus, with_own_correlation

LOCAL, CENTRAL = {"combining": "local-mmse"}, {"combining": "centralized-mmse"}
BEST = ["mr", "local-mmse", "centralized-mmse"]
seeds = st.integers(0, 10**6)


def se_at_full_power(network):
    return network.spectral_efficiency(cellfree.sinr(network, 0.1))


@pytest.mark.parametrize(("strongest", "suffix"), [(None, ""), (4, "_4_strongest_aps")])
def test_local_mmse_on_campus(strongest, suffix):
    network, expected = campus(strongest, **LOCAL), CAMPUS["local_mmse"]
    assert_allclose(cellfree.sinr(network, 0.1), expected[f"sinr{suffix}"], rtol=1e-8)
    solution = cellfree.solve(network)
    assert_allclose(solution.sinr, expected[f"max_min_sinr{suffix}"], rtol=1e-6)
    assert (solution.bound_kind, solution.min_se_error) == ("proven", 0)


def test_correlated_maximum_ratio_on_campus():
    network, expected = campus(correlated=True), CAMPUS["correlated"]
    first_row = np.array(expected["published_code_first_row_ap0_user0"]) @ [1, 1j]
    assert_allclose(network.correlation[0, 0, 0], first_row, atol=1e-8)
    assert_allclose(se_at_full_power(network), expected["published_code_mr_se"], rtol=1e-8)
    assert_allclose(cellfree.solve(network).sinr, expected["mr_max_min_sinr"], rtol=1e-6)


@pytest.mark.parametrize(
    ("section", "key"),
    [(section, key) for section, keys in CAMPUS.items() for key in keys if "simulated" in key],
)
def test_simulated_values_on_campus(section, key):
    receiver = LOCAL if "local" in section + key else CENTRAL
    strongest = 4 if "4_strongest" in key else None
    network = campus(strongest, section == "correlated", fading_blocks=4000, **receiver)
    tolerance = 0.03 if key.startswith("published") else 0.02
    assert_allclose(se_at_full_power(network), CAMPUS[section][key], rtol=tolerance)


def by_quadrature(snr, antennas, stream):
    """The gain and the error, from the tail probability as Gao, Smith and Clark give it."""

    def integrand(log_x, is_error):
        x, a = np.exp(log_x), snr[stream]
        on = np.ones(1)
        for other in np.delete(snr, stream) * x:
            on = np.convolve(on, [1 / (1 + other), other / (1 + other)])
        room = antennas - 1 - np.arange(len(on))
        tail = scipy.stats.poisson.sf(room, x) * a if is_error else scipy.stats.poisson.cdf(room, x)
        return on @ tail * x / (1 + a * x) ** 2

    edges = np.r_[-60:-1:4, np.log(antennas) + np.linspace(-1, 1, 5), 8:70:10]
    edges.sort()
    return [
        sum(
            scipy.integrate.fixed_quad(np.vectorize(integrand), *ends, args=(is_error,), n=24)[0]
            for ends in itertools.pairwise(edges)
        )
        for is_error in (False, True)
    ]


@pytest.mark.parametrize(
    ("antennas", "streams"), [(1, 1), (1, 6), (2, 3), (4, 10), (16, 40), (64, 5), (400, 12)]
)
def test_the_integral_at_any_size(antennas, streams):
    snr = 10 ** np.random.default_rng(antennas).uniform(-3, 6, streams)
    found = mmse_integral.moments(snr[None], antennas)
    noise = found.by_stream[0] @ snr + found.by_noise[0]
    for stream in {snr.argmin(), snr.argmax()}:
        gain, error = by_quadrature(snr, antennas, stream)
        assert_allclose([found.gain[0, stream], noise[stream]], [gain, gain * error], rtol=1e-8)


@pytest.mark.parametrize("combining", BEST)
@pytest.mark.parametrize("is_correlated", [False, True])
def test_f_is_the_jacobian(combining, is_correlated):
    pilots = {"pilots": range(8), "pilot_length": 8} if is_correlated else {}
    network = campus(5, combining=combining, fading_blocks=30, **pilots)
    receiver = make_receiver(with_own_correlation(network) if is_correlated else network, None)
    assert_matches_differences(receiver, receiver.coupling)


def test_the_tangent_is_the_jacobian_under_equal_weights():
    receiver = make_receiver(campus(5, **LOCAL), "equal")
    assert_matches_differences(receiver, receiver.tangent)


def assert_matches_differences(receiver, linearised):
    power_w = np.geomspace(1e-4, 0.1, 8)
    differences = [
        (power_w + step) / receiver.adapt(power_w + step)
        - (power_w - step) / receiver.adapt(power_w - step)
        for step in np.diag(power_w * 1e-4)
    ]
    sinr = receiver.adapt(power_w)
    coupling = linearised()
    assert_allclose(coupling.sinr(power_w), sinr, rtol=1e-8)
    shares = sinr[:, None] / power_w[:, None]
    assert_allclose(
        coupling.interference * power_w * shares,
        np.transpose(differences) / 2e-4 * shares,
        atol=1e-6,
    )


@settings(max_examples=40)
@given(seeds)
def test_local_mmse_beats_maximum_ratio_for_every_user(seed):
    network = awkward_for_mmse(seed)
    power_w = network.power_cap_w * np.random.default_rng(seed).choice([0, 0.01, 1], network.users)
    better = cellfree.sinr(dataclasses.replace(network, **LOCAL), power_w)
    assert (better >= cellfree.sinr(network, power_w) * (1 - 1e-9)).all()


@pytest.mark.parametrize("seed", range(4))
def test_centralized_beats_local_for_every_user(seed):
    settings = {"antennas": 2, "pilot_length": 3, "area_side_m": 200, "fading_blocks": 2000}
    spread = {"angular_spread_deg": 10 if seed % 2 else None}
    central, local, plain = (
        cellfree.sinr(
            cellfree.random_network(8, 6, seed, combining=name, **settings, **spread), 0.1
        )
        for name in reversed(BEST)
    )
    assert ((central > local) & (local > plain)).all()


@pytest.mark.parametrize("combining", BEST)
def test_identity_correlation_is_none_and_nearly_so_is_nearly_none(combining):
    plain = campus(4, combining=combining, fading_blocks=2000)
    identity = np.broadcast_to(np.eye(4), (*plain.gain.shape, 4, 4))
    expected = cellfree.sinr(plain, 0.1)
    assert_array_equal(
        cellfree.sinr(dataclasses.replace(plain, correlation=identity), 0.1), expected
    )
    nearly = dataclasses.replace(plain, correlation=identity + 1e-11)
    tolerance = 0.05 if combining == "local-mmse" else 1e-7
    assert_allclose(cellfree.sinr(nearly, 0.1), expected, rtol=tolerance)


def test_sampling_converges_to_the_integral():
    def error(blocks):
        networks = [campus(fading_blocks=blocks, fading_seed=seed, **LOCAL) for seed in range(4)]
        sampled = [
            TwoLayerReceiver(n, SampledLocalMmse(n), None).adapt(n.power_cap_w) for n in networks
        ]
        return np.abs(sampled / cellfree.sinr(networks[0], 0.1) - 1).mean()

    assert error(10_000) < min(0.01, error(100) / 4)


@pytest.mark.parametrize("combining", SCHEMES)
@pytest.mark.parametrize("rank", [None, 1, 3])
def test_the_simulation_agrees(combining, rank):
    sizes = {"antennas": 5 if combining == "local-zf" else 3, "pilot_length": 2, "serving_aps": 4}
    network = cellfree.random_network(6, 5, 1, area_side_m=300, combining=combining, **sizes)
    gain = network.gain * (np.arange(30).reshape(6, 5) % 7 > 0)
    network = dataclasses.replace(network, gain=gain, fading_blocks=10_000)
    network = with_own_correlation(network, rank=rank) if rank else network
    solution = cellfree.solve(network)
    assert_allclose(cellfree.sinr(network, solution.power_w, solution.weights), solution.sinr)
    simulated = cellfree.simulate(network, solution.power_w, solution.weights, blocks=20_000)
    assert_allclose(simulated.se, solution.se, rtol=0.035)


def test_complex_weights_with_non_orthogonal_pilots_and_parts_of_the_aps(monkeypatch):
    settings = {"antennas": 3, "pilot_length": 3, "pilot_assignment": "non-orthogonal"}
    network = cellfree.random_network(5, 4, area_side_m=200, **settings)
    solution = cellfree.solve(network := with_own_correlation(network, rank=2))
    assert np.iscomplexobj(solution.weights)
    monkeypatch.setattr(link, "PART_VALUES", 24)
    low, high = cellfree.simulate(
        network, solution.power_w, solution.weights, blocks=30_000, confidence=0.9999
    ).sinr_interval
    assert ((low < solution.sinr) & (solution.sinr < high)).all()


@pytest.mark.parametrize("method", ["apg", "gp", "bisection"])
@pytest.mark.parametrize("combining", ["local-mmse", "centralized-mmse"])
def test_every_method_reaches_the_optimum(method, combining):
    network = campus(4, combining=combining, fading_blocks=20)
    optimum = cellfree.solve(network)
    assert_allclose(cellfree.solve(network, method).sinr.min(), optimum.sinr.min(), rtol=1e-3)


@settings(max_examples=30)
@given(seed=seeds, combining=st.sampled_from(BEST), is_correlated=st.booleans())
def test_exact_needs_few_rounds_on_awkward_networks(seed, combining, is_correlated):
    network = awkward_for_mmse(seed, combining=combining, fading_blocks=50)
    solution = cellfree.solve(with_own_correlation(network, rank=2) if is_correlated else network)
    assert solution.sinr.max() / solution.sinr.min() < 1 + 2e-7
    assert len(solution.history) - 1 <= 7


@pytest.mark.parametrize(
    ("network", "weights", "kind"),
    [
        (campus(correlated=True), "equal", "proven"),
        (campus(**LOCAL), "equal", "none"),
        (campus(correlated=True, **LOCAL), "optimal", "none"),
        (campus(correlated=True, pilots=range(8), pilot_length=8, **LOCAL), "optimal", "sampled"),
        (campus(**CENTRAL), "optimal", "sampled"),
    ],
)
def test_a_bound_is_claimed_only_where_it_is_proven(network, weights, kind):
    solution = cellfree.solve(dataclasses.replace(network, fading_blocks=50), weights=weights)
    assert solution.converged
    assert solution.bound_kind == kind
    assert np.isinf(solution.sinr_upper_bound) == np.isinf(solution.gap) == (kind == "none")


@pytest.mark.parametrize("receiver", [CENTRAL, LOCAL])
@pytest.mark.parametrize("method", ["exact", "full-power"])
def test_the_sampling_error_is_the_scatter_over_seeds(receiver, method):
    network = campus(4, correlated=True, fading_blocks=200, **receiver)
    solutions = [
        cellfree.solve(dataclasses.replace(network, fading_seed=s), method) for s in range(24)
    ]
    ratio = np.mean([s.min_se_error for s in solutions]) / np.std([s.min_se for s in solutions])
    assert 0.65 < ratio < 1.55


@pytest.mark.parametrize("receiver", [CENTRAL, LOCAL])
def test_chunks_change_neither_the_sample_nor_the_memory(receiver, monkeypatch):
    def sinr_and_peak(blocks):
        network = campus(correlated=True, fading_blocks=blocks, **receiver)
        tracemalloc.start()
        sinr, (_, peak) = cellfree.sinr(network, 0.1), tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return sinr, peak

    sinr, peak = sinr_and_peak(300)
    assert sinr_and_peak(3000)[1] < 1.1 * peak
    monkeypatch.setattr(sample, "MOST_BLOCKS_AT_ONCE", 7)
    assert_allclose(sinr_and_peak(300)[0], sinr, rtol=1e-10)


def test_refusals():
    sequences = cellfree.assign_pilots(np.ones((1, 8)), 3, "non-orthogonal")
    for receiver in (LOCAL, CENTRAL):
        with pytest.raises(ValueError, match="needs orthogonal pilots"):
            cellfree.solve(campus(pilots=sequences, **receiver))
    with pytest.raises(ValueError, match="no weights to choose"):
        cellfree.solve(campus(**CENTRAL), weights="equal")
    with pytest.raises(ValueError, match="no weights to choose"):
        cellfree.sinr(campus(**CENTRAL), 0.1, campus().gain)
