"""Independent random streams, addressed by what they are for rather than by call order."""

from enum import IntEnum

import numpy as np

from cellfree._base.checks import whole_number


class Purpose(IntEnum):
    """These values are part of every stored result: never renumber them."""

    CHANNEL = 0
    PILOTS = 1
    FADING = 2
    RECEIVER = 3
    SERVING = 4
    METHOD = 5
    PICKS = 6
    PHASES = 7
    USERS = 8


def stream(
    purpose: Purpose, seed: int, realization: int, shape: tuple[int, ...]
) -> np.random.Generator:
    """The generator for one realization of a network with `shape` (aps, users).

    Networks of different shapes are independent. Those of one shape share their draws,
    so a sweep over any other setting compares like with like.
    """
    address = (int(purpose), whole_number("realization", realization, 0), *shape)
    return np.random.default_rng(
        np.random.SeedSequence(whole_number("seed", seed, 0), spawn_key=address)
    )
