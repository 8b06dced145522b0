"""A flag for each setting that applies to `cellfree solve`."""

import argparse
from functools import partial
from typing import Any

from cellfree._settings.dbm import IN_DBM, WATTS_OF, in_watts
from cellfree._settings.declared import SETTINGS, names
from cellfree._settings.setting import Group, Setting
from cellfree._settings.values import PerUser, Truth

GROUPS = {
    Group.READING: [name for name in names(Group.READING) if name != "gain_file"],
    Group.NETWORK: [*names(Group.NETWORK), "seed"],
    Group.NOISE: names(Group.NOISE),
    Group.COMPANIONS: names(Group.COMPANIONS),
    Group.SOLVER: ["methods", *names(Group.SOLVER)],
    Group.OPTIONS: names(Group.OPTIONS),
}


def add_setting_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "gain_file",
        metavar="FILE",
        help="gains, a row per AP and a column per user: .csv .tsv .txt .xlsx .npy .npz .nc .mat",
    )
    twins = {watts: IN_DBM[name] for name, watts in WATTS_OF.items()}
    for group, members in GROUPS.items():
        section = parser.add_argument_group(group.title)
        for name in members:
            for setting in filter(None, (SETTINGS[name], twins.get(name))):
                flag = f"--{(setting.flag or setting.name).replace('_', '-')}"
                section.add_argument(flag, dest=setting.name, **_options(setting))


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    known = SETTINGS.keys() | IN_DBM.keys()
    flags = vars(arguments).items()
    return in_watts({name: value for name, value in flags if name in known and value is not None})


def _options(setting: Setting) -> dict[str, Any]:
    about = setting.help.replace("`", "").replace("%", "%%")
    if setting.default is not None:
        about += f" (default: {setting.default_text})"
    if isinstance(setting.kind, Truth):
        return {"action": argparse.BooleanOptionalAction, "help": about}
    return {"type": partial(_parse, setting), "metavar": setting.kind.metavar, "help": about}


def _parse(setting: Setting, text: str) -> Any:
    is_list = isinstance(setting.kind, PerUser) and "," in text
    try:
        return setting.parse(text.split(",") if is_list else text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r} {error}") from None
