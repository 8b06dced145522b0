"""The Rician factors and steering vectors of links with a line of sight.

With the factor kappa and the steering vector t, a link of gain beta has the channel
e^(j phi) sqrt(beta kappa / (1 + kappa)) t, plus Rayleigh fading of gain beta / (1 + kappa).
The phase phi is uniform, new in each block, and known to the APs.
"""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Booleans, Complexes, Floats
from cellfree._base.checks import numeric_array, positive_number, real_array
from cellfree._system_model.sites import Sites

# Loose enough for vectors that were saved with four decimals.
MODULUS_TOLERANCE = 1e-3


def checked_rician_factor(rician_factor: ArrayLike, shape: tuple[int, ...]) -> Floats:
    factor = real_array("rician_factor", rician_factor)
    if factor.ndim == 0:
        return np.full(shape, positive_number("rician_factor", factor.item(), or_zero=True))
    if factor.shape != shape:
        raise ValueError(
            f"rician_factor must be one number or have the shape of gain, {shape}, "
            f"not {factor.shape}"
        )
    if len(stray := np.argwhere(~(np.isfinite(factor) & (factor >= 0)))):
        ap, user = stray[0]
        raise ValueError(
            f"rician_factor of AP {ap}, user {user} is {factor[ap, user]}; "
            "factors must be linear (not dB), finite and not negative"
        )
    return factor


def steering_vectors(sites: Sites, antennas: int) -> Complexes:
    """(ap, user, antenna) Those of a half-wavelength line array along the y axis."""
    azimuth, elevation = sites.angles()
    phase_step = np.pi * np.sin(azimuth) * np.cos(elevation)
    return np.exp(-1j * phase_step[..., None] * np.arange(antennas))


def follows_from(sites: Sites, steering: ArrayLike) -> bool:
    """Whether these are the sites' own steering vectors, for any number of antennas."""
    vectors = numeric_array("steering", steering)
    return vectors.ndim == 3 and np.array_equal(vectors, steering_vectors(sites, vectors.shape[2]))


def checked_steering(steering: ArrayLike, is_used: Booleans, antennas: int) -> Complexes:
    """A link that is blocked or has no line of sight needs no vector, and gets ones for a gap."""
    vectors, shape = numeric_array("steering", steering), (*is_used.shape, antennas)
    if vectors.shape != shape:
        raise ValueError(
            f"steering must have the shape (ap, user, antenna) = {shape}, not {vectors.shape}; "
            f"is antennas={antennas} right?"
        )
    vectors = np.array(vectors, dtype=np.complex128, order="C")
    is_valid = np.abs(np.abs(vectors) - 1) <= MODULUS_TOLERANCE
    if len(stray := np.argwhere(~is_valid & is_used[..., None])):
        ap, user, antenna = stray[0]
        raise ValueError(
            f"steering of AP {ap}, user {user} has an entry of modulus "
            f"{abs(vectors[ap, user, antenna]):.6g}, not 1"
        )
    vectors[~is_valid] = 1
    return vectors / np.abs(vectors)
