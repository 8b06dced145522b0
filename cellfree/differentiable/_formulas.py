"""The SINRs of maximum ratio and local zero-forcing, without correlation.

All is in units of the noise: beta = gain / noise. With the pilot energy E and the overlaps
o_ki = |psi_k^H psi_i|^2, an estimate has the power nu_mk = q_mk beta_mk^2 per antenna, where
q_mk = 1 / (sum_i o_ki beta_mi + 1 / E).

Scale AP m's combiner for user k to unit mean power. User i then comes through it with the mean
sqrt(o_ki) a_mk beta_mi and the variance s_mi. For L antennas and T pilots in use,

    maximum ratio:       a_mk = sqrt(L q_mk),        s_mi = beta_mi;
    local zero-forcing:  a_mk = sqrt((L - T) q_mk),  s_mi = beta_mi - nu_mi.

Single precision is enough because no formula here subtracts two nearly equal powers.
"""

from typing import NamedTuple

from array_api_compat import array_namespace

from cellfree.differentiable._arrays import Array, identity
from cellfree.differentiable._pilots import Sharing


class Links(NamedTuple):
    """Matrices are (..., ap, user)."""

    beta: Array
    amplitude: Array
    """a, but 0 for links that are blocked or not serving."""
    variance: Array
    """s"""
    sharing: Sharing


def maximum_ratio(beta: Array, sharing: Sharing, pilot_energy: float, antennas: int) -> Links:
    xp = array_namespace(beta)
    observed = beta + beta @ sharing.overlap + 1 / pilot_energy
    return Links(beta, xp.sqrt(antennas / observed), beta, sharing)


def zero_forcing(beta: Array, sharing: Sharing, pilot_energy: float, antennas: int) -> Links:
    xp = array_namespace(beta)
    contamination = beta @ sharing.overlap + 1 / pilot_energy
    observed = beta + contamination
    spare_antennas = antennas - sharing.pilots_in_use()[..., None, None]
    error = beta * (contamination / observed)
    return Links(beta, xp.sqrt(spare_antennas / observed), error, sharing)


def uplink_with_best_weights(links: Links, power_w: Array) -> Array:
    """SINR_k = eta_k z_k^T (I + sum_{i != k} eta_i o_ki z_i z_i^T)^-1 z_k.

    For user k, z_i has the entries a_mk beta_mi / sqrt(d_m), with d = s eta + 1. Let Z have a row
    for each partner of k, and H the diagonal of their eta_i o_ki. By Woodbury's identity,

        SINR_k = eta_k (|z_k - Z^T H c|^2 + c^T H c),  where  (I + Z Z^T H) c = Z z_k.

    That c minimises the bracket, so its rounding errors count only in second order.
    """
    xp = array_namespace(links.beta)
    scale = (links.amplitude / xp.sqrt(_disturbance(links, power_w))).mT
    own = scale * links.beta.mT
    if not (slots := links.sharing.most_partners):
        return power_w * xp.sum(own**2, axis=-1)

    # A user with fewer partners fills its slots with users of no overlap, who change nothing.
    *leading, users, aps = own.shape
    overlap = xp.broadcast_to(links.sharing.overlap, (*leading, users, users))
    partners = xp.argsort(overlap, axis=-1, descending=True)[..., :slots]
    h = xp.take_along_axis(overlap * power_w[..., None, :], partners, axis=-1)
    rows = xp.take_along_axis(
        xp.broadcast_to(links.beta.mT, own.shape),
        xp.reshape(partners, (*leading, users * slots, 1)),
        axis=-2,
    )
    z = xp.reshape(rows, (*leading, users, slots, aps)) * scale[..., None, :]

    system = identity(slots, like=z) + (z @ z.mT) * h[..., None, :]
    c = xp.linalg.solve(system, z @ own[..., None])[..., 0]
    residual = own - ((h * c)[..., None, :] @ z)[..., 0, :]
    return power_w * (xp.sum(residual**2, axis=-1) + xp.sum(h * c**2, axis=-1))


def uplink_with_weights(links: Links, power_w: Array, weights: Array) -> Array:
    """The weights apply to combiners at the scale of the estimates, as in the paper."""
    xp = array_namespace(links.beta)
    y = _over_largest(_over_largest(weights) * links.amplitude * links.beta)
    signal, coherent = _coherent_powers(links, y)
    rest = xp.sum(y**2 * _disturbance(links, power_w), axis=-2)
    heard = (coherent @ power_w[..., None])[..., 0] + rest
    return power_w * signal / xp.where(heard > 0, heard, 1.0)


def downlink(links: Links, link_power_w: Array) -> Array:
    xp = array_namespace(links.beta)
    # The root's slope is infinite at 0. The inner `where` keeps that out of the gradient.
    is_on = (link_power_w > 0) & (links.amplitude > 0)
    x = xp.where(is_on, xp.sqrt(xp.where(is_on, link_power_w, 1.0)), 0.0)
    signal, coherent = _coherent_powers(links, x)
    ap_power_w = xp.sum(xp.where(links.amplitude > 0, link_power_w, 0.0), axis=-1, keepdims=True)
    rest = xp.sum(ap_power_w * links.variance, axis=-2) + 1
    return signal / (xp.sum(coherent, axis=-2) + rest)


def _disturbance(links: Links, power_w: Array) -> Array:
    """(..., ap, 1) d = s eta + 1"""
    return links.variance @ power_w[..., None] + 1


def _coherent_powers(links: Links, weights: Array) -> tuple[Array, Array]:
    """The squared means through k's weighted sum of APs: k's own, and the others' as (k, i)."""
    squares = ((weights * links.amplitude).mT @ links.beta) ** 2
    return array_namespace(squares).linalg.diagonal(squares), squares * links.sharing.overlap


def _over_largest(weights: Array) -> Array:
    """A user's weights may have any scale. At this one their squares stay in range."""
    xp = array_namespace(weights)
    largest = xp.max(xp.abs(weights), axis=-2, keepdims=True)
    return weights / xp.where(largest > 0, largest, 1.0)
