"""The deployment that a scenario's settings and files of positions describe."""

from pathlib import Path
from typing import NamedTuple

from cellfree._read.frame import Frame
from cellfree._read.labels import matching
from cellfree._read.positions import in_metres, read_positions
from cellfree._settings.declared import names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.deployment import Deployment, placed

SIDES = ("ap_positions", "user_positions")


class Layout(NamedTuple):
    deployment: Deployment
    frame: Frame
    warnings: list[str]


def position_files(settings: Settings) -> list[str]:
    for side in SIDES:
        if settings[f"{side}_variable"] and not settings[side]:
            raise ValueError(f"{side}_variable needs {side}, the file to read it from")
    return [settings[side] for side in SIDES if settings[side]]


def lay_out(settings: Settings, stored: Frame | None = None) -> Layout:
    """With stored gains, the positions are put in the order of their APs and users."""
    aps, users = (
        read_positions(
            Path(file), settings[f"{side}_variable"], f"--{side.replace('_', '-')}-variable"
        )
        if (file := settings[side])
        else None
        for side in SIDES
    )
    aps_m, users_m = in_metres(aps, users)
    shaping = pick(settings, *names(Group.DEPLOYMENT))
    shaping["options"] = settings.get("options")
    if stored:
        if aps is None or users is None or aps_m is None or users_m is None:
            raise ValueError("stored gains need the positions of both their APs and their users")
        if (len(aps_m), len(users_m)) != (stored.aps, stored.users):
            raise ValueError(
                f"there are positions of {len(aps_m)} APs and {len(users_m)} users, "
                f"but gains of {stored.aps} and {stored.users}"
            )
        aps_m = aps_m[matching(aps.labels, stored.ap_labels, stored.aps, "AP")]
        users_m = stored.by_user(users_m, users.labels, axis=0)
        shaping |= {"aps": None, "users": None}
    site = placed(aps_m, users_m, **shaping)
    site.check_size()
    frame = Frame(
        None, site.aps, site.users, aps.labels if aps else None, users.labels if users else None
    )
    return Layout(site, frame, [line for file in (aps, users) if file for line in file.warnings])
