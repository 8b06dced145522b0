"""The smooth minimum, and the map to powers within the caps."""

import inspect

import numpy as np
import pytest
from scipy.special import expit, logsumexp, softmax

import cellfree
from cellfree.differentiable import smooth_min, spectral_efficiency, within_caps

OUTPUT = np.random.default_rng(0).normal(0, 3, (2, 3, 5))


@pytest.mark.parametrize("axis", [-1, 0])
def test_the_smooth_minimum_is_scipy_s(library, axis):
    smooth = library.to_numpy(smooth_min(library.array(OUTPUT), 2, axis=axis))
    np.testing.assert_allclose(smooth, -logsumexp(-2 * OUTPUT, axis=axis) / 2, rtol=1e-12)


def test_the_smooth_minimum_does_not_overflow_and_skips_padding(library):
    values = library.array([[-1e4, 1e4, 0], [3, np.inf, 3]], 32)
    smooth = smooth_min(values, 1000)
    assert smooth.dtype == values.dtype
    np.testing.assert_allclose(library.to_numpy(smooth), [-1e4, 3 - np.log(2) / 1000], rtol=1e-6)


@pytest.mark.parametrize(("split_power", "divisor"), [(True, 4), (False, 1)])
def test_a_user_sends_a_sigmoid_s_share_of_its_cap(library, split_power, divisor):
    caps_w = np.linspace(0.1, 0.5, 5)
    power_w = within_caps(
        library.array(OUTPUT), antennas=4, max_power_w=caps_w, split_power=split_power
    )
    expected = expit(OUTPUT) * caps_w / divisor
    np.testing.assert_allclose(library.to_numpy(power_w), expected, rtol=1e-12)


def test_an_ap_shares_its_cap_between_its_links_and_silence(library):
    caps_w, serving = np.array([0.1, 0.2, 1]), OUTPUT[::-1] > 0
    serving[0, 1] = False
    power_w = within_caps(
        library.array(OUTPUT), direction="downlink", max_ap_power_w=caps_w, serving=serving
    )
    choices = np.pad(np.where(serving, OUTPUT, -np.inf), ((0, 0), (0, 0), (0, 1)))
    expected = softmax(choices, axis=-1)[..., :-1] * caps_w[:, None]
    np.testing.assert_allclose(library.to_numpy(power_w), expected, rtol=1e-12)


def test_it_takes_all_settings_of_spectral_efficiency(library):
    settings = inspect.getfullargspec(spectral_efficiency).kwonlydefaults | {"antennas": 4}
    output = library.array(OUTPUT)
    power_w = within_caps(output, **settings)
    np.testing.assert_allclose(library.to_numpy(power_w), expit(OUTPUT) * 0.05, rtol=1e-12)
    power_w = within_caps(output, **settings | {"direction": "downlink"}, max_ap_power_dbm=30)
    shares = softmax(np.pad(OUTPUT, ((0, 0), (0, 0), (0, 1))), axis=-1)[..., :-1]
    np.testing.assert_allclose(library.to_numpy(power_w), shares, rtol=1e-12)


@pytest.mark.parametrize("bits", [32, 64])
def test_neither_rounding_nor_huge_outputs_exceed_a_cap(library, bits):
    output = np.random.default_rng(0).normal(size=(200, 40)) + 1000
    output[0], output[1] = 1e30, -1e30
    output = library.array(output, bits)
    power_w = library.to_numpy(within_caps(output)).astype(float)
    link_power_w = library.to_numpy(within_caps(output, direction="downlink")).astype(float)
    for spent_w in (power_w.max(axis=1), link_power_w.sum(axis=1)):
        assert spent_w.max() <= 0.2
        np.testing.assert_allclose(spent_w, np.where(np.arange(200) == 1, 0, 0.2), rtol=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: smooth_min(OUTPUT, 0), "sharpness"),
        (lambda: smooth_min(OUTPUT, axis=3), "no axis 3"),
        (lambda: within_caps(1.0), r"\(..., user\)"),
        (lambda: within_caps(OUTPUT, max_power_w=[1, 2]), "max_power_w must have the axes"),
        (lambda: within_caps(OUTPUT, max_power_w=-10), "not negative"),
        (lambda: within_caps(OUTPUT[0, 0], direction="downlink"), r"\(..., ap, user\)"),
        (lambda: within_caps(OUTPUT, direction="down"), "direction"),
        (lambda: within_caps(OUTPUT, antenas=4), "no argument 'antenas'.*antennas"),
        (lambda: spectral_efficiency(cellfree.random_network(4, 2), 0.1), "pass network.gain"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
