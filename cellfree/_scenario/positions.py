"""The deployment that a scenario's settings and files of positions describe."""

from collections.abc import Callable
from pathlib import Path

from cellfree._base.arrays import Floats, Indices
from cellfree._read.frame import Frame, matching
from cellfree._read.positions import Positions, in_metres, read_positions
from cellfree._settings.declared import names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.deployment import Deployment, placed

SIDES = ("ap_positions", "user_positions")


def position_files(settings: Settings) -> list[str]:
    return [settings[side] for side in SIDES if settings[side]]


class Layout:
    """With `stored` gains, the positions are put in the order of their APs and users.

    `picked` gives the users of a realization, if they are only some of those.
    """

    def __init__(
        self,
        settings: Settings,
        stored: Frame | None = None,
        picked: Callable[[int], Indices] | None = None,
    ) -> None:
        self._picked = picked
        self._shaping = pick(settings, *names(Group.DEPLOYMENT))
        self._shaping["options"] = settings.get("options")
        aps = _read(settings, "ap", stored.aps if stored else settings["aps"])
        users = _read(settings, "user", stored.users if stored else settings["users"])
        self._aps_m, self._users_m = in_metres(aps, users)
        files = [file for file in (aps, users) if file]
        self.warnings = [line for file in files for line in file.warnings]
        counts = {len(file.points) for file in files} - {1}
        if len(counts) > 1:
            raise ValueError(
                f"the positions of the APs and the users have {min(counts)} and {max(counts)} "
                "realizations; they must have as many, or one for all"
            )
        self.realizations = counts.pop() if counts else None
        """None if the positions hold for all."""
        self.has_fixed_users = users is not None and len(users.points) == 1
        if stored:
            self._match(stored, aps, users)
        self._first = site = self._placed(0)
        site.check_size()
        labels = [file.labels if file else None for file in (aps, users)]
        self.frame = Frame(self.realizations, site.aps, site.users, labels[0], labels[1])

    def deployment(self, realization: int = 0) -> Deployment:
        return self._placed(realization) if self.realizations or self._picked else self._first

    def _placed(self, realization: int) -> Deployment:
        aps_m, users_m = (_of(points, realization) for points in (self._aps_m, self._users_m))
        if self._picked and users_m is not None:
            users_m = users_m[self._picked(realization)]
        return placed(aps_m, users_m, **self._shaping)

    def _match(self, stored: Frame, aps: Positions | None, users: Positions | None) -> None:
        aps_m, users_m = self._aps_m, self._users_m
        if aps is None or users is None or aps_m is None or users_m is None:
            raise ValueError("stored gains need the positions of both their APs and their users")
        if (aps_m.shape[1], users_m.shape[1]) != (stored.aps, stored.users):
            raise ValueError(
                f"there are positions of {aps_m.shape[1]} APs and {users_m.shape[1]} users, "
                f"but gains of {stored.aps} and {stored.users}"
            )
        if self.realizations not in (None, stored.realizations):
            raise ValueError(
                f"the positions have {self.realizations} realizations, but the gains have "
                f"{stored.realizations}"
            )
        self._aps_m = aps_m[:, matching(aps.labels, stored.ap_labels, stored.aps, "AP")]
        self._users_m = stored.by_user(users_m, users.labels, axis=1)
        for role, labels in (("AP", aps.labels), ("user", users.labels)):
            self.warnings += [f"positions: {line}" for line in stored.members(role).doubts(labels)]
        self._shaping |= {"aps": None, "users": None}


def _read(settings: Settings, role: str, count: int | None) -> Positions | None:
    file, variable = settings[f"{role}_positions"], settings[f"{role}_positions_variable"]
    return read_positions(Path(file), variable, role, count) if file else None


def _of(points: Floats | None, realization: int) -> Floats | None:
    return None if points is None else points[realization if len(points) > 1 else 0]
