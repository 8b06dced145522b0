"""Hard downlinks, and maximum ratio's SINR from its definition."""

import dataclasses

import numpy as np

from support.networks import awkward, with_own_correlation


def hard(seed):
    """An awkward network with caps that range over 60 dB, and at times correlation."""
    network, rng = awkward(seed), np.random.default_rng([seed, 1])
    decades = seed % 7 - 4 + rng.uniform(-1, 1, network.aps) * (seed % 2)
    serving = network.active.copy()
    if serving[1:].any(axis=0).all():
        serving[0] = False  # an AP that serves nobody
    if seed % 3 == 0:
        network = with_own_correlation(network, seed)
    return dataclasses.replace(
        network, direction="downlink", max_ap_power_w=10.0**decades, serving=serving, warn=False
    )


def plain_moments(network):
    """(m, k, i) The mean and the variance with which user i hears AP m's precoder for user k."""
    identity, pilots = np.eye(network.antennas), network.pilots
    if pilots.ndim == 1:
        pilots = np.eye(network.pilot_length)[:, pilots]
    overlap = np.abs(pilots.conj().T @ pilots)
    energy = network.pilot_length * network.pilot_power_w
    shape = identity if network.correlation is None else network.correlation
    channel = (network.gain / network.noise_power_w)[..., None, None] * shape
    observed = energy * np.einsum("miab,ki->mkab", channel, overlap**2) + identity
    estimator = np.sqrt(energy) * channel @ np.linalg.inv(observed)
    estimate = estimator @ observed @ estimator.conj().mT
    norm = np.where(network.active, np.linalg.trace(estimate).real, np.inf)[..., None]
    mean = np.sqrt(energy) * overlap * np.einsum("mkab,miba->mki", estimator, channel)
    variance = np.einsum("mkab,miba->mki", estimate, channel).real
    return mean / np.sqrt(norm), variance / norm


def plain_powers(network, amplitudes):
    """(user,) The power of each user's signal, and of all that disturbs it."""
    mean, variance = plain_moments(network)
    coherent = np.abs(np.einsum("mk,mki->ki", amplitudes, mean)) ** 2
    others = (coherent * (1 - np.eye(network.users))).sum(axis=0)
    return coherent.diagonal(), others + np.einsum("mk,mki->i", amplitudes**2, variance) + 1


def plain_sinr(network, amplitudes):
    return np.divide(*plain_powers(network, amplitudes))


def amplitudes_of(solution):
    return np.sqrt(solution.power_w) * solution.weights


def assert_feasible(network, solution):
    assert (solution.ap_power_w <= network.max_ap_power_w).all()
    assert not solution.link_power_w[~network.active].any()
    np.testing.assert_allclose(
        plain_sinr(network, amplitudes_of(solution)), solution.sinr, rtol=1e-8, atol=1e-100
    )
