"""The table of schemes."""

from collections.abc import Callable
from typing import NamedTuple

from cellfree._schemes.centralized_mmse import CentralizedMmse
from cellfree._schemes.local_mmse import local_mmse
from cellfree._schemes.maximum_ratio import MaximumRatio
from cellfree._schemes.moments import LocalCombiner
from cellfree._schemes.sampled import SampledCentral
from cellfree._system_model.network import Network


class Scheme(NamedTuple):
    combiner: Callable[[Network], LocalCombiner | SampledCentral]
    needs_orthogonal_pilots: bool = True
    has_weights: bool = True
    """It is local, so that a central unit weights the APs' outputs."""
    is_sampled: tuple[bool, bool] = (False, False)
    """Without correlated antennas, and with them."""


SCHEMES = {
    "mr": Scheme(MaximumRatio, needs_orthogonal_pilots=False),
    "local-mmse": Scheme(local_mmse, is_sampled=(False, True)),
    "centralized-mmse": Scheme(CentralizedMmse, has_weights=False, is_sampled=(True, True)),
}


def check_scheme(name: str, has_equal_weights: bool, has_orthogonal_pilots: bool) -> None:
    if has_equal_weights and not SCHEMES[name].has_weights:
        raise ValueError(f"{name} has no weights to choose, so they cannot be equal")
    if SCHEMES[name].needs_orthogonal_pilots and not has_orthogonal_pilots:
        raise ValueError(
            f"{name} needs orthogonal pilots, shared or not: with others, the paper's estimator "
            "leaves errors that correlate with other users' estimates"
        )
