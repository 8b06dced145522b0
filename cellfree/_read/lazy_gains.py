"""A file of gains, of which only the header is read until realizations are asked for."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cellfree._arrays import Floats, Indices
from cellfree._read.arranged import Arranged
from cellfree._read.axes import as_text, choose_axes
from cellfree._read.choice import naming, read_stored
from cellfree._read.frame import Frame
from cellfree._read.plausibility import Strength
from cellfree._read.stored import Request
from cellfree._read.units import UNITS, linear_gain
from cellfree._system_model.noise import NOISE_POWER_W


class GainFile:
    """It takes the arguments of `cellfree.read_gains`, already checked."""

    def __init__(
        self,
        path: Path,
        *,
        unit: str | None,
        axes: str | None,
        transpose: bool = False,
        aps: int | None = None,
        users: int | None = None,
        drop_unheard: bool = False,
        noise_power_w: float = NOISE_POWER_W,
        **reading: Any,
    ) -> None:
        self.path, self._given_unit, self._noise_power_w = path, unit, noise_power_w
        self.unit, self._has_named_axes = unit or "linear", bool(axes)
        request = Request(**reading, has_named_axes=bool(axes), absent=UNITS[self.unit].blocked)
        with naming(path):
            stored = read_stored(path, request)
            chosen, warnings = choose_axes(stored, axes, transpose)
            self.arranged = Arranged(stored, chosen, {"ap": aps, "user": users})
            self.realizations, self.aps, self.users = self.arranged.shape[:3]
            if aps not in (None, self.aps) or users not in (None, self.users):
                raise ValueError(f"it has {self.aps} APs and {self.users} users")
        self.ap_labels, self.user_labels = map(self.arranged.labels, ("ap", "user"))
        self.notes = [*stored.notes, *self._axes_note()]
        self.warnings = [*stored.warnings, *warnings]
        self.kept_users: Indices | None = None
        if drop_unheard:
            self._drop_unheard()

    def pieces(self, span: range) -> Iterator[Floats]:
        """(realization, ap, user) arrays of checked linear gains, each of a bounded size."""
        for first, gain in self._converted(span):
            gain = gain if self.kept_users is None else gain[..., self.kept_users]
            self._check_every_user_is_heard(gain, first)
            yield np.ascontiguousarray(gain)

    @property
    def frame(self) -> Frame:
        arranged = self.arranged
        return Frame(
            self.realizations,
            self.aps,
            arranged.shape[2],
            ap_labels=arranged.labels("ap"),
            user_labels=arranged.labels("user"),
            axes=arranged.axes,
            has_named_axes=self._has_named_axes,
            is_list=arranged.stored.is_list,
            kept_users=None if self.kept_users is None else self.kept_users.tolist(),
        )

    def survey(self) -> Strength:
        """Check every value."""
        strengths = np.array([Strength.of(gain) for gain in self.pieces(range(self.realizations))])
        strongest, _, best_total, heard_share = strengths.max(axis=0).tolist()
        return Strength(strongest, float(np.median(strengths[:, 1])), best_total, heard_share)

    def _converted(self, span: range) -> Iterator[tuple[int, Floats]]:
        with naming(self.path):
            for first, values in self.arranged.read(span):
                self.arranged.check_nothing_is_missing(values, first)
                place: Callable[[Any], str] = partial(self.arranged.place, first=first)
                if antennas := self.arranged.antennas:  # covariances, with the gain on the diagonal
                    values, place = (
                        values[..., :: antennas + 1].real.mean(axis=-1),
                        self.arranged.link,
                    )
                yield first, linear_gain(values, self._given_unit, self._noise_power_w, place)

    def _axes_note(self) -> list[str]:
        axes = self.arranged.axes
        if self._has_named_axes:
            return [f"axes {as_text(axes)}"]
        is_transposed = [axis for axis in axes if axis != ("realization",)] == [("user",), ("ap",)]
        return ["rows read as users"] * (is_transposed and not self.arranged.stored.is_list)

    def _drop_unheard(self) -> None:
        if self.realizations > 1:
            raise ValueError(f"{self.path}: --drop-unheard needs a file of one realization")
        ((_, gain),) = self._converted(range(1))
        (kept,) = gain[0].any(axis=0).nonzero()
        if 0 < len(kept) < self.users:
            self.notes.append(f"{self.users - len(kept)} users that no AP hears left out")
            labels = self.user_labels or tuple(map(str, range(self.users)))
            self.kept_users, self.users = kept, len(kept)
            self.user_labels = tuple(labels[user] for user in kept)

    def _check_every_user_is_heard(self, gain: Floats, first: int) -> None:
        for realization, user in np.argwhere(~gain.any(axis=1))[:1]:
            name = f" ('{self.user_labels[user]}')" if self.user_labels else ""
            where = f" in realization {first + realization}" * self.arranged.has_realizations
            remedy = ", or pass --drop-unheard" * (self.realizations == 1)
            raise ValueError(
                f"{self.path}: no AP hears user {user}{name}{where}, counting from 0; "
                f"remove it{remedy}"
            )
