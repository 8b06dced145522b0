"""A flag for each setting that applies to `cellfree solve`."""

import argparse
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from cellfree._settings.declared import SETTINGS, names
from cellfree._settings.setting import Group, Setting
from cellfree._settings.values import OneEach, Table, Truth

GROUPS = {
    Group.READING: [name for name in names(Group.READING) if name != "gain_file"],
    Group.POSITIONS: names(Group.POSITIONS),
    Group.DEPLOYMENT: [*names(Group.DEPLOYMENT), "realizations"],
    Group.NETWORK: [*names(Group.NETWORK), "seed"],
    Group.NOISE: names(Group.NOISE),
    Group.DBM: names(Group.DBM),
    Group.COMPANIONS: names(Group.COMPANIONS),
    Group.SOLVER: ["methods", *names(Group.SOLVER)],
    Group.OPTIONS: names(Group.OPTIONS),
    Group.GOALS: names(Group.GOALS),
    Group.POWERS: names(Group.POWERS),
    Group.OWN: names(Group.OWN),
}


def add_setting_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "gain_file",
        nargs="?",
        metavar="FILE",
        help="gains, a row per AP and a column per user: .csv .txt .xlsx .npy .npz .mat .nc .h5. "
        "Without it they are drawn, for given positions or for --aps and --users",
    )
    for group, members in GROUPS.items():
        section = parser.add_argument_group(group.title)
        for setting in map(SETTINGS.__getitem__, members):
            flag = f"--{(setting.flag or setting.name).replace('_', '-')}"
            section.add_argument(flag, dest=setting.name, **_options(setting))


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    flags = vars(arguments).items()
    return {name: value for name, value in flags if name in SETTINGS and value is not None}


def with_negative_values(argv: Sequence[str]) -> list[str]:
    """argparse takes -10,0,10 and -1e2 for flags, unless = joins them to theirs."""
    joined: list[str] = []
    for word in argv:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-(\.?\d|inf$)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _options(setting: Setting) -> dict[str, Any]:
    about = setting.help.replace("`", "").replace("%", "%%")
    if setting.default is not None:
        about += f" (default: {setting.default_text})"
    if isinstance(setting.kind, Truth):
        return {"action": argparse.BooleanOptionalAction, "help": about}
    return {"type": partial(_parse, setting), "metavar": setting.kind.metavar, "help": about}


def _parse(setting: Setting, text: str) -> Any:
    typed: Any = text
    if isinstance(setting.kind, OneEach | Table) and not setting.kind.is_file(text):
        parts = text.split(",")
        if "=" in text:
            typed = {label: value for label, _, value in (part.rpartition("=") for part in parts)}
            if len(typed) < len(parts):
                raise argparse.ArgumentTypeError(f"{text!r} must give each name once")
        elif len(parts) > 1:
            typed = parts
    try:
        return setting.parse(typed)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r} {error}") from None
