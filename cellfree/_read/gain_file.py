"""A file of gains, of which only the header is read until realizations are asked for."""

from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._base.limits import MAX_USERS, check_network_size
from cellfree._read.arranged import Arranged, Piece
from cellfree._read.axes import STACK, as_text, choose_axes, parse_axes
from cellfree._read.formats.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.stored import Request, Stored
from cellfree._read.units import UNITS, linear_gain
from cellfree._system_model.gains import BLOCKED_BELOW
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree._system_model.plausibility import Strength
from cellfree._system_model.streams import Purpose, stream

# Each pass over a map gathers this many links of picked users.
LINKS_PER_PASS = 2**23
SURVEYED_PICKS = 20
NEVER_FILLED = "are 0, as in an array that was never filled"


class GainFile:
    """The gains in a file. The arguments are those of `cellfree.read_gains`, already checked."""

    def __init__(
        self,
        path: Path,
        *,
        unit: str | None,
        axes: str | None,
        transpose: bool = False,
        aps: int | None = None,
        users: int | None = None,
        blocked: str | None = None,
        drop_unheard: bool = False,
        pick_users: int | None = None,
        seed: int = 0,
        noise_power_w: float = NOISE_POWER_W,
        **reading: Any,
    ) -> None:
        self.path, self.unit, self._has_named_axes = path, unit or "linear", bool(axes)
        self._picks, self._seed = pick_users, seed
        self._no_path = None if blocked is None else float(blocked)
        self._marks_nan = blocked == "nan"
        self._given_unit, self._noise_power_w = unit, noise_power_w
        self._has_covariances = holds_covariances(axes, unit)
        request = Request(**reading, has_named_axes=bool(axes), absent=UNITS[self.unit].blocked)
        with naming(path):
            stored = read_stored(path, request)
            if stored.array.kind == "c" and unit != "amplitude" and not self._has_covariances:
                raise _complex_values(stored, axes)
            chosen, warnings = choose_axes(stored, axes, transpose)
            self.arranged = Arranged(stored, chosen, {"ap": aps, "user": users})
            self._check_size(aps, users)
        self.notes = [*stored.notes, *self._reading_notes(blocked)]
        self.warnings = [*stored.warnings, *warnings]
        self._kept_users: list[int] | None = None
        if drop_unheard and not pick_users:
            self._drop_unheard()

    @cached_property
    def whole_frame(self) -> Frame:
        """With all users of the file, even if some are to be picked."""
        arranged = self.arranged
        realizations, aps, users = arranged.shape[:3]
        return Frame(
            realizations,
            aps,
            users,
            ap_labels=arranged.labels("ap"),
            user_labels=arranged.labels("user"),
            axes=arranged.axes,
            has_named_axes=self._has_named_axes,
            is_list=arranged.stored.is_list,
            kept_users=self._kept_users,
            is_stored=True,
        )

    @cached_property
    def frame(self) -> Frame:
        if not self._picks:
            return self.whole_frame
        aps, labels = self.arranged.shape[1], self.arranged.labels("ap")
        return Frame(None, aps, self._picks, labels, is_stored=True, is_picked=True)

    @property
    def is_worth_a_copy(self) -> bool:
        """Whether a part of the gains is far cheaper to read from a copy as a plain array."""
        is_table_of_many = self.arranged.is_read_whole and self.arranged.shape[0] > 1
        return not self._picks and (is_table_of_many or self._is_averaged_in_slices)

    def pieces(self, span: range) -> Iterator[Floats]:
        """(realization, ap, user) arrays of checked linear gains, each of a bounded size."""
        if self._picks:
            yield from self._picked_pieces(span, self._picks)
            return
        first = span.start
        for gain in self._converted(span):
            gain = gain if self._kept_users is None else gain[..., self._kept_users]
            self._check_every_user_is_heard(gain, first)
            first += len(gain)
            yield np.ascontiguousarray(gain)

    def picked(self, realization: int) -> Indices:
        """The users of the file that make up this realization."""
        assert self._picks
        rng = stream(Purpose.PICKS, self._seed, realization, (self.frame.aps, self._picks))
        return rng.choice(self._heard_users, self._picks, replace=False)

    def survey(self) -> Strength:
        """Check every value, and measure how strong the gains are."""
        if not self._picks:
            return Strength.of_pieces(self.pieces(range(self.arranged.shape[0])))
        # Any user of the map may be picked some time, so the faintest of all counts.
        heard = self._heard_users
        user = int(heard[self._totals[heard].argmin()])
        sample = np.union1d([user], [self.picked(index) for index in range(SURVEYED_PICKS)])
        strength = Strength.of(self._gathered(sample))
        return strength._replace(faintest_user=int(sample[strength.faintest_user]))

    def _converted(self, span: range) -> Iterator[Floats]:
        if self._is_averaged_in_slices:
            yield self._averaged[span.start : span.stop]
            return
        with naming(self.path):
            for piece in self.arranged.read(span):
                self._check_was_filled(piece)
                yield self._share_of_gain(piece)

    def _share_of_gain(self, piece: Piece) -> Floats:
        """(realization, ap, user) What these values add to the mean gains of their links."""
        values, place = piece.values, partial(self.arranged.place, piece=piece)
        if self._has_covariances:  # the gain is on the diagonal
            values = values[..., :: self.arranged.matrix_size() + 1].real.mean(axis=-1)
            place = partial(self.arranged.link, piece=piece)
        if not self._marks_nan and (missing := np.isnan(values)).any():
            where, link = place(missing), self.arranged.link(missing, piece)
            raise ValueError(
                f"{where} is NaN or missing{'' if link in where else f' ({link})'}; if NaN marks "
                "a link with no path, pass --blocked nan"
            )
        gain = linear_gain(values, self._given_unit, self._noise_power_w, self._no_path, place)
        return gain if gain.ndim == 3 else gain.sum(axis=-1) / self.arranged.shape[3]

    def _gathered(self, users: Indices) -> Floats:
        """(realization, ap, user) The gains of these users, which are sorted, in one pass."""
        gain = np.zeros((*self.arranged.shape[:2], len(users)))
        column_of = np.full(self.arranged.shape[2], -1)
        column_of[users] = np.arange(len(users))
        with naming(self.path):
            for piece in self.arranged.slices():
                wanted = piece.taken(2, column_of[piece.indices[2]] >= 0)
                realizations, aps, held = wanted.indices[:3]
                gain[np.ix_(realizations, aps, column_of[held])] += self._share_of_gain(wanted)
        return gain

    @property
    def _is_averaged_in_slices(self) -> bool:
        has_samples = len(self.arranged.shape) == 4 and not self._has_covariances
        return has_samples and self.arranged.has_large_realizations

    @cached_property
    def _averaged(self) -> Floats:
        return self._gathered(np.arange(self.arranged.shape[2]))

    @cached_property
    def _totals(self) -> Floats:
        """(user,) The sum of a map's gains over the APs."""
        totals, is_filled = np.zeros(self.arranged.shape[2]), False
        with naming(self.path):
            for piece in self.arranged.slices():
                totals[piece.indices[2]] += self._share_of_gain(piece).sum(axis=(0, 1))
                is_filled = is_filled or bool(piece.values.any())
            if not is_filled:
                raise ValueError(f"all values {NEVER_FILLED}")
        return totals

    @cached_property
    def _heard_users(self) -> Indices:
        heard = np.flatnonzero(self._totals >= BLOCKED_BELOW)
        if len(heard) < (self._picks or 0):
            raise ValueError(
                f"{self.path}: --pick-users is {self._picks}, but its APs hear only "
                f"{len(heard)} users"
            )
        return heard

    def _picked_pieces(self, span: range, count: int) -> Iterator[Floats]:
        step = max(1, LINKS_PER_PASS // (self.frame.aps * count))
        for start in range(0, len(span), step):
            picked = np.array([self.picked(index) for index in span[start : start + step]])
            users = np.unique(picked)
            (gain,) = self._gathered(users)
            yield np.ascontiguousarray(gain[:, np.searchsorted(users, picked)].swapaxes(0, 1))

    def _check_size(self, aps: int | None, users: int | None) -> None:
        realizations, stored_aps, stored_users = self.arranged.shape[:3]
        if aps not in (None, stored_aps) or users not in (None, stored_users, self._picks):
            raise ValueError(f"it has {stored_aps} APs and {stored_users} users")
        if self._picks and (realizations > 1 or self._has_covariances):
            raise ValueError(
                "--pick-users needs one map of gains, not covariances or several realizations; "
                "name a map's axes, as in --axes ap,user,user"
            )
        try:
            check_network_size(stored_aps, self._picks or stored_users)
        except ValueError as error:
            if stored_users > MAX_USERS and realizations == 1 and not self._picks:
                raise ValueError(f"{error}; if it is a map, pass --pick-users N") from None
            raise

    def _check_was_filled(self, piece: Piece) -> None:
        """Scripts allocate zeros, and in some units those would pass for gains."""
        is_filled = piece.values.any(axis=tuple(range(1, piece.values.ndim)))
        if piece.values[0].size > 1 and not is_filled.all():
            which = f" of realization {piece.indices[0][is_filled.argmin()]}, counting from 0,"
            raise ValueError(
                f"all values{which if self.arranged.shape[0] > 1 else ''} {NEVER_FILLED}"
            )

    def _check_every_user_is_heard(self, gain: Floats, first: int) -> None:
        is_unheard = gain.max(axis=1) < BLOCKED_BELOW
        if is_unheard.any():
            realization, user = np.argwhere(is_unheard)[0]
            can_drop = self.arranged.shape[0] == 1 and gain.max() >= BLOCKED_BELOW
            raise ValueError(
                f"{self.path}: no AP hears {self.frame.user_in_words(user, first + realization)}, "
                f"counting from 0; remove it{', or pass --drop-unheard' if can_drop else ''}"
            )

    def _drop_unheard(self) -> None:
        if self.arranged.shape[0] > 1:
            raise ValueError(f"{self.path}: --drop-unheard needs a file of one realization")
        (gain,) = self._converted(range(1))
        kept = np.flatnonzero(gain[0].max(axis=0) >= BLOCKED_BELOW)
        if 0 < len(kept) < gain.shape[2]:
            self.notes.append(f"{gain.shape[2] - len(kept)} of the users left out as unheard")
            self._kept_users = kept.tolist()

    def _reading_notes(self, blocked: str | None) -> Iterator[str]:
        arranged = self.arranged
        sides = [axis for axis in arranged.axes if axis != STACK]
        if self._has_named_axes:
            yield f"axes {as_text(arranged.axes)}"
        elif sides == [("user",), ("ap",)] and not arranged.stored.is_list:
            yield "rows read as users"
        if arranged.stored.cell_sizes and not self._has_named_axes:
            yield "each cell read as a realization (if each is an AP's map: --axes ap,user,user)"
        if len(arranged.shape) == 4 and not self._has_covariances:
            yield f"the mean power of {arranged.shape[3]:,} values per link"
        if self._picks:
            yield f"users picked from {arranged.shape[2]:,} (seed {self._seed})"
        if blocked is not None:
            yield f"{blocked} read as no path"


def holds_covariances(axes: str | None, unit: str | None) -> bool:
    """Two antenna axes mean covariances, except in amplitudes: there they are a link's two ends."""
    if axes is None or unit == "amplitude":
        return False
    return sum(axis.count("antenna") for axis in parse_axes(axes)) == 2


def _complex_values(stored: Stored, axes: str | None) -> ValueError:
    advice, count = "--unit amplitude", len(stored.array.shape)
    if count > 2 and not axes:
        example = ("ap", "user", "antenna") + ("sample",) * (count - 3)
        advice += f" --axes {','.join(example)}, with the axes in the file's order"
        if count > 3:
            advice += "; covariances have the axis antenna twice, and a linear unit"
    return ValueError(
        "the values are complex, but power gains are wanted; if they are channel coefficients, "
        f"pass {advice}"
    )
