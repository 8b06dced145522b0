"""The table of schemes."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from cellfree._schemes.centralized_mmse import CentralizedMmse
from cellfree._schemes.local_mmse import local_mmse
from cellfree._schemes.local_partial_mmse import LocalPartialMmse
from cellfree._schemes.local_zf import local_zf
from cellfree._schemes.maximum_ratio import maximum_ratio
from cellfree._schemes.moments import LocalCombiner
from cellfree._schemes.partial_mmse import PartialMmse
from cellfree._schemes.partial_rzf import PartialRzf
from cellfree._schemes.sampled import SampledCentral
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network, scheme_of
from cellfree._system_model.pilots import pilot_groups


class Scheme(NamedTuple):
    combiner: Callable[[Network], LocalCombiner | SampledCentral]
    needs_orthogonal_pilots: bool = True
    has_weights: bool = True
    """It is local, so that a central unit weights the APs' outputs."""
    samples: Literal["never", "unless the fading is simple", "always"] = "never"
    has_joint_bound: bool = False
    """The downlink's optimum is proven if the precoders are chosen too."""
    nulls_every_pilot: bool = False
    """An AP spends an antenna on each pilot in use, and needs one more."""
    depends_on_powers: bool = True
    """Its combiners do, and so the users' caps matter to its precoders."""

    def is_sampled(self, has_simple_fading: bool) -> bool:
        return self.samples == "always" or (self.samples != "never" and not has_simple_fading)


SCHEMES = {
    "mr": Scheme(
        maximum_ratio, needs_orthogonal_pilots=False, has_joint_bound=True, depends_on_powers=False
    ),
    "local-mmse": Scheme(local_mmse, samples="unless the fading is simple"),
    "centralized-mmse": Scheme(
        CentralizedMmse, has_weights=False, samples="always", has_joint_bound=True
    ),
    "local-zf": Scheme(
        local_zf,
        samples="unless the fading is simple",
        has_joint_bound=True,
        nulls_every_pilot=True,
        depends_on_powers=False,
    ),
    "local-partial-mmse": Scheme(LocalPartialMmse, samples="always"),
    "partial-mmse": Scheme(PartialMmse, has_weights=False, samples="always"),
    "partial-rzf": Scheme(PartialRzf, has_weights=False, samples="always"),
}


def combiner_of(
    network: Network, has_equal_weights: bool = False
) -> LocalCombiner | SampledCentral:
    check_network(network, has_equal_weights)
    return SCHEMES[network.scheme].combiner(network)


def check_network(network: Network, has_equal_weights: bool) -> None:
    """The refusals of `check_settings`, for a network whose pilots are known."""
    groups = pilot_groups(network.pilots)
    weights = "equal" if has_equal_weights else "optimal"
    settings = vars(network) | {"users": network.users, "weights": weights}
    check_settings(settings, groups is not None, len(groups) if groups else None)


def check_settings(
    settings: Settings, has_orthogonal_pilots: bool, pilots_in_use: int | None = None
) -> None:
    """Refuse whatever the scheme cannot do. By default, as many pilots are in use as can be."""
    name, is_uplink = scheme_of(settings), settings["direction"] == "uplink"
    scheme = SCHEMES[name]
    if is_uplink and settings["weights"] == "equal" and not scheme.has_weights:
        raise ValueError(f"{name} has no weights to choose, so they cannot be equal")
    if scheme.needs_orthogonal_pilots and not has_orthogonal_pilots:
        raise ValueError(
            f"{name} needs orthogonal pilots, shared or not: with others, the paper's estimator "
            "leaves errors that correlate with other users' estimates"
        )
    pilots = pilots_in_use or min(settings["pilot_length"], settings["users"])
    if scheme.nulls_every_pilot and settings["antennas"] <= pilots:
        raise ValueError(
            f"{name} needs more antennas than pilots in use: at least {pilots + 1} antennas "
            f"per AP, not {settings['antennas']}"
        )
    if settings["se_bound"] == "ergodic" and not is_uplink:
        raise ValueError(
            "se_bound ergodic is for the uplink: in the downlink the users know no estimates, "
            "so only use-and-then-forget applies"
        )
    if settings["se_bound"] == "ergodic" and scheme.has_weights:
        centralized = ", ".join(other for other in SCHEMES if not SCHEMES[other].has_weights)
        raise ValueError(
            f"se_bound ergodic needs a centralized scheme ({centralized}): with {name} the central "
            "unit knows no estimates. For small cells, take centralized-mmse with serving_aps 1"
        )
