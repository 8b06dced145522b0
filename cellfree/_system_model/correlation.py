"""Correlation between an AP's antennas: the local scattering model, and the user's own."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Booleans, Complexes, Floats
from cellfree._base.checks import numeric_array

# Loose enough for matrices that were saved in single precision.
TOLERANCE = 1e-5
TRACE_TOLERANCE = 1e-3
TERMS_AT_ONCE = 2**20


def local_scattering(
    azimuth: Floats,
    elevation: Floats,
    spread: float,
    antennas: int,
    elevation_spread: float | None = None,
) -> Complexes:
    """The Toeplitz matrices S of a half-wavelength line array along the y axis. Angles in radians.

    Notes
    -----
    S[0, n] = E[exp(j pi n sin(azimuth + a) cos(elevation + b))] with a ~ N(0, spread^2) and
    b ~ N(0, elevation_spread^2). The product of sine and cosine is half the sum of
    sin(azimuth +- elevation + a +- b), so the exponential is a product of two Fourier series, one
    in each of those angles. The expectation damps the product of their terms p and q by
    exp(-((p + q) spread)^2 / 2 - ((p - q) elevation_spread)^2 / 2). For equal spreads that is
    exp(-(p spread)^2) exp(-(q spread)^2), and the double sum is a product of two single ones.
    """
    half_phases = np.pi / 2 * np.arange(antennas)
    circle = np.linspace(0, 2 * np.pi, 2 * _highest_order(half_phases[-1]) + 1, endpoint=False)
    bessel = np.fft.fft(np.exp(1j * np.outer(np.sin(circle), half_phases)), axis=0, norm="forward")
    orders = np.fft.fftfreq(len(circle), 1 / len(circle)).astype(np.float64)
    angles = (azimuth + elevation).ravel(), (azimuth - elevation).ravel()
    if elevation_spread is None or elevation_spread == spread:
        rows = _product_of_sums(angles, orders, bessel, spread)
    else:
        rows = _double_sum(angles, orders, bessel, spread, elevation_spread)
    rows[:, 0] = 1
    by_lag = np.concatenate([rows, rows[:, :0:-1].conj()], axis=1)
    lag = np.arange(antennas) - np.arange(antennas)[:, None]
    return by_lag[:, lag].reshape(*azimuth.shape, antennas, antennas)


def _highest_order(phase: float) -> int:
    """The coefficients are Bessel functions J_p(phase), which vanish soon after p = phase."""
    return math.ceil(phase + 12 * phase ** (1 / 3) + 12)


def _product_of_sums(
    angles: tuple[Floats, Floats], orders: Floats, bessel: Complexes, spread: float
) -> Complexes:
    is_needed = np.abs(orders) * spread < 6.5
    orders = orders[is_needed]
    coefficients = bessel[is_needed] * np.exp(-((orders[:, None] * spread) ** 2))
    rows = np.ones((len(angles[0]), bessel.shape[1]), complex)
    step = max(1, TERMS_AT_ONCE // len(orders))
    for angle in angles:
        for start in range(0, len(angle), step):
            part = slice(start, start + step)
            rows[part] *= np.exp(1j * np.outer(angle[part], orders)) @ coefficients
    return rows


def _double_sum(
    angles: tuple[Floats, Floats],
    orders: Floats,
    bessel: Complexes,
    spread: float,
    elevation_spread: float,
) -> Complexes:
    p, q = orders[:, None], orders
    damping = np.exp(-(((p + q) * spread) ** 2 + ((p - q) * elevation_spread) ** 2) / 2)
    rows = np.ones((len(angles[0]), bessel.shape[1]), complex)
    step = max(1, TERMS_AT_ONCE // len(orders))
    for start in range(0, len(rows), step):
        part = slice(start, start + step)
        waves = [np.exp(1j * np.outer(angle[part], orders)) for angle in angles]
        for lag in range(1, bessel.shape[1]):
            needed = np.flatnonzero(np.abs(orders) <= _highest_order(np.pi / 2 * lag))
            left, right = (wave[:, needed] * bessel[needed, lag] for wave in waves)
            rows[part, lag] = (left @ damping[np.ix_(needed, needed)] * right).sum(axis=1)
    return rows


def checked_correlation(correlation: ArrayLike, is_heard: Booleans, antennas: int) -> Complexes:
    """The matrices of blocked links are never used, and become the identity."""
    given, shape = numeric_array("correlation", correlation), (*is_heard.shape, antennas, antennas)
    if given.shape not in (shape, shape[2:]):
        raise ValueError(
            f"correlation must have the shape (ap, user, antenna, antenna) = {shape}, or "
            f"{shape[2:]} for all links, not {given.shape}; is antennas={antennas} right?"
        )
    matrices = np.array(np.broadcast_to(given, shape), dtype=np.complex128, order="C")
    matrices[~is_heard] = np.eye(antennas)
    step = max(1, TERMS_AT_ONCE // matrices[0].size)
    for first in range(0, len(matrices), step):
        _check_and_repair(matrices[first : first + step], first)
    return matrices


def _check_and_repair(matrices: Complexes, first_ap: int) -> None:
    """Refuse what is no correlation, and remove the rounding errors of what is."""

    def refuse_any(is_faulty: ArrayLike, fault: str) -> None:
        if np.any(is_faulty):
            ap, user = np.argwhere(is_faulty)[0]
            raise ValueError(f"correlation of AP {first_ap + ap}, user {user} {fault}")

    antennas = matrices.shape[-1]
    refuse_any(~np.isfinite(matrices).all(axis=(2, 3)), "is not finite")
    refuse_any(
        np.abs(np.linalg.trace(matrices) / antennas - 1) > TRACE_TOLERANCE,
        f"does not have the trace {antennas}; divide a covariance by its link's gain",
    )
    adjoint = matrices.conj().mT
    refuse_any(np.abs(matrices - adjoint).max(axis=(2, 3)) > TOLERANCE, "is not Hermitian")
    matrices[:] = (matrices + adjoint) / 2
    lowest = np.linalg.eigvalsh(matrices)[..., 0]
    refuse_any(lowest < -TOLERANCE * antennas, "is not positive semidefinite")
    # At a high SNR, even a slightly negative variance would outweigh the noise.
    is_negative = lowest < -1e-13 * antennas
    values, vectors = np.linalg.eigh(matrices[is_negative])
    matrices[is_negative] = (vectors * values.clip(min=0)[:, None]) @ vectors.conj().mT
