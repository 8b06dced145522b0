"""Gradients and tracing, in PyTorch and JAX."""

from functools import partial

import numpy as np
import pytest

import cellfree
from cellfree.differentiable import smooth_min, spectral_efficiency, within_caps
from support.networks import reference

pytestmark = pytest.mark.learning

GAIN = np.array([cellfree.random_network(5, 4, seed, area_side_m=300).gain for seed in range(2)])
GAIN[:, 1, 2] = GAIN[0, 3] = 0
PILOTS = np.array([[0, 1, 0, 0], [1, 0, 0, 1]])
SERVING = np.array([cellfree.strongest_aps(gain, 3) for gain in GAIN])
SCHEMES = pytest.mark.parametrize("combining", ["mr", "local-zf"])
USES = pytest.mark.parametrize(
    "use", [{}, {"weights": "equal"}, {"direction": "downlink"}], ids=str
)


def powers(use, gain):
    shape = gain.shape if "direction" in use else gain[..., 0, :].shape
    return np.random.default_rng(0).uniform(0.01, 0.1, shape)


def assert_finite_differences(framework, function, *arrays):
    """Central differences in NumPy, with a relative step in each entry in turn."""
    for position, gradient in enumerate(framework.gradients(function, *arrays)):
        expected = np.empty_like(gradient)
        for index in np.ndindex(gradient.shape):
            sums = []
            for factor in (1 + 1e-5, 1 - 1e-5):
                moved = [array.copy() for array in arrays]
                moved[position][index] *= factor
                sums.append(function(*moved).sum())
            expected[index] = (sums[0] - sums[1]) / 2e-5
        assert np.abs(expected).max() > 1e-3
        np.testing.assert_allclose(gradient * arrays[position], expected, rtol=1e-5, atol=1e-8)


@SCHEMES
@USES
def test_gradients_in_gains_and_powers_match_finite_differences(framework, combining, use):
    settings = {"pilots": PILOTS, "serving": SERVING, "antennas": 4, "combining": combining}
    se = partial(spectral_efficiency, **settings, **use)
    assert_finite_differences(framework, se, GAIN, powers(use, GAIN))


def test_gradients_in_given_weights_match_finite_differences(framework):
    def se(weights):
        return spectral_efficiency(GAIN, 0.1, pilots=PILOTS, weights=weights)

    assert_finite_differences(framework, se, np.random.default_rng(0).uniform(0.1, 1, GAIN.shape))


@pytest.mark.parametrize("use", [{}, {"direction": "downlink"}], ids=str)
def test_the_gradient_of_a_whole_loss_matches_finite_differences(framework, use):
    def loss(output):
        power_w = within_caps(output, serving=SERVING, **use)
        return smooth_min(spectral_efficiency(GAIN, power_w, pilots=PILOTS, **use), 2)

    assert_finite_differences(framework, loss, 20 * powers(use, GAIN) - 1)


def test_a_silent_user_has_its_true_slope(framework):
    se = partial(spectral_efficiency, GAIN[0], pilots=PILOTS[0])
    power_w, step_w = np.array([0, 0.1, 0.1, 0.1]), np.array([1e-10, 0, 0, 0])
    (gradient,) = framework.gradients(se, power_w)
    assert gradient[0] == pytest.approx((se(power_w + step_w) - se(power_w)).sum() / 1e-10, 1e-4)


@SCHEMES
@USES
def test_gradients_are_finite_at_zero_power_and_on_blocked_links(framework, combining, use):
    munich = reference("munich")
    gain = np.array([munich.gain] * 3)
    gain[2, :, 0] = 0  # a user that nobody hears
    power_w = powers(use, gain)
    power_w[0] = power_w[1, ..., ::2] = 0
    se = partial(spectral_efficiency, pilots=munich.pilots, antennas=24, combining=combining, **use)
    for dtype in (np.float32, np.float64):
        for gradient in framework.gradients(se, gain.astype(dtype), power_w.astype(dtype)):
            assert np.isfinite(gradient).all()
            assert gradient.any()


def test_gradients_are_finite_for_outputs_that_saturate(framework):
    def loss(output):
        power_w = within_caps(output, direction="downlink", serving=GAIN > 0)
        return smooth_min(spectral_efficiency(GAIN, power_w, direction="downlink"))

    output = np.random.default_rng(0).normal(0, 100, GAIN.shape).astype(np.float32)
    assert np.isfinite(framework.gradients(loss, output)).all()


@SCHEMES
@USES
def test_jit_traces_gains_powers_pilots_and_masks(combining, use):
    import jax

    def se(gain, power_w, pilots, serving):
        settings = {"antennas": 4, "combining": combining} | use
        return spectral_efficiency(gain, power_w, pilots=pilots, serving=serving, **settings)

    power_w, compiled = powers(use, GAIN), jax.jit(se)
    with jax.enable_x64(False):  # JAX's default
        for pilots in (PILOTS, 0 * PILOTS):
            traced = compiled(GAIN, power_w, pilots, SERVING)
            np.testing.assert_allclose(traced, se(GAIN, power_w, pilots, SERVING), rtol=1e-3)


def test_under_jit_a_network_with_bad_values_gets_nan():
    import jax

    @jax.jit
    def se(power_w, pilots):
        return spectral_efficiency(GAIN[0], power_w, pilots=pilots, max_users_per_pilot=2)

    power_w = np.array([[0.1] * 4] * 3 + [[0.1, 0.1, 0.1, -1e-9]])
    pilots = np.array([[0, 1, 0, 1], [0, 0, 0, 1], [0, 1, 2, 20], [0, 1, 0, 1]])
    traced = se(power_w, pilots)
    expected = spectral_efficiency(GAIN[0], 0.1, pilots=pilots[0])
    np.testing.assert_allclose(traced[0], expected, rtol=1e-3)
    assert np.isnan(traced[1:]).all()


def test_pytorch_maps_it_over_networks_and_keeps_its_device():
    import torch

    def se(gain, pilots):
        return spectral_efficiency(gain, 0.1, pilots=pilots, serving=SERVING[0])

    gain, pilots = torch.tensor(GAIN), torch.tensor(PILOTS)
    np.testing.assert_allclose(torch.vmap(se)(gain, pilots), se(GAIN, PILOTS), rtol=1e-9)
    assert se(gain.to("meta"), PILOTS).device.type == "meta"


def test_two_frameworks_in_one_call_are_refused():
    import jax
    import torch

    with pytest.raises(ValueError, match="arrays of one library"):
        spectral_efficiency(torch.tensor(GAIN), jax.numpy.ones(4))
