"""A method's colour and marker, which are the same in every figure of a study."""

from collections.abc import Iterable

# Mostly from Okabe and Ito's and Tol's colour-blind safe palettes.
OF_METHODS = {
    "exact": ("#0072B2", "o"),
    "apg": ("#D55E00", "s"),
    "gp": ("#009E73", "^"),
    "full-power": ("#6E6E6E", "v"),
    "apg-fixed": ("#E69F00", "D"),
    "bisection": ("#56B4E9", "P"),
    "mirror-prox": ("#882255", "X"),
    "min-power": ("#44AA99", "<"),
    "sum-se": ("#CC79A7", ">"),
    "proportional": ("#999933", "d"),
    "fractional": ("#8C510A", "p"),
}
OTHER_COLORS = ("#CC1122", "#000000", "#7733BB", "#117733", "#EE3377", "#332288", "#BB9900")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")


def colors_of(study: Iterable[str], wanted: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Other methods than the built-in ones take theirs in the order in which the study has them."""
    others = [name for name in dict.fromkeys(study) if name not in OF_METHODS]
    looks = OF_METHODS | {
        name: (OTHER_COLORS[at % len(OTHER_COLORS)], MARKERS[-1 - at % len(MARKERS)])
        for at, name in enumerate(others)
    }
    return {name: looks[name] for name in wanted}
