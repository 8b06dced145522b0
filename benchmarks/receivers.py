"""The receiver step three ways: a dense solve, the paper's appendix, and ours."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import scipy.linalg
from scipy.linalg.blas import dger

import cellfree
from benchmarks.measure import duration, print_table, seconds
from cellfree._base.arrays import Floats
from cellfree._uplink.receivers.optimal_weights import OptimalReceiver

USERS = 50
APS = (125, 250, 500, 1000, 2000)
AGREEMENT = 1e-9
# From the diagonal of B_k, its rank-one terms as columns, and nu_kk, to B_k^-1 nu_kk.
Solve = Callable[[Floats, Floats, Floats], Floats]


def dense(diagonal: Floats, terms: Floats, nu: Floats) -> Floats:
    matrix = terms @ terms.T
    matrix[np.diag_indices_from(matrix)] += diagonal
    factor = scipy.linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
    return scipy.linalg.cho_solve(factor, nu, check_finite=False)


def rank_one_updates(diagonal: Floats, terms: Floats, nu: Floats) -> Floats:
    inverse = np.diag(1 / diagonal).T  # in Fortran order, which BLAS updates in place
    for term in terms.T:
        image = inverse @ term
        inverse = dger(-1 / (1 + term @ image), image, image, a=inverse, overwrite_a=True)
    return inverse @ nu


def user_by_user(solve: Solve, network: cellfree.Network) -> Floats:
    """Weights at full power. Terms that are zero, from users on other pilots, are skipped."""
    beta, power_w = network.gain / network.noise_power_w, network.power_cap_w
    energy = network.pilot_power_w * network.pilot_length
    load = (beta @ power_w + 1) / network.antennas
    weights = np.empty_like(beta)
    for user, own in enumerate(beta.T):
        sharing = network.pilots == network.pilots[user]
        nu = energy * own**2 / (energy * beta[:, sharing].sum(axis=1) + 1)
        sharing[user] = False
        terms = (nu / own)[:, None] * beta[:, sharing] * np.sqrt(power_w[sharing])
        weights[:, user] = solve(nu * load, terms, nu)
    return weights / np.linalg.norm(weights, axis=0)


def ours(network: cellfree.Network) -> Floats:
    receiver = OptimalReceiver(network)
    receiver.adapt(network.power_cap_w)
    return receiver.weights()


def rows() -> Iterator[tuple[str, ...]]:
    for aps in APS:
        network = cellfree.random_network(aps, USERS)
        others = [partial(user_by_user, solve, network) for solve in (dense, rank_one_updates)]
        difference = max(np.abs(other() - ours(network)).max() for other in others)
        if not difference < AGREEMENT:
            raise SystemExit(f"At {aps} APs the weights differ by {difference:.1e}")
        our_seconds = seconds(partial(ours, network), repeats=21)
        times = [seconds(other, repeats=3) for other in others]
        slower = [f"{duration(time)} ({time / our_seconds:,.0f} x)" for time in times]
        yield str(aps), *slower, duration(our_seconds), f"{difference:.0e}"


def main() -> None:
    print_table(("APs", "dense", "appendix", "ours", "largest difference in a weight"), rows())
