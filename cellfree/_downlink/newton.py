"""How the APs' loads answer their prices, as a linear system for Newton's method.

At fixed SINRs, the dual uplink's total power is concave in the prices, and its gradient is the
APs' loads. It is the stationary value of the Lagrangian

    sum_k q_k + sum_k p_k (1 / T_k - q_k / SINR_k)

in the mixes c, the dual powers q and the downlink's powers p. The system is the Hessian in all of
these. The blocks of the prices and of the whitened mixes are diagonal, and the larger one is
eliminated. So no (ap, ap) matrix is formed where there are many APs.

Letting the SINRs follow the prices would lose the concavity, and gain nothing near the optimum.
"""

from collections.abc import Callable

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._downlink.dual import DualPoint
from cellfree._downlink.links import Links

LEAST_BEND = 0.02


def price_system(
    links: Links, point: DualPoint, power: Floats, damping: Floats
) -> Callable[[Floats], Floats]:
    """A function that solves (J - diag(damping)) x = side, where J is the loads' Jacobian."""
    users, q = len(power), point.power
    link_load = power[:, None] * point.weights**2
    bend = 2 * link_load * point.precision
    diagonal = bend.sum(axis=0) + damping
    # An AP that is far from its cap hardly answers the others' prices, and is left out.
    near = np.flatnonzero(diagonal > (1 + LEAST_BEND) * damping)
    if not len(near):
        return lambda side: -side / diagonal

    spreads = links.spreads * q  # q and p change in proportion to themselves
    bent = (bend.sum(axis=0, keepdims=True) if len(spreads) == 1 else bend)[..., None] * spreads
    mix_by_price, mix_by_q, of_partners = _mixes(links, point, power, spreads, near)
    q_by_q = -bent.reshape(-1, users).T @ spreads.reshape(-1, users) - np.diag(of_partners)
    p_by_q = power[:, None] * point.interference * q - np.diag(power * q / point.best_sinr)
    powers_by_powers = _symmetric(q_by_q, p_by_q.T, np.zeros((users, users)))
    mix_by_powers = np.hstack([mix_by_q, np.zeros_like(mix_by_q)])
    # In this scale the prices' block is -I, as that of the mixes is.
    scale = 1 / np.sqrt(diagonal[near])
    price_by_powers = np.hstack([-bent[:, near].sum(axis=0), link_load.T[near]]) * scale[:, None]
    mix_by_price *= scale

    keeps_prices = len(near) <= len(mix_by_price)
    if keeps_prices:
        kept, gone = price_by_powers, np.hstack([mix_by_price, mix_by_powers])
    else:
        kept, gone = mix_by_powers, np.hstack([mix_by_price.T, price_by_powers])
    solve_kept = _factorized(_symmetric(-np.eye(len(kept)), kept, powers_by_powers) + gone.T @ gone)

    def solve(side: Floats) -> Floats:
        changes, scaled = -side / diagonal, side[near] * scale
        if keeps_prices:
            changes[near] = solve_kept(np.append(scaled, np.zeros(2 * users)))[: len(near)] * scale
        else:
            changes[near] += gone @ solve_kept(scaled @ gone) * scale
        return changes

    return solve


def _mixes(
    links: Links, point: DualPoint, power: Floats, spreads: Floats, near: Indices
) -> tuple[Floats, Floats, Floats]:
    """The whitened mixes' rows against the prices and against q, and the partners' part in q's."""
    partners, means, _ = links
    users, slots = np.arange(len(partners))[:, None], np.arange(partners.shape[1])
    penalty = (slots > 0) / point.power[partners]
    mix = point.mix * (point.power / point.best_sinr)[:, None]  # in the scale of the weights
    weighted = means * point.precision[:, None]
    gram = weighted @ means.mT
    gram[:, slots, slots] = gram[:, slots, slots] * (1 + 1e-14) + penalty
    whitener = np.linalg.inv(np.linalg.cholesky(gram)) * np.sqrt(2 * power)[:, None, None]

    by_price = weighted * point.weights[:, None]
    by_q = by_price @ spreads
    by_q[users, slots, partners] += mix * penalty
    is_needed = means.any(axis=2)
    of_partners = links.as_matrix(2 * power[:, None] * mix**2 * penalty).sum(axis=0)
    return (whitener @ by_price[..., near])[is_needed], (whitener @ by_q)[is_needed], of_partners


def _symmetric(first: Floats, between: Floats, second: Floats) -> Floats:
    return np.vstack([np.hstack([first, between]), np.hstack([between.T, second])])


def _factorized(matrix: Floats) -> Callable[[Floats], Floats]:
    from scipy.linalg.lapack import dgetrf, dgetrs  # slow to import, and the core does without

    # Users who hardly affect the optimum have tiny rows, which pivoting would misjudge.
    scale = 1 / np.sqrt(np.abs(matrix).max(axis=1))
    lu, pivots, _ = dgetrf((matrix * np.outer(scale, scale)).T, overwrite_a=True)
    return lambda side: scale * dgetrs(lu, pivots, scale * side)[0]
