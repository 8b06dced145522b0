"""`differentiable.spectral_efficiency` against `cellfree.sinr`, in every array library."""

import dataclasses
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from array_api_compat import device

import cellfree
from cellfree.differentiable import spectral_efficiency
from support.networks import awkward, awkward_for_mmse, reference

SETTINGS = [
    "antennas",
    "pilot_length",
    "coherence_length",
    "pilot_power_w",
    "noise_power_w",
    "combining",
    "direction",
    "precoding",
    "time_share",
]
TOLERANCE = {64: 1e-9, 32: 1e-3}
USES = ["optimal", "equal", "given", "downlink"]
GAIN = cellfree.random_network(6, 4).gain


def assert_agrees(library, network, use, seed=0):
    """With powers over four decades, of which some are 0."""
    rng = np.random.default_rng(seed)
    if use == "downlink":
        network = dataclasses.replace(network, direction="downlink")
    shape = network.gain.shape if use == "downlink" else network.users
    power_w = 0.2 * 10 ** rng.uniform(-4, 0, shape) * (rng.random(shape) < 0.9)
    given = rng.uniform(-0.2, 1, network.gain.shape)
    weights = {"given": given, "downlink": None}.get(use, use)
    expected = network.spectral_efficiency(cellfree.sinr(network, power_w, weights))
    for bits, tolerance in TOLERANCE.items():
        gain = library.array(network.gain, bits)
        se = spectral_efficiency(
            gain,
            library.array(power_w, bits),
            pilots=library.array(network.pilots, bits),
            serving=None if network.serving is None else library.array(network.serving),
            weights=library.array(given, bits) if use == "given" else weights,
            **{name: getattr(network, name) for name in SETTINGS},
        )
        assert (type(se), se.dtype, device(se)) == (type(gain), gain.dtype, device(gain))
        np.testing.assert_allclose(library.to_numpy(se), expected, rtol=tolerance)


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("scheme", [{}, {"combining": "local-zf", "antennas": 24}], ids=str)
def test_munich(library, scheme, use):
    assert_agrees(library, dataclasses.replace(reference("munich"), **scheme), use)


@pytest.mark.parametrize("use", USES)
def test_awkward_networks(library, use):
    for seed in library.seeds:
        assert_agrees(library, awkward(seed), use, seed)
        assert_agrees(library, awkward_for_mmse(seed, combining="local-zf", antennas=6), use, seed)


@pytest.mark.parametrize("use", USES)
def test_sequences_and_other_settings(library, use):
    network = cellfree.random_network(
        6,
        4,
        pilot_assignment="non-orthogonal",
        pilot_length=3,
        coherence_length=50,
        pilot_power_w=0.05,
        noise_power_w=1e-13,
        time_share=0.5,
    )
    assert_agrees(library, network, use)


def test_precoding_names_the_scheme_of_the_downlink():
    network = cellfree.Network(GAIN, antennas=8, direction="downlink", precoding="local-zf")
    se = spectral_efficiency(GAIN, 0.01, antennas=8, direction="downlink", precoding="local-zf")
    sinr = cellfree.sinr(network, np.full(GAIN.shape, 0.01))
    np.testing.assert_allclose(se, network.spectral_efficiency(sinr), rtol=1e-9)


def test_single_precision_survives_a_partner_that_is_60_db_stronger(library):
    gain = np.array([[1e-5, 1e-11], [1e-16, 1e-17]])
    settings = {"pilots": [0, 0], "antennas": 64, "combining": "local-zf"}
    network = cellfree.Network(gain, warn=False, **settings)
    se = spectral_efficiency(library.array(gain, 32), 0.2, **settings)
    expected = network.spectral_efficiency(cellfree.sinr(network, 0.2))
    np.testing.assert_allclose(library.to_numpy(se), expected, rtol=1e-3)


def test_the_defaults_are_those_of_a_network_with_more_users_than_pilots():
    network = cellfree.Network(cellfree.random_network(10, 30).gain)
    expected = network.spectral_efficiency(cellfree.sinr(network, 0.1))
    np.testing.assert_allclose(spectral_efficiency(network.gain, 0.1), expected, rtol=1e-9)


@pytest.mark.parametrize("combining", ["mr", "local-zf"])
def test_leading_axes_broadcast_with_pilots_and_masks_for_each_network(library, combining):
    rng = np.random.default_rng(0)
    gain = np.array([cellfree.random_network(6, 4, seed).gain for seed in range(3)])
    pilots = np.array([[0, 1, 2, 3], [1, 1, 1, 1], [2, 0, 2, 1]])
    serving = np.array([cellfree.strongest_aps(one, 3) for one in gain])
    power_w = rng.uniform(0, 0.2, (2, 1, 4))
    settings = {"antennas": 5, "combining": combining}
    se = spectral_efficiency(
        library.array(gain),
        library.array(power_w),
        pilots=library.array(pilots),
        serving=library.array(serving),
        **settings,
    )
    assert se.shape == (2, 3, 4)
    for i, j in np.ndindex(2, 3):
        network = cellfree.Network(gain[j], pilots=pilots[j], serving=serving[j], **settings)
        expected = network.spectral_efficiency(cellfree.sinr(network, power_w[i, 0]))
        np.testing.assert_allclose(library.to_numpy(se)[i, j], expected, rtol=1e-9)


def test_numpy_s_arrays_follow_a_tensor(library):
    power_w = library.array(np.full(4, 0.1), 32)
    se = spectral_efficiency(GAIN, power_w, pilots=[0, 1, 0, 1], serving=GAIN > 0)
    assert (type(se), device(se)) == (type(power_w), device(power_w))
    assert se.dtype == (np.float64 if isinstance(se, np.ndarray) else power_w.dtype)


@pytest.mark.parametrize("settings", [{}, {"weights": "equal"}, {"direction": "downlink"}], ids=str)
def test_padding_with_zero_gains_changes_nothing(settings):
    padded = np.pad(GAIN, ((0, 2), (0, 1)))
    se = spectral_efficiency(padded, 0.1, pilots=[0, 1, 0, 1, 0], **settings)
    expected = spectral_efficiency(GAIN, 0.1, pilots=[0, 1, 0, 1], **settings)
    np.testing.assert_allclose(se, [*expected, 0], rtol=1e-12)


def test_memory_is_linear_in_the_aps():
    gain = np.tile(GAIN, (500, 1))
    tracemalloc.start()
    spectral_efficiency(gain, 0.1, pilots=[0, 0, 0, 1])
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < len(gain) ** 2 * 8 / 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gain": GAIN[0]}, r"gain must have the axes \(..., ap, user\)"),
        ({"gain": 10 * np.log10(GAIN)}, "gain must be finite and not negative: linear, not in dB"),
        ({"gain": GAIN * 1j}, "gain must be real"),
        ({"gain": GAIN.astype(np.float16)}, "convert it to float32"),
        ({"power_w": [0.1, 0.1, 0.1, np.nan]}, "power_w must be finite"),
        ({"power_w": np.ones(6)}, r"power_w must have the axes \(..., user\)"),
        ({"power_w": np.ones(4), "direction": "downlink"}, r"axes \(..., ap, user\)"),
        ({"gain": [GAIN] * 2, "power_w": np.ones((3, 4))}, r"power_w has the leading axes \(3,\)"),
        ({"pilots": [0, 1]}, "the 4 users on its last axis"),
        ({"pilots": [1, 2, 3, 4], "pilot_length": 4}, "whole numbers from 0 to 3"),
        ({"pilots": [0, 0.5, 1, 2]}, "whole numbers"),
        ({"pilots": np.eye(4)}, "could be indices or sequences"),
        ({"pilots": np.eye(4) * 2j}, "norm 1"),
        ({"pilots": np.eye(4) * 1j, "pilot_length": 5}, "have 4 symbols"),
        ({"pilots": np.eye(4) * 1j, "combining": "local-zf"}, "needs orthogonal pilots"),
        ({"pilots": [0, 0, 0, 1], "max_users_per_pilot": 2}, "more than max_users_per_pilot = 2"),
        ({"combining": "local-zf", "antennas": 4}, "more antennas than pilots in use"),
        ({"combining": "local-mmse"}, "covers mr and local-zf, not local-mmse"),
        ({"correlation": np.eye(1)}, "without correlation"),
        ({"antenas": 4}, "did you mean 'antennas'"),
        ({"antennas": 0}, "antennas"),
        ({"coherence_length": 20}, "no symbol is left"),
        ({"time_share": 2}, "time_share"),
        ({"serving": GAIN}, "only 0 and 1"),
        ({"serving": GAIN.T > 0}, "serving must have the axes"),
        ({"weights": "best"}, "weights"),
        ({"weights": GAIN * np.inf}, "weights must be finite"),
        ({"weights": "equal", "direction": "downlink"}, "no weights"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        spectral_efficiency(**{"gain": GAIN, "power_w": 0.1} | arguments)


def test_bad_values_are_refused_in_every_library(library):
    with pytest.raises(ValueError, match="power_w must be finite and not negative"):
        spectral_efficiency(library.array(GAIN), library.array([0.1, 0.1, -0.1, 0.1]))


def test_gains_over_the_noise_get_a_warning_unless_the_noise_is_given():
    noise_power_w = cellfree.Network(GAIN).noise_power_w
    with pytest.warns(cellfree.InputWarning, match="noise_power_w=1"):
        spectral_efficiency(GAIN / noise_power_w, 0.1)
    se = spectral_efficiency(GAIN / noise_power_w, 0.1, noise_power_w=1, max_power_w=0.05)
    np.testing.assert_allclose(se, spectral_efficiency(GAIN, 0.1), rtol=1e-12)


def test_the_rest_of_the_package_does_not_load_the_array_api():
    code = "from cellfree import *; import sys; sys.exit('array_api_compat' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
