"""Sizes that are more likely a mistake than a network, and the memory that there is."""

import functools
import sys
from contextlib import suppress
from pathlib import Path

MAX_APS = 200_000
MAX_USERS = 5_000
MAX_LINKS = 200_000_000
MAX_REALIZATIONS = 1_000_000
MAX_FILE_VALUES = 500_000_000
MAX_TEXT_BYTES = 2_000_000_000
MAX_SCENARIOS = 2_000
MAX_JOBS = 100_000
# Correlated shadowing factorises an (ap, ap) matrix.
MAX_CORRELATED_APS = 10_000
# With fewer simulated blocks, the normal approximation behind the intervals fails.
MIN_BLOCKS = 100
CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_network_size(aps: int, users: int) -> None:
    if aps > MAX_APS or users > MAX_USERS or aps * users > MAX_LINKS:
        raise ValueError(
            f"{aps:,} APs x {users:,} users is beyond the limits of {MAX_APS:,} APs, "
            f"{MAX_USERS:,} users and {MAX_LINKS:,} links"
        )


def memory_bytes() -> float:
    """The machine's, or less under a container's limit or `ulimit -v`."""
    limits = [_installed_bytes()]
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


@functools.cache
def _installed_bytes() -> int:
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return int(min(limits))
