"""Users with the same serving APs, and the system that their centralized combiners solve."""

from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Complexes, Floats, Indices
from cellfree._system_model.network import Network

VALUES_IN_CACHE = 2**14


class Cluster(NamedTuple):
    aps: Indices
    users: Indices
    neighbours: Indices
    """All who are served by one of its APs, its own users included."""


def serving_of(network: Network) -> Booleans:
    """A serving AP that does not hear the user still helps to cancel the others."""
    return np.ones(network.gain.shape, bool) if network.serving is None else network.serving


def clusters_of(network: Network) -> list[Cluster]:
    serving = serving_of(network)
    masks, cluster_of = np.unique(serving.T, axis=0, return_inverse=True)
    return [
        Cluster(*(np.flatnonzero(x) for x in (mask, cluster_of == at, serving[mask].any(axis=0))))
        for at, mask in enumerate(masks)
    ]


def regularized(h: Complexes, power_w: Floats, users: Indices) -> Complexes:
    """(H eta H^H + I)^-1 h_k = H (eta H^H H + I)^-1 e_k for these users, by the smaller system.

    The estimates h and the result are (block, user, antenna).
    """
    if h.shape[2] > h.shape[1]:
        return mixtures(grams(h), power_w, users) @ h
    return np.linalg.solve(covariances(h, power_w), h[:, users].mT).mT


def mixtures(gram: Complexes, power_w: Floats, users: Indices) -> Complexes:
    """(eta G + I)^-1 e_k as a row for each of these users."""
    identity = np.eye(len(power_w))
    return np.linalg.solve(power_w[:, None] * gram + identity, identity[:, users]).mT


def covariances(h: Complexes, power_w: Floats) -> Complexes:
    covariance = h.mT @ (h.conj() * power_w[:, None])
    covariance.reshape(len(h), -1)[:, :: h.shape[2] + 1] += 1
    return covariance


def grams(h: Complexes) -> Complexes:
    """G = H^H H, in pieces that stay in the processor's cache."""
    step = max(1, VALUES_IN_CACHE // h[0].size)
    folded = [folded_grams(h[first : first + step]) for first in range(0, len(h), step)]
    return unfolded(np.concatenate(folded))


def folded_grams(h: Complexes) -> Floats:
    """(Re G + Im G) / 2, which holds all of a Hermitian G and takes half of the operations."""
    return h.view(np.float64) @ (h * (0.5 - 0.5j)).view(np.float64).mT


def unfolded(folded: Floats) -> Complexes:
    gram = np.empty(folded.shape, complex)
    np.add(folded, folded.mT, out=gram.real)
    np.subtract(folded, folded.mT, out=gram.imag)
    return gram
