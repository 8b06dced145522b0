"""A network: its gains, pilots, frame and power limits."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Booleans, Complexes, Floats, from_db, largest, smallest, to_db
from cellfree._base.checks import one_per_user, positive_number, real_array
from cellfree._settings.declared import DEFAULT, checked
from cellfree._settings.setting import Settings
from cellfree._system_model.correlation import checked_correlation
from cellfree._system_model.gains import checked_gain, checked_serving
from cellfree._system_model.line_of_sight import (
    checked_rician_factor,
    checked_steering,
    follows_from,
    steering_vectors,
)
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree._system_model.pilots import (
    Pilots,
    checked_pilots,
    default_pilots,
    length_of,
)
from cellfree._system_model.plausibility import Budget, may_be_doubted, warn_about_gains
from cellfree._system_model.sites import Sites, checked_points
from cellfree._system_model.words import (
    gains_in_words,
    serving_in_words,
    sharing_in_words,
    size_in_words,
    span,
)

# The SINR holds fourth powers of the SNR, which must stay within floating point.
SNR_LIMIT = 1e20
SCHEME_ARGUMENT = {"uplink": "combining", "downlink": "precoding"}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network:
    """A cell-free network. It is immutable; `dataclasses.replace` makes variants.

    Parameters
    ----------
    gain : (ap, user) array
        Linear power gains, not divided by noise. Zero is a blocked link.
    pilots : (user,) or (pilot_length, user) array, optional
        A pilot index per user, from 0, or a unit-norm sequence per user.
        By default, those of `assign_pilots`.
    antennas : int
        Antennas per AP.
    pilot_length : int, optional
        Pilot symbols per frame: 20, or the length of the given sequences.
    coherence_length : int
        Symbols per frame, pilots included.
    max_power_w : float or (user,) array
        Most data power of a user in the uplink.
    pilot_power_w : float
        Power of every pilot symbol.
    split_power : bool
        Divide `max_power_w` by `antennas`, as the paper's problem does.
    noise_power_w : float
        Noise per antenna. The default is that of 20 MHz with a 9 dB noise figure.
    serving : (ap, user) booleans, optional
        Which APs take part in decoding whom. By default, all.
    combining : str
        The receiver. At each AP: ``mr``, ``local-mmse``, ``local-partial-mmse`` or ``local-zf``.
        Over all of a user's serving antennas at once: ``centralized-mmse``, ``partial-mmse`` or
        ``partial-rzf``. All but ``mr`` need orthogonal pilots, shared or not.
    correlation : (ap, user, antenna, antenna) or (antenna, antenna) array, optional
        Each link's covariance over its gain: Hermitian, positive semidefinite and of trace
        `antennas`; or one such matrix for all links. By default the antennas fade independently.
    rician_factor : float or (ap, user) array, optional
        The power of a link's line of sight over that of its scattered paths: linear, not dB.
        `gain` is the sum of the two. The line of sight has a new phase in each block, which the
        APs know. By default there is none, as with a factor of 0.
    steering : (ap, user, antenna) array, optional
        The line of sight at each antenna, of modulus 1. By default it follows from the positions,
        for a half-wavelength line array along the y axis. Several antennas need one of the two.
    fading_blocks, fading_seed : int
        The size and seed of the sample, for receivers whose expectations have no closed form.
    ap_xy_m, user_xy_m : (ap, 2) and (user, 2) arrays, optional
        Positions, for maps, `steering` and methods that want them. They do not affect the gains.
        A third column gives heights; without one, the APs are 10 m above the users.
    direction : {"uplink", "downlink"}
    max_ap_power_w, max_ap_power_dbm : float or (ap,) array
        Most mean power of an AP in the downlink, over all its antennas. Give one of the two.
    precoding : str, optional
        The downlink's scheme, by the names of `combining`. By default, that one's value.
    time_share : float
        This direction's share of the data symbols.
    se_bound : {"use-and-then-forget", "ergodic"}
        The ergodic bound is for centralized schemes in the uplink: the mean over the blocks of
        log2(1 + SINR). The SINR that is reported is then 2^mean - 1.
    warn : bool
        Give an `InputWarning` if the gains or powers look like a mistake in units, or if no AP
        can hear some user.
    """

    gain: Floats
    pilots: Pilots
    antennas: int
    pilot_length: int
    coherence_length: int
    max_power_w: Floats
    pilot_power_w: float
    split_power: bool
    noise_power_w: float
    serving: Booleans | None
    combining: str
    correlation: Complexes | None
    fading_blocks: int
    fading_seed: int
    ap_xy_m: Floats | None
    user_xy_m: Floats | None
    direction: str
    max_ap_power_w: Floats
    precoding: str | None
    time_share: float
    se_bound: str
    rician_factor: Floats | None
    steering: Complexes | None
    # The positions with their heights and wrap-around. As a field, it reaches variants too.
    _sites: Sites | None

    def __init__(
        self,
        gain: ArrayLike,
        *,
        pilots: ArrayLike | None = None,
        antennas: int = DEFAULT["antennas"],
        pilot_length: int | None = None,
        coherence_length: int = DEFAULT["coherence_length"],
        max_power_w: ArrayLike = DEFAULT["max_power_w"],
        pilot_power_w: float = DEFAULT["pilot_power_w"],
        split_power: bool = DEFAULT["split_power"],
        noise_power_w: float = NOISE_POWER_W,
        serving: ArrayLike | None = None,
        combining: str = DEFAULT["combining"],
        correlation: ArrayLike | None = None,
        fading_blocks: int = DEFAULT["fading_blocks"],
        fading_seed: int = DEFAULT["fading_seed"],
        ap_xy_m: ArrayLike | None = None,
        user_xy_m: ArrayLike | None = None,
        direction: str = DEFAULT["direction"],
        max_ap_power_w: ArrayLike = DEFAULT["max_ap_power_w"],
        max_ap_power_dbm: ArrayLike | None = None,
        precoding: str | None = None,
        time_share: float = DEFAULT["time_share"],
        se_bound: str = DEFAULT["se_bound"],
        rician_factor: ArrayLike | None = None,
        steering: ArrayLike | None = None,
        warn: bool = True,
        _sites: Sites | None = None,
    ) -> None:
        given, gain = gain, checked_gain(gain)
        users = gain.shape[1]
        pilot_length = length_of(pilots, pilot_length)
        if pilots is None:
            pilots = default_pilots(gain, pilot_length)
        else:
            pilots = checked_pilots(pilots, users, pilot_length)
        vars(self).update(
            gain=gain,
            pilots=pilots,
            pilot_length=pilot_length,
            max_power_w=one_per_user("max_power_w", max_power_w, users),
            max_ap_power_w=_ap_caps_w(max_ap_power_w, max_ap_power_dbm, len(gain)),
            noise_power_w=positive_number("noise_power_w", noise_power_w),
            serving=None if serving is None else checked_serving(serving, gain.shape),
            **checked(
                antennas=antennas,
                coherence_length=coherence_length,
                pilot_power_w=pilot_power_w,
                split_power=split_power,
                combining=combining,
                fading_blocks=fading_blocks,
                fading_seed=fading_seed,
                direction=direction,
                precoding=precoding,
                time_share=time_share,
                se_bound=se_bound,
            ),
        )
        if steering is not None and _sites is not None and follows_from(_sites, steering):
            steering = None  # a variant takes it anew, from its own antennas and positions
        self._set_positions(ap_xy_m, user_xy_m, _sites)
        self._set_fading(correlation, rician_factor, steering)
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.setflags(write=False)
        check_frame(self.pilot_length, self.coherence_length)
        if self.time_share > 1:
            raise ValueError(f"time_share must be at most 1, not {time_share!r}")
        least, best = self._check_every_user_is_heard()
        if warn and may_be_doubted(least, best, budget := budget_of(self)):
            # The caller's own array shows whether a file's reader has warned of it already.
            warn_about_gains(np.asarray(given), budget)

    @property
    def aps(self) -> int:
        return int(self.gain.shape[0])

    @property
    def users(self) -> int:
        return int(self.gain.shape[1])

    @property
    def power_cap_w(self) -> Floats:
        """(user,) The limit on data power that applies, after `split_power`."""
        return self.max_power_w / (self.antennas if self.split_power else 1)

    @property
    def scheme(self) -> str:
        """The combining or precoding that applies in this direction."""
        return scheme_of(vars(self))

    @property
    def active(self) -> Booleans:
        """(ap, user) The links that take part in decoding: serving, and not blocked."""
        heard = self.gain > 0
        return heard if self.serving is None else heard & self.serving

    def spectral_efficiency(self, sinr: ArrayLike) -> Floats:
        """time_share (1 - pilot_length / coherence_length) log2(1 + sinr), in bit/s/Hz."""
        efficiency: Floats = np.log1p(sinr) * (data_share(self) / math.log(2))
        return efficiency

    def __repr__(self) -> str:
        return (
            f"Network(aps={self.aps}, users={self.users}, antennas={self.antennas}, "
            f"pilot_length={self.pilot_length}, direction={self.direction!r}, "
            f"{SCHEME_ARGUMENT[self.direction]}={self.scheme!r})"
        )

    def __str__(self) -> str:
        if self.direction == "uplink":
            caps = f"{span(self.power_cap_w * 1000)} mW per user"
        else:
            caps = f"{span(self.max_ap_power_w * 1000)} mW per AP"
        scheme = f"{self.scheme} {SCHEME_ARGUMENT[self.direction]}"
        frame = f"{self.pilot_length} of {self.coherence_length} symbols"
        facts = {
            self.direction: f"{scheme}, at most {caps}, {serving_in_words(self.active)}",
            "gains": gains_in_words(self.gain, self.noise_power_w),
            "fading": fading_in_words(self),
            "pilots": f"{frame}, {self.pilot_power_w * 1000:g} mW, {sharing_in_words(self.pilots)}",
        }
        if self.time_share != 1 or self.se_bound != DEFAULT["se_bound"]:
            facts["SE"] = f"{self.se_bound} bound, time share {self.time_share:g}"
        lines = [f"  {topic + ':':10}{words}" for topic, words in facts.items()]
        return "\n".join([size_in_words(self.aps, self.antennas, self.users), *lines])

    def _set_positions(
        self, ap_xy_m: ArrayLike | None, user_xy_m: ArrayLike | None, sites: Sites | None
    ) -> None:
        """A variant gets the heights and the wrap-around of its original's `sites`."""
        aps_m = None if ap_xy_m is None else checked_points("ap_xy_m", ap_xy_m, self.aps)
        users_m = None if user_xy_m is None else checked_points("user_xy_m", user_xy_m, self.users)
        if aps_m is None or users_m is None:
            sites = None
        else:
            sites = sites.moved_to(aps_m, users_m) if sites else Sites.at(aps_m, users_m)
        vars(self).update(
            ap_xy_m=None if aps_m is None else aps_m[:, :2],
            user_xy_m=None if users_m is None else users_m[:, :2],
            _sites=sites,
        )

    def _set_fading(
        self, correlation: ArrayLike | None, factor: ArrayLike | None, steering: ArrayLike | None
    ) -> None:
        if correlation is not None:
            correlation = checked_correlation(correlation, self.gain > 0, self.antennas)
        if factor is not None:
            factor = checked_rician_factor(_common_value(factor), self.gain.shape)
        vars(self).update(correlation=correlation, rician_factor=factor)
        if steering is not None:
            is_used = self.gain > 0 if factor is None else self.gain * factor > 0
            steering = checked_steering(steering, is_used, self.antennas)
        elif has_line_of_sight(self):
            if self._sites is not None:
                steering = steering_vectors(self._sites, self.antennas)
            elif self.antennas > 1:
                raise ValueError(
                    f"a line of sight to {self.antennas} antennas needs a direction: give "
                    "steering, or the positions ap_xy_m and user_xy_m"
                )
        vars(self)["steering"] = steering

    def _check_every_user_is_heard(self) -> tuple[float, float]:
        """Return the lowest and the highest sum of a user's gains over its serving APs."""
        served_gain = self.gain if self.serving is None else self.gain * self.serving
        total_gain = np.ones(len(served_gain)).dot(served_gain)
        weakest, strongest = total_gain.argmin(), total_gain.argmax()
        least, best = total_gain.item(weakest), total_gain.item(strongest)
        if not least:
            if self.gain[:, weakest].any():
                raise ValueError(f"serving: user {weakest} is served by no AP that hears it")
            raise ValueError(f"gain: no AP hears user {weakest}; all its gains are zero")
        received_w = total_gain * self.max_power_w
        for user in (received_w.argmin(), received_w.argmax()):
            self._check_snr(user, received_w.item(user), "max_power_w")
        self._check_snr(weakest, least * self.pilot_power_w, "pilot_power_w")
        self._check_snr(strongest, best * self.pilot_power_w, "pilot_power_w")
        if self.direction == "downlink":
            received_w = self.max_ap_power_w @ served_gain
            for user in (received_w.argmin(), received_w.argmax()):
                self._check_snr(user, received_w.item(user), "max_ap_power_w")
        return least, best

    def _check_snr(self, user: np.intp, received_w: float, power_name: str) -> None:
        if not 1 / SNR_LIMIT <= (snr := received_w / self.noise_power_w) <= SNR_LIMIT:
            raise ValueError(
                f"user {user} has an SNR of {to_db(snr):.0f} dB, beyond +-{to_db(SNR_LIMIT):.0f} "
                f"dB; check the units of gain, {power_name} and noise_power_w"
            )


def scheme_of(settings: Settings) -> str:
    is_precoded = settings["direction"] == "downlink" and settings["precoding"]
    return str(settings["precoding" if is_precoded else "combining"])


def _ap_caps_w(watts: ArrayLike, dbm: ArrayLike | None, aps: int) -> Floats:
    if dbm is not None:
        is_inherited = isinstance(watts, np.ndarray) and not watts.flags.writeable
        if not is_inherited and np.any(np.not_equal(watts, DEFAULT["max_ap_power_w"])):
            raise ValueError("give max_ap_power_w or max_ap_power_dbm, not both")
        watts = from_db(real_array("max_ap_power_dbm", dbm)) / 1000
    return one_per_user("max_ap_power_w", _common_value(watts), aps, of="AP")


def _common_value(values: ArrayLike) -> ArrayLike:
    """The one number that a network has spread over its APs or links, or else `values`.

    `dataclasses.replace` hands such a read-only array on, perhaps to a gain of another shape.
    """
    if isinstance(values, np.ndarray) and not values.flags.writeable:
        return values.item(0) if values.size and smallest(values) == largest(values) else values
    return values


def fading_in_words(network: Network) -> str:
    antennas = "correlated" if is_correlated(network) else "uncorrelated"
    if network.rician_factor is None or not has_line_of_sight(network):
        return f"{antennas} Rayleigh"
    return f"{antennas} Rician, factor {span(network.rician_factor[network.gain > 0])}"


def pilot_energy_of(settings: Settings) -> float:
    energy: float = settings["pilot_power_w"] * settings["pilot_length"]
    return energy


def budget_of(network: Network) -> Budget:
    caps_w = network.max_power_w if network.direction == "uplink" else network.max_ap_power_w
    power_w = min(largest(caps_w), pilot_energy_of(vars(network)))
    return Budget(network.noise_power_w, power_w, network.antennas)


def budget_of_settings(settings: Settings, noise_power_w: float) -> Budget:
    caps_w = settings["max_power_w" if settings["direction"] == "uplink" else "max_ap_power_w"]
    power_w = min(float(np.max(caps_w)), pilot_energy_of(settings))
    return Budget(noise_power_w, power_w, settings["antennas"])


def data_share(network: Network) -> float:
    return network.time_share * (1 - network.pilot_length / network.coherence_length)


def has_simple_fading(network: Network) -> bool:
    """Rayleigh fading that is independent between the antennas, as in the paper."""
    return not is_correlated(network) and not has_line_of_sight(network)


def has_line_of_sight(network: Network) -> bool:
    return network.rician_factor is not None and bool(network.rician_factor.any())


def is_correlated(network: Network) -> bool:
    """Identity matrices count as no correlation, which spares the sampling."""
    if network.correlation is None:
        return False
    identity = np.eye(network.antennas)
    parts = network.correlation[0], network.correlation  # the first AP mostly settles it
    return any(np.abs(part - identity).max() > 1e-12 for part in parts)


def checked_network(network: object) -> None:
    if not isinstance(network, Network):
        raise ValueError(
            f"network must be a cellfree.Network, not {type(network).__name__}; "
            "make one with cellfree.Network(gain)"
        )


def check_frame(pilot_length: int, coherence_length: int) -> None:
    if pilot_length >= coherence_length:
        raise ValueError(
            f"pilot_length ({pilot_length}) must be below coherence_length = {coherence_length}, "
            "or no symbol is left for data"
        )
