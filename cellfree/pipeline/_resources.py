"""The size of a batch, and what to ask a cluster for. A retry asks for a multiple."""

import math
from typing import NamedTuple

from cellfree.pipeline._recipes import Recipe

# Python with its libraries, and the one or two Snakemake processes of a cluster job.
BASE_MB = 500
BASE_MINUTES = 5
# The estimates are for a recent core; a cluster's may be older, and a network harder.
TIME_MARGIN, MEMORY_MARGIN = 5, 1.3
# A job takes up to a second to start, so it should work for far longer.
BATCH_SECONDS, BATCH_BYTES, MOST_PER_BATCH = 30, 2.5e8, 20_000
RECORD_BYTES = 2000


class Needs(NamedTuple):
    megabytes: int
    minutes: int


def needs(array_bytes: float = 0, seconds: float = 0) -> Needs:
    return Needs(BASE_MB + math.ceil(array_bytes / 1e6), BASE_MINUTES + math.ceil(seconds / 60))


def of_batch(recipe: Recipe, count: int) -> Needs:
    records = count * (RECORD_BYTES + 50 * recipe.users + recipe.held_bytes)
    return needs(
        MEMORY_MARGIN * recipe.cost.bytes + records, TIME_MARGIN * count * recipe.cost.seconds
    )


def fitting_batch(channels: Recipe, solutions: Recipe, links: int) -> int:
    """One of 1, 2, 5, 10, 20..., so that similar methods share their batches of channels."""
    slowest_s = max(channels.cost.seconds, solutions.cost.seconds)
    each_bytes = max(8 * links, solutions.held_bytes)
    most = max(1, min(BATCH_SECONDS / slowest_s, BATCH_BYTES / each_bytes, MOST_PER_BATCH))
    decade = 10 ** math.floor(math.log10(most))
    return int(max(size for size in (decade, 2 * decade, 5 * decade) if size <= most))
