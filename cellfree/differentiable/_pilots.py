"""Who shares a pilot with whom, in arrays whose shapes do not depend on the pilots."""

from typing import Any, NamedTuple

import numpy as np
from array_api_compat import array_namespace

from cellfree._base.checks import whole_number
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.pilots import NORM_TOLERANCE, assign_pilots
from cellfree.differentiable._arrays import Array, Arrays, as_array, identity, read


class Sharing(NamedTuple):
    overlap: Array
    """(..., user, user) |psi_k^H psi_i|^2, but 0 for i = k."""
    most_partners: int
    """No user overlaps with more other users than this."""
    pilot_length: int
    has_sequences: bool

    def pilots_in_use(self) -> Array:
        """(...) For orthogonal pilots: the users who are the first on theirs."""
        xp = array_namespace(self.overlap)
        is_first = xp.sum(xp.tril(self.overlap), axis=-1) == 0
        return xp.sum(xp.astype(is_first, self.overlap.dtype), axis=-1)


def sharing_of(
    arrays: Arrays,
    pilots: Any,
    pilot_length: int | None,
    max_users_per_pilot: int | None,
    network_shape: tuple[int, int],
) -> Sharing:
    """It computes in the library of `pilots`, so NumPy's can be read even under `jax.jit`."""
    users = network_shape[1]
    length = whole_number(
        "pilot_length", DEFAULT["pilot_length"] if pilot_length is None else pilot_length
    )
    if pilots is None:
        pilots = assign_pilots(np.ones(network_shape), length)  # this rule reads only the shape
    pilots = as_array("pilots", pilots)
    if pilots.ndim == 0 or pilots.shape[-1] != users:
        raise ValueError(
            f"pilots must have the {users} users on its last axis, not the shape "
            f"{tuple(pilots.shape)}"
        )
    xp = array_namespace(pilots)
    has_sequences = xp.isdtype(pilots.dtype, "complex floating") and pilots.ndim > 1
    if has_sequences:
        if pilot_length is None:
            length = pilots.shape[-2]
        overlap = _overlap_of_sequences(arrays, pilots, length)
    else:
        overlap = _overlap_of_indices(arrays, pilots, length)
    overlap = overlap * (1 - identity(users, like=overlap))

    partners = xp.count_nonzero(overlap, axis=-1)
    most = read(xp.max(partners))
    if max_users_per_pilot is not None:
        allowed = whole_number("max_users_per_pilot", max_users_per_pilot)
        message = f"pilots: more than max_users_per_pilot = {allowed} users share a pilot"
        arrays.require(partners < allowed, 1, message)
    else:
        allowed = users
    if most is None:
        most = min(allowed, users) - 1
    overlap = arrays.real("pilots", overlap, user=users, partner=users)
    return Sharing(overlap, most, length, has_sequences)


def _overlap_of_indices(arrays: Arrays, pilots: Array, pilot_length: int) -> Array:
    xp = array_namespace(pilots)
    is_row = pilots.ndim == 1 and xp.isdtype(pilots.dtype, "real floating")
    if not (is_row or xp.isdtype(pilots.dtype, "integral")):
        raise ValueError(
            f"pilots of type {pilots.dtype} could be indices or sequences; give (..., user) "
            "integers, or (..., pilot_length, user) complex sequences"
        )
    index = xp.astype(pilots, xp.float32)
    arrays.require(
        (index >= 0) & (index < pilot_length) & (index == xp.round(index)),
        1,
        f"with pilot_length={pilot_length}, pilots are whole numbers from 0 to {pilot_length - 1}",
    )
    return xp.astype(index[..., :, None] == index[..., None, :], xp.float32)


def _overlap_of_sequences(arrays: Arrays, pilots: Array, pilot_length: int) -> Array:
    xp = array_namespace(pilots)
    if pilots.shape[-2] != pilot_length:
        raise ValueError(
            f"pilots: sequences have {pilots.shape[-2]} symbols, but pilot_length={pilot_length}"
        )
    norms = xp.linalg.vector_norm(pilots, axis=-2)
    arrays.require(xp.abs(norms - 1) <= NORM_TOLERANCE, 1, "pilots: sequences must have norm 1")
    products = xp.conj(pilots).mT @ pilots
    squares = xp.real(products) ** 2 + xp.imag(products) ** 2
    return squares / (norms[..., :, None] * norms[..., None, :]) ** 2
