"""Scoring a model's powers, and a training step beside the loss that projects write themselves."""

import importlib.util
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import cellfree
from benchmarks.measure import TARGET_COLUMNS, Row, at_most, duration, faster, print_table, seconds
from cellfree.differentiable import spectral_efficiency


def draw(count: int, aps: int, users: int, pilot_length: int) -> list[cellfree.Network]:
    return [
        cellfree.random_network(aps, users, realization=index, pilot_length=pilot_length)
        for index in range(count)
    ]


def scoring(count: int = 100_000) -> Iterator[Row]:
    networks = draw(count, 30, 5, pilot_length=3)
    gain = np.array([network.gain for network in networks])
    settings: dict[str, Any] = {
        "pilots": np.array([network.pilots for network in networks]),
        "pilot_length": 3,
    }
    power_w = np.random.default_rng(0).uniform(0.01, 0.2, (count, 5))
    score = partial(cellfree.score, gain, power_w, **settings)
    solve = partial(cellfree.solve_many, gain, **settings)
    bounds_apart = np.abs(score().sinr_upper_bound / solve().sinr_upper_bound - 1).max()
    ours, theirs = seconds(score, repeats=3), seconds(solve, repeats=3)
    yield (
        f"score with gaps, {count:,} networks of 30 x 5",
        duration(ours),
        f"solve_many: {duration(theirs)}",
        *at_most(ours / theirs, 3),
        f"bounds {bounds_apart:.0e} apart",
    )


def dense_se(gain: Any, power_w: Any, pilots: Any, like: cellfree.Network) -> Any:
    """The paper's formula in PyTorch: an (ap, ap) system for each user, all networks at once."""
    import torch

    beta, energy = gain / like.noise_power_w, like.pilot_power_w * like.pilot_length
    same_pilot = (pilots[:, :, None] == pilots[:, None, :]).to(gain.dtype)
    quality = energy / (energy * beta @ same_pilot + 1)
    received = (beta @ power_w[..., None])[..., 0] + 1
    sinr = []
    for user in range(like.users):
        means = (quality * beta)[..., user, None] * beta * same_pilot[:, None, user]
        own, others_w = means[..., user], power_w * (torch.arange(like.users) != user)
        matrix = (means * others_w[:, None]) @ means.mT
        matrix = matrix + torch.diag_embed(own * received / like.antennas)
        sinr.append(power_w[:, user] * (own * torch.linalg.solve(matrix, own)).sum(dim=-1))
    data_share = 1 - like.pilot_length / like.coherence_length
    return data_share / math.log(2) * torch.log1p(torch.stack(sinr, dim=-1))


def training_step(pilot_length: int, count: int = 256) -> Iterator[Row]:
    work = f"forward and backward, {count} networks of 100 x 20, {pilot_length} pilots"
    if importlib.util.find_spec("torch") is None:
        yield work, "skipped: PyTorch is not installed", "", "", "", ""
        return
    import torch

    torch.set_num_threads(1)
    networks = draw(count, 100, 20, pilot_length)
    gain = torch.tensor(np.array([network.gain for network in networks]), dtype=torch.float32)
    pilots = torch.tensor(np.array([network.pilots for network in networks]))
    power_w = torch.full((count, 20), 0.1, requires_grad=True)

    def gradient_of(se: Callable[[], Any]) -> Any:
        return torch.autograd.grad(se().sum(), power_w)[0]

    se = partial(spectral_efficiency, gain, power_w, pilots=pilots, pilot_length=pilot_length)
    dense = partial(dense_se, gain, power_w, pilots, networks[0])
    gradient = gradient_of(se)
    apart = (gradient - gradient_of(dense)).norm() / gradient.norm()
    ours = seconds(partial(gradient_of, se), repeats=9)
    theirs = seconds(partial(gradient_of, dense), repeats=3)
    yield (
        work,
        duration(ours),
        f"a dense solve per user: {duration(theirs)}",
        faster(theirs / ours),
        "",
        f"gradients {apart:.0e} apart",
    )


def main() -> None:
    print_table(TARGET_COLUMNS, [*scoring(), *training_step(20), *training_step(5)])
