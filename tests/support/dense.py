"""The paper's formulas, written out with M x M matrices and no shortcut."""

import numpy as np
import scipy.linalg


def matrices(network, power_w, user):
    """A_k and B_k over the APs that decode the user, and those APs."""
    aps = network.gain[:, user] > 0
    if network.serving is not None:
        aps &= network.serving[:, user]
    beta = network.gain[aps] / network.noise_power_w
    psi = network.pilots
    if psi.ndim == 1:
        psi = np.eye(network.pilot_length)[:, psi]
    product = np.abs(psi[:, user].conj() @ psi)
    energy = network.pilot_power_w * network.pilot_length
    nu = energy * beta[:, user] ** 2 / (energy * beta @ product**2 + 1)

    b = np.diag(nu) / network.antennas
    for other, eta in enumerate(power_w):
        nu_ki = product[other] * nu * beta[:, other] / beta[:, user]
        b += np.diag(nu * beta[:, other]) * eta / network.antennas
        if other != user:
            b += np.outer(nu_ki, nu_ki) * eta
    return np.outer(nu, nu) * power_w[user], b, aps


def sinr(network, power_w, weights):
    result = []
    for user in range(network.users):
        a, b, aps = matrices(network, power_w, user)
        u = weights[aps, user]
        result.append((u @ a @ u) / (u @ b @ u))
    return np.array(result)


def best_sinr(network, power_w):
    """The largest generalized eigenvalue of each user."""
    pairs = (matrices(network, power_w, user)[:2] for user in range(network.users))
    return np.array([scipy.linalg.eigh(a, b, eigvals_only=True)[-1] for a, b in pairs])
