"""Estimates from the sizes of a problem, for one core of a recent machine and no compiled core.

They size batches and requests, so they must not depend on where they are computed.
`python -m benchmarks costs` holds them against measurements.
"""

from typing import NamedTuple

from cellfree._schemes.sample import MOST_KEPT_BYTES
from cellfree._schemes.table import SCHEMES

# Seconds per floating-point operation in a large matrix product, and per value in other passes.
PRODUCT_S, PASS_S = 3e-11, 1.5e-9
CALL_S = 1e-6
USUAL_GROUP = 10


class Size(NamedTuple):
    aps: int
    users: int
    antennas: int
    group: int
    """Users whose pilots overlap one user's."""
    serving: float
    """APs that serve one user."""
    shares_aps: bool
    """Users on one pilot have one set of APs, and so share a Gram matrix."""
    direction: str
    scheme: str
    has_simple_fading: bool
    blocks: int

    @property
    def is_local(self) -> bool:
        return SCHEMES[self.scheme].has_weights

    @property
    def is_sampled(self) -> bool:
        return SCHEMES[self.scheme].is_sampled(self.has_simple_fading)

    @property
    def inverts_matrices(self) -> bool:
        """Its combiners do, which leaves their moments no closed form under some fading."""
        return SCHEMES[self.scheme].is_sampled(has_simple_fading=False)

    @property
    def in_words(self) -> str:
        return f"{self.aps:,} APs x {self.users:,} users"


class Cost(NamedTuple):
    seconds: float
    bytes: float
    cause: str
    """What takes the most time, and what the most memory, as the user would put it."""
    memory_cause: str = ""

    def times(self, count: int) -> "Cost":
        return self._replace(seconds=self.seconds * count)

    def then(self, other: "Cost") -> "Cost":
        slowest, largest = (max(self, other, key=lambda cost: cost[at]) for at in (0, 1))
        seconds, memory = self.seconds + other.seconds, self.bytes + other.bytes
        return Cost(seconds, memory, slowest.cause, largest.memory_cause or largest.cause)


class _Method(NamedTuple):
    rounds: int = 4
    seconds_per_pair: float = 0
    """Per pair of users, and then per triple, in a whole solve."""
    seconds_per_triple: float = 5 * PRODUCT_S
    bytes_per_pair: float = 40
    seconds: float = 3e-4


_GRADIENT = _Method(7, 3e-7, 0, seconds=2e-3)
_ASCENT = _Method(15, 2e-6, 200 * PRODUCT_S, 90, 3e-3)
_METHODS = {
    "exact": _Method(),
    "apg": _GRADIENT,
    "apg-fixed": _Method(20, 2e-5, 0, seconds=0.1),
    "mirror-prox": _Method(7, 2e-6, 0, seconds=8e-3),
    "gp": _Method(6, 1e-4, 1e-6, 6000, 0.02),
    "bisection": _Method(6, 6e-5, 4e-7, 400, 0.15),
    "min-power": _Method(10, 0, 50 * PRODUCT_S, 60, 1e-3),
    "sum-se": _ASCENT,
    "proportional": _ASCENT,
    "full-power": _Method(5),
    "fractional": _Method(5),
}
# Nothing is known of the user's own; this is the certificate's cost, and a guess.
_OWN = _Method(5, seconds=0.01)


class _LinkMethod(NamedTuple):
    """A method of the downlink, over the link powers of local precoders."""

    gradient_steps: int = 0
    cone_programs: int = 0
    searches: int = 1
    """Certified ones: of its own, or for its gap."""


_LINK_METHODS = {
    "min-power": _LinkMethod(searches=3),
    "bisection": _LinkMethod(cone_programs=20),
    "apg": _LinkMethod(gradient_steps=500),
    "sum-se": _LinkMethod(gradient_steps=500),
    "proportional": _LinkMethod(gradient_steps=500),
}
NEWTON_STEPS, JOINT_PASSES = 15, 30


def of_solve(size: Size, method: str, has_joint_precoding: bool = False) -> Cost:
    if size.direction == "uplink":
        return _of_uplink(size, method)
    if size.is_local:
        return _of_link_powers(size, method).then(_of_round(size).times(2))
    # Centralized precoders leave a power for each user, and so the uplink's problem.
    passes = JOINT_PASSES if has_joint_precoding else 2
    return _of_user_powers(size, method).then(_of_round(size).times(passes))


def _of_uplink(size: Size, method: str) -> Cost:
    rounds = _METHODS.get(method, _OWN).rounds
    return _of_user_powers(size, method).then(_of_round(size).times(rounds))


def _of_link_powers(size: Size, method: str) -> Cost:
    """Newton's system has a row for each AP or for each pair on a pilot, whichever are fewer."""
    steps, (aps, users) = _LINK_METHODS.get(method, _LinkMethod()), size[:2]
    means = size.group if size.has_simple_fading else 2 * size.group  # a complex one is two
    spreads = 1 if size.has_simple_fading and not size.inverts_matrices else users
    values, pairs = aps * users * (means + spreads), users * means
    rows = min(aps, pairs) + 2 * users
    newton_s = 2e-3 + 30 * values * PASS_S + 2 * rows**2 * (max(aps, pairs) + rows) * PRODUCT_S
    gradient_s = 100 * CALL_S + 4 * values * PASS_S
    cone_s = 5e-3 + 4.5e-7 * values * users * size.serving / aps
    seconds = (
        steps.searches * NEWTON_STEPS * newton_s
        + steps.gradient_steps * gradient_s
        + steps.cone_programs * cone_s
    )
    memory = (2000 if steps.cone_programs else 70) * values + 40 * rows**2
    return Cost(seconds, memory, f"{method} on the links of {size.in_words}")


def _of_user_powers(size: Size, method: str) -> Cost:
    steps, users = _METHODS.get(method, _OWN), size.users
    seconds = steps.seconds + (steps.seconds_per_pair + steps.seconds_per_triple * users) * users**2
    return Cost(seconds, steps.bytes_per_pair * users**2, f"{method} on {users:,} users")


def of_simulation(size: Size, blocks: int) -> Cost:
    aps, users, antennas = size[:3]
    values, clusters = aps * antennas * users, 1 if size.serving == aps else users
    per_block = values * (40 * PASS_S + 12 * users * PRODUCT_S) + 8 * users**2 * PASS_S
    held = 100 * min(values, 2**21) + 80 * users**2
    if size.inverts_matrices:
        per_block += aps * (5 * CALL_S + antennas**2 * (antennas + users) * 50 * PRODUCT_S)
    if not size.is_local:
        per_block += clusters * users**2 * (size.serving * antennas + users) * 20 * PRODUCT_S
        held += 130 * values
    held += 100 * aps * users * (1 if size.has_simple_fading else antennas**2 * 2)
    if size.direction == "downlink":  # as many blocks again measure the precoders' mean powers
        per_block *= 2
    return Cost(blocks * per_block, held, f"simulating {blocks:,} blocks of {values:,} channels")


def of_draw(aps: int, users: int, correlated_points: int) -> Cost:
    seconds = 1e-4 + 30 * aps * users * PASS_S + correlated_points**3 * 10 * PRODUCT_S
    return Cost(seconds, 80 * aps * users + 60 * correlated_points**2, "drawing the gains")


def _of_round(size: Size) -> Cost:
    aps, users, antennas, group = size[:4]
    links, network = aps * users, size.in_words
    cost = Cost(links * (10 * PASS_S + 2 * users * PRODUCT_S), 56 * links, network)
    overlap = f"{group:,} users on overlapping pilots" if group > USUAL_GROUP else network
    if size.has_simple_fading and not size.inverts_matrices:
        inner = min(group, size.serving)
        one = size.serving * group * (3 * PASS_S + 4 * inner * PRODUCT_S) + inner**3 * 3 * PRODUCT_S
        count = users / group if size.shares_aps else users
        return cost.then(
            Cost(count * (one + 20 * CALL_S), 24 * group**2 * size.shares_aps, overlap)
        )
    if not size.has_simple_fading:
        matrices = f"correlation matrices of {antennas} antennas for {network}"
        seconds = links * (CALL_S + antennas**2 * (10 * PASS_S + 4 * users * PRODUCT_S))
        cost = cost.then(Cost(seconds, 150 * links * antennas**2 + 48 * links * group, matrices))
    if size.is_local:
        cost = cost.then(Cost(links * group * (4 * PASS_S + 4 * group * PRODUCT_S), 4e7, overlap))
    if not size.inverts_matrices:
        return cost
    if not size.is_sampled:
        pairs = aps * (users / group) ** 2
        return cost.then(
            Cost(pairs * (20 + min(users / group, antennas) * 3) * PASS_S, 16 * pairs, size.scheme)
        )
    values = links * antennas
    per_block = values * (25 * PASS_S + 25 * users * PRODUCT_S)
    if size.is_local:
        per_block += aps * 3 * CALL_S + links * users * 2 * PASS_S
    else:
        rows = size.serving * antennas
        inner, clusters = min(rows, users), 1 if size.serving == aps else users
        per_block += clusters * (inner * (rows * users + inner**2) * 14 * PRODUCT_S + 10 * CALL_S)
    sampling = f"{size.scheme} over {size.blocks:,} fading blocks"
    memory = 150 * max(values, 2**18) + (16 * links * users if size.is_local else 0)
    memory += min(MOST_KEPT_BYTES, 16 * size.blocks * values // group)
    return cost.then(Cost(size.blocks * per_block, memory, sampling))
