"""Zero-forcing, the partial schemes and the ergodic bound, and the manual's table of schemes."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._schemes import passes, sample
from cellfree._schemes.local_zf import SampledLocalZf
from cellfree._schemes.table import SCHEMES, check_settings
from cellfree._settings.declared import DEFAULT
from cellfree._uplink.methods import METHODS
from cellfree._uplink.receivers.choice import make_receiver
from cellfree._uplink.receivers.two_layers import TwoLayerReceiver
from support.networks import DATA, ROOT, awkward_for_mmse, campus, in_sight, with_own_correlation

KNOWN = json.loads((DATA / "reference" / "campus-more.json").read_text())
PARTIAL = ["local-partial-mmse", "partial-mmse", "partial-rzf"]
CENTRALIZED = ["centralized-mmse", "partial-mmse", "partial-rzf"]
DOWN, ERGODIC = {"direction": "downlink"}, {"se_bound": "ergodic"}


def published(section, scheme):
    return KNOWN[section][f"published_code_{scheme.replace('-', '_')}_simulated_se"]


def textbook_campus(scheme, strongest=4, **settings):
    return campus(strongest, True, combining=scheme, **{"fading_blocks": 4000} | settings)


def tiny(scheme, **settings):
    sizes = {"antennas": 4, "pilot_length": 2, "area_side_m": 300, "serving_aps": 2}
    return cellfree.random_network(6, 5, 1, combining=scheme, **sizes | settings)


@pytest.mark.parametrize("scheme", PARTIAL)
def test_the_published_downlink(scheme):
    se = cellfree.solve(textbook_campus(scheme, **DOWN), "fractional").se
    known = published("downlink_fractional_correlated_4_strongest_aps", scheme)
    assert_allclose(se, known, rtol=0.03)


@pytest.mark.parametrize("scheme", PARTIAL[1:])
def test_the_downlink_s_optimum(scheme):
    key = f"simulated_{scheme.replace('-', '_')}_max_min_se"
    min_se = cellfree.solve(textbook_campus(scheme, **DOWN)).min_se
    assert_allclose(min_se, KNOWN["downlink_correlated_4_strongest_aps"][key], rtol=0.02)


@pytest.mark.parametrize("name", [*CENTRALIZED, "small-cells"])
def test_the_published_ergodic_bound(name):
    scheme, strongest = ("centralized-mmse", 1) if name == "small-cells" else (name, 4)
    network = textbook_campus(scheme, strongest, **ERGODIC)
    se = network.spectral_efficiency(cellfree.sinr(network, 0.1))
    assert_allclose(se, published("ergodic_correlated_4_strongest_aps", name), rtol=0.03)


def test_the_published_local_partial_mmse_with_equal_weights():
    network = textbook_campus("local-partial-mmse")
    se = network.spectral_efficiency(cellfree.sinr(network, 0.1, "equal"))
    known = published("equal_weights_correlated_4_strongest_aps", "local-partial-mmse")
    assert_allclose(se, known, rtol=0.03)


@pytest.mark.filterwarnings("ignore:max_power_w has no effect with the downlink")
def test_zero_forcing_on_campus():
    network, known = campus(combining="local-zf", antennas=6), KNOWN["local_zf_6_antennas"]
    assert_allclose(cellfree.sinr(network, 0.1), known["sinr"], rtol=1e-6)
    downlink = cellfree.solve(replace(network, **DOWN))
    assert_allclose(downlink.sinr.min(), known["downlink_max_min_sinr"], rtol=1e-6)


def test_sampled_zero_forcing_tends_to_the_closed_form():
    network = tiny("local-zf", antennas=6, fading_blocks=10_000)
    weights = np.ones(network.gain.shape) * network.active
    sampled = TwoLayerReceiver(network, SampledLocalZf(network), weights).adapt(network.power_cap_w)
    assert_allclose(sampled, cellfree.sinr(network, network.power_cap_w, "equal"), rtol=0.02)


@pytest.mark.parametrize("scheme", ["local-zf", *PARTIAL])
@pytest.mark.parametrize("is_correlated", [False, True])
def test_the_simulated_downlink_agrees(scheme, is_correlated):
    spread = {"angular_spread_deg": 20 if is_correlated else None}
    network = tiny(scheme, antennas=5, fading_blocks=5000, **spread, **DOWN)
    solution = cellfree.solve(network)
    simulated = cellfree.simulate(network, solution.power_w, solution.weights, blocks=10_000)
    assert_allclose(simulated.se, solution.se, rtol=0.04)


@pytest.mark.parametrize("scheme", CENTRALIZED)
def test_the_simulated_ergodic_bound_agrees_and_exceeds_the_usual_one(scheme):
    network = with_own_correlation(tiny(scheme, fading_blocks=3000, **ERGODIC), rank=2)
    solution = cellfree.solve(network)
    simulated = cellfree.simulate(network, solution.power_w, blocks=6000)
    assert_allclose(simulated.se, solution.se, rtol=0.025)
    usual = cellfree.sinr(replace(network, se_bound="use-and-then-forget"), solution.power_w)
    assert (usual < solution.sinr).all()


def test_zero_forcing_on_sequences_that_differ_by_a_phase():
    by_index = tiny("local-zf", antennas=6)
    sequences = np.eye(2)[:, by_index.pilots] * np.exp(1j * np.arange(5))
    network = replace(by_index, pilots=sequences)
    simulated = cellfree.simulate(network, 0.02, "equal", blocks=5000)
    assert_allclose(simulated.sinr, cellfree.sinr(by_index, 0.02, "equal"), rtol=0.08)


def test_partial_mmse_is_the_full_one_if_every_ap_serves():
    partial, full = (
        cellfree.sinr(campus(None, True, combining=name, fading_blocks=30), 0.1)
        for name in ("partial-mmse", "centralized-mmse")
    )
    assert_allclose(partial, full, rtol=1e-9)


@pytest.mark.parametrize("scheme", PARTIAL)
@pytest.mark.parametrize("seed", [2, 4, 7, 14])
def test_without_a_bound_the_methods_converge_and_beat_the_rules(scheme, seed):
    network = awkward_for_mmse(seed, combining=scheme, fading_blocks=20)
    solution = cellfree.solve(network)
    assert len(solution.history) < 20
    for rule in ("fractional", "full-power"):
        assert solution.min_se >= cellfree.solve(network, rule).min_se
    target_se = 0.7 * solution.min_se * (np.arange(network.users) % 2)
    for method in ("exact", "min-power"):
        met = cellfree.solve(network, method, target_se=target_se)
        assert met.converged
        assert (met.se >= target_se).all()


def test_equal_weights_on_local_partial_mmse_do_not_swing():
    network = textbook_campus("local-partial-mmse", fading_blocks=20)
    sinr = cellfree.solve(network, weights="equal").sinr
    assert sinr.max() / sinr.min() < 1 + 2e-7


def test_the_ergodic_coupling_is_the_jacobian_even_at_silence():
    receiver = make_receiver(textbook_campus("centralized-mmse", fading_blocks=20, **ERGODIC), None)
    power_w = np.geomspace(1e-4, 0.1, 8)
    differences = [
        (power_w + step) / receiver.adapt(power_w + step)
        - (power_w - step) / receiver.adapt(power_w - step)
        for step in np.diag(power_w * 1e-4)
    ]
    needed_w = power_w / receiver.adapt(power_w)
    interference, noise_w = receiver.coupling()
    assert_allclose(interference @ power_w + noise_w, needed_w, rtol=1e-10)
    slopes = np.transpose(differences) / 2e-4 / needed_w[:, None]
    assert_allclose(interference * power_w / needed_w[:, None], slopes, atol=1e-6)

    power_w[0] = 1e-12
    nearly_w = power_w / receiver.adapt(power_w)
    power_w[0] = 0
    assert receiver.adapt(power_w)[0] == 0
    interference, noise_w = receiver.coupling()
    assert_allclose(interference @ power_w + noise_w, nearly_w, rtol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_the_ergodic_bound(method):
    network = tiny("centralized-mmse", fading_blocks=20, **ERGODIC)
    optimum = cellfree.solve(network)
    options = {"target_se": optimum.min_se / 2} if method == "min-power" else {}
    solution = cellfree.solve(network, method, **options)
    assert_allclose(solution.sinr, cellfree.sinr(network, solution.power_w), rtol=1e-9)
    assert solution.sinr.min() <= optimum.sinr_upper_bound
    if METHODS[method].seeks_max_min and method != "apg-fixed":
        assert_allclose(solution.min_se, optimum.min_se, rtol=1e-3)
    if method == "sum-se":
        assert solution.se.sum() > optimum.se.sum()


def test_no_powers_on_a_grid_beat_the_ergodic_certificates():
    network = cellfree.random_network(
        2, 2, 3, area_side_m=150, combining="centralized-mmse", fading_blocks=10, **ERGODIC
    )
    shares = np.geomspace(1e-4, 1, 25)
    grid = np.array([[a, b] for a in shares for b in shares]) * network.power_cap_w
    sinr = np.array([cellfree.sinr(network, power_w) for power_w in grid])
    se, priority = network.spectral_efficiency(sinr), np.array([1, 5])

    weighted = (cellfree.solve(network, priority=priority).sinr / priority).min()
    assert 0.7 * weighted < (sinr / priority).min(axis=1).max() <= weighted
    target_se = [0.6 * cellfree.solve(network).min_se, 0]
    is_met = se[:, 0] >= target_se[0]
    assert se[is_met, 1].max() <= cellfree.solve(network, target_se=target_se).se[1]
    least_w = cellfree.solve(network, "min-power", target_se=target_se[0]).power_w
    assert (grid[is_met & (se[:, 1] >= target_se[0])].min(axis=0) >= least_w).all()


@pytest.mark.parametrize(
    "settings", [{"combining": "partial-rzf"}, {"combining": "centralized-mmse", **ERGODIC}]
)
def test_the_sampling_error_is_the_scatter_over_seeds(settings):
    network = replace(tiny("mr", fading_blocks=200), **settings)
    solutions = [cellfree.solve(replace(network, fading_seed=seed)) for seed in range(24)]
    ratio = np.mean([s.min_se_error for s in solutions]) / np.std([s.min_se for s in solutions])
    assert 0.65 < ratio < 1.55


@pytest.mark.parametrize("budget", [0, sample.MOST_KEPT_BYTES])
def test_every_pass_sees_the_same_sample(budget, monkeypatch):
    monkeypatch.setattr(sample, "MOST_KEPT_BYTES", budget)
    network = in_sight(campus(4, combining="centralized-mmse", fading_blocks=150))
    receiver = make_receiver(network, None)
    first, *later = (receiver.adapt(network.power_cap_w) for _ in range(3))
    assert_array_equal(later, [first, first])


def test_only_a_long_solve_shows_progress(capsys, monkeypatch):
    network = tiny("partial-mmse", fading_blocks=200)
    cellfree.solve(network)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(passes, "FIRST_LINE_AFTER_S", 0)
    cellfree.solve(network)
    assert "pass 1 over the fading: 100 of 200 blocks" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"combining": "local-zf", "antennas": 2}, "at least 3 antennas"),
        ({"precoding": "local-zf", "antennas": 1, **DOWN}, "at least 3 antennas"),
        (ERGODIC, "needs a centralized scheme"),
        ({"combining": "local-mmse", **ERGODIC}, "needs a centralized scheme"),
        ({"combining": "partial-mmse", **ERGODIC, **DOWN}, "is for the uplink"),
    ],
)
def test_settings_and_networks_get_the_same_refusals(settings, reason):
    with pytest.raises(ValueError, match=reason):
        check_settings(
            DEFAULT | {"pilot_length": 2, "users": 5} | settings, has_orthogonal_pilots=True
        )
    network = replace(tiny("mr"), **settings)
    for use in (cellfree.solve, lambda network: cellfree.sinr(network, 0.01, "equal")):
        with pytest.raises(ValueError, match=reason):
            use(network)


def test_zero_forcing_counts_only_the_pilots_in_use():
    network = replace(tiny("local-zf", antennas=3), pilot_length=20)
    assert cellfree.solve(network).bound_kind == "proven"


PAGE = (ROOT / "docs" / "schemes.md").read_text()
TABLE = re.findall(r"^\| `([a-z-]+)` \| (any|simple|other.*?) \| (.*) \|$", PAGE, re.M)


def test_the_manual_s_table_has_every_scheme():
    assert {scheme for scheme, _, _ in TABLE} == set(SCHEMES)


@pytest.mark.parametrize(("scheme", "fading", "cells"), TABLE)
def test_the_manual_s_table_is_true(scheme, fading, cells):
    expectations, *kinds = cells.split(" | ")
    pilots = {"pilot_length": 5, "antennas": 7} if "own pilots" in fading else {}
    simple = tiny(scheme, fading_blocks=20, **pilots)
    steering = np.ones((*simple.gain.shape, simple.antennas))
    others = [with_own_correlation(simple), replace(simple, rician_factor=2, steering=steering)]

    def kind(network, **options):
        try:
            return cellfree.solve(network, **options).bound_kind
        except ValueError:
            return "refused"

    for network in {"simple": [simple], "any": [simple, *others]}.get(fading, others):
        reseeded = replace(network, fading_seed=1)
        is_sampled = (cellfree.sinr(network, 0.01) != cellfree.sinr(reseeded, 0.01)).any()
        assert is_sampled == (expectations == "sampled")
        assert SCHEMES[scheme].is_sampled(network is simple) == is_sampled
        down = replace(network, **DOWN)
        uplink = [kind(network), kind(network, weights="equal")]
        assert [*uplink, kind(down), kind(down, joint_precoding=True)] == kinds
