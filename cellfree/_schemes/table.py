"""The table of schemes."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from cellfree._schemes.centralized_mmse import CentralizedMmse
from cellfree._schemes.local_mmse import local_mmse
from cellfree._schemes.maximum_ratio import maximum_ratio
from cellfree._schemes.moments import LocalCombiner
from cellfree._schemes.sampled import SampledCentral
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_groups


class Scheme(NamedTuple):
    combiner: Callable[[Network], LocalCombiner | SampledCentral]
    needs_orthogonal_pilots: bool = True
    has_weights: bool = True
    """It is local, so that a central unit weights the APs' outputs."""
    samples: Literal["never", "unless the fading is simple", "always"] = "never"
    has_joint_bound: bool = False
    """The downlink's optimum is proven if the precoders are chosen too."""

    def is_sampled(self, has_simple_fading: bool) -> bool:
        return self.samples == "always" or (self.samples != "never" and not has_simple_fading)


SCHEMES = {
    "mr": Scheme(maximum_ratio, needs_orthogonal_pilots=False, has_joint_bound=True),
    "local-mmse": Scheme(local_mmse, samples="unless the fading is simple"),
    "centralized-mmse": Scheme(
        CentralizedMmse, has_weights=False, samples="always", has_joint_bound=True
    ),
}


def combiner_of(
    network: Network, has_equal_weights: bool = False
) -> LocalCombiner | SampledCentral:
    is_orthogonal = network.pilots.ndim == 1 or pilot_groups(network.pilots) is not None
    check_scheme(network.scheme, has_equal_weights, is_orthogonal)
    return SCHEMES[network.scheme].combiner(network)


def check_scheme(name: str, has_equal_weights: bool, has_orthogonal_pilots: bool) -> None:
    if has_equal_weights and not SCHEMES[name].has_weights:
        raise ValueError(f"{name} has no weights to choose, so they cannot be equal")
    if SCHEMES[name].needs_orthogonal_pilots and not has_orthogonal_pilots:
        raise ValueError(
            f"{name} needs orthogonal pilots, shared or not: with others, the paper's estimator "
            "leaves errors that correlate with other users' estimates"
        )
