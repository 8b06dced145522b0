"""Pilots: checking the user's own, and assigning them by rule."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellfree._base.arrays import Complexes, Floats, Indices, largest, smallest
from cellfree._base.checks import numeric_array, whole_number
from cellfree._base.errors import blaming
from cellfree._own.function import Own, OwnFunction
from cellfree._settings.declared import DEFAULT, checked
from cellfree._system_model.gains import checked_gain
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree._system_model.reassignment import reassigned
from cellfree._system_model.streams import Purpose, stream

# Loose enough for sequences that were saved with four decimals.
NORM_TOLERANCE = 1e-3

Pilots = Indices | Complexes


def assign_pilots(
    gain: ArrayLike,
    pilot_length: int = DEFAULT["pilot_length"],
    rule: Own = DEFAULT["pilot_assignment"],
    *,
    seed: int = 0,
    realization: int = 0,
    options: Mapping[str, Any] | None = None,
    direction: str = DEFAULT["direction"],
) -> Pilots:
    """Choose the `pilots` of a `Network`.

    Parameters
    ----------
    gain : (ap, user) array
        Linear power gains.
    pilot_length : int
        Pilot symbols, and so the number of orthogonal pilots.
    rule : str or function
        ``default``: a pilot each while they last, then one at random.
        ``random``: every user draws one.
        ``greedy``: a pilot each while they last, then the one that is weakest at the
        user's strongest AP.
        ``reassign``: start as ``random``; four times, move the user of the lowest full-power SE
        to the pilot whose other users have the least total gain.
        ``non-orthogonal``: every user draws a sequence uniformly from the unit sphere.
        A function takes `gain`, and `pilot_length` and `rng` if it names them.
    seed, realization : int
        Together they fix the random draws.
    options : mapping, optional
        Further arguments of such a function.
    direction : {"uplink", "downlink"}
        Whose SE ``reassign`` looks at. Here it assumes the antennas, powers and noise of a default
        `Network`. As the `pilot_assignment` of a network, it takes that network's.

    Returns
    -------
    (user,) indices from 0, or (pilot_length, user) sequences for ``non-orthogonal``.
    """
    matrix = checked_gain(gain)
    rule, pilot_length, direction = checked(
        pilot_assignment=rule, pilot_length=pilot_length, direction=direction
    ).values()
    rng = stream(Purpose.PILOTS, seed, realization, matrix.shape)
    if rule == "reassign":
        return _reassign(matrix, pilot_length, rng, direction)
    if isinstance(rule, str) and rule in RULES:
        return RULES[rule](matrix, pilot_length, rng)
    own = OwnFunction(rule, options)
    answer = own(matrix, pilot_length=pilot_length, rng=rng)
    with blaming(own.name):
        return checked_pilots(answer, matrix.shape[1], pilot_length)


def default_pilots(gain: Floats, pilot_length: int) -> Pilots:
    """Those of `assign_pilots`, without the cost of a generator where nothing is drawn."""
    users = gain.shape[1]
    return np.arange(users) if users <= pilot_length else assign_pilots(gain, pilot_length)


def _own_then_random(gain: Floats, pilot_length: int, rng: np.random.Generator) -> Indices:
    pilots = np.arange(gain.shape[1])
    pilots[pilot_length:] = rng.integers(pilot_length, size=len(pilots[pilot_length:]))
    return pilots


def _random(gain: Floats, pilot_length: int, rng: np.random.Generator) -> Indices:
    return rng.integers(0, pilot_length, size=gain.shape[1:])


def _greedy(gain: Floats, pilot_length: int, rng: np.random.Generator) -> Indices:
    pilots = np.arange(gain.shape[1])
    for user in range(pilot_length, len(pilots)):
        taken = pilots[:user]
        contamination = np.bincount(taken, weights=gain[gain[:, user].argmax(), :user])
        # Blocked links tie at zero; the least used pilot then wins.
        pilots[user] = np.lexsort((np.bincount(taken), contamination))[0]
    return pilots


def _reassign(
    gain: Floats, pilot_length: int, rng: np.random.Generator, direction: str = "uplink"
) -> Indices:
    usual = {"pilot_length": pilot_length, "direction": direction, "noise_power_w": NOISE_POWER_W}
    return reassigned(gain, _random(gain, pilot_length, rng), DEFAULT | usual)


def _non_orthogonal(gain: Floats, pilot_length: int, rng: np.random.Generator) -> Complexes:
    real, imaginary = rng.standard_normal((2, pilot_length, gain.shape[1]))
    sequences = real + 1j * imaginary
    return sequences / np.linalg.norm(sequences, axis=0)


RULES: dict[str, Callable[[Floats, int, np.random.Generator], Pilots]] = {
    "default": _own_then_random,
    "random": _random,
    "greedy": _greedy,
    "non-orthogonal": _non_orthogonal,
    "reassign": _reassign,
}


def checked_pilots(pilots: ArrayLike, users: int, pilot_length: int) -> Pilots:
    array = numeric_array("pilots", pilots)
    if array.shape == (users,) and array.dtype.kind in "iuf":
        return _checked_indices(array, pilot_length)
    if array.shape == (pilot_length, users):
        return _checked_sequences(array)
    raise ValueError(
        f"pilots must be {users} indices, one per user, or a (pilot_length, user) = "
        f"({pilot_length}, {users}) matrix of sequences, not {array.dtype} of shape {array.shape}"
    )


def _checked_indices(indices: NDArray[Any], pilot_length: int) -> Indices:
    if indices.dtype.kind in "iu" and smallest(indices) >= 0 and largest(indices) < pilot_length:
        return indices.astype(np.intp)
    for user, pilot in enumerate(indices.tolist()):
        if not 0 <= pilot < pilot_length or pilot % 1:
            raise ValueError(
                f"pilots: user {user} has pilot {pilot}, but with pilot_length={pilot_length} "
                f"pilots are whole numbers from 0 to {pilot_length - 1}"
            )
    return indices.astype(np.intp)


def _checked_sequences(sequences: NDArray[Any]) -> Complexes:
    sequences = sequences.astype(np.complex128)
    norms = np.linalg.norm(sequences, axis=0)
    for user, norm in enumerate(norms):
        if not abs(norm - 1) <= NORM_TOLERANCE:
            raise ValueError(f"pilots: the sequence of user {user} has norm {norm:.6g}, not 1")
    return sequences / norms


def pilot_overlap(pilots: Pilots) -> Floats:
    """The (user, user) matrix of |psi_k^H psi_i|^2."""
    if pilots.ndim == 1:
        return np.equal.outer(pilots, pilots).astype(np.float64)
    overlap: Floats = np.abs(pilots.conj().T @ pilots) ** 2
    # Undo rounding, so that orthogonal sequences are recognised as such.
    overlap[overlap < 1e-26] = 0
    overlap[overlap > 1 - 1e-14] = 1
    return overlap


def pilot_groups(pilots: Pilots) -> list[list[int]] | None:
    """The users of each orthogonal pilot, or None if some sequences overlap in part."""
    if pilots.ndim == 2:
        overlap = pilot_overlap(pilots)
        pilots = overlap.argmax(axis=0)
        if not np.array_equal(overlap, pilot_overlap(pilots)):
            return None
    groups: dict[int, list[int]] = {}
    for user, pilot in enumerate(pilots.tolist()):
        groups.setdefault(pilot, []).append(user)
    return list(groups.values())


def length_of(pilots: ArrayLike | None, given: int | None) -> int:
    """The pilot length that was given, or else that of the sequences, or else the default."""
    if given is not None:
        return whole_number("pilot_length", given)
    if pilots is not None and (sequences := numeric_array("pilots", pilots)).ndim == 2:
        return len(sequences)
    return DEFAULT["pilot_length"]


def pilot_numbers(pilots: Pilots) -> Indices:
    """(user,) The orthogonal pilots that are in use, numbered from 0 by their first user."""
    groups = pilot_groups(pilots)
    assert groups is not None
    numbers = np.empty(pilots.shape[-1], np.intp)
    for number, group in enumerate(groups):
        numbers[group] = number
    return numbers
