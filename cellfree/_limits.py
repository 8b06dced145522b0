"""Sizes beyond which a file or a config is more likely a mistake than a network."""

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


def check_network_size(aps: int, users: int) -> None:
    if aps > MAX_APS or users > MAX_USERS or aps * users > MAX_LINKS:
        raise ValueError(
            f"{aps:,} APs x {users:,} users is beyond the limits of {MAX_APS:,} APs, "
            f"{MAX_USERS:,} users and {MAX_LINKS:,} links"
        )
