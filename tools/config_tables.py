"""Renews the tables of docs/config.md from the declarations of the settings."""

import re
from pathlib import Path

from cellfree._settings.declared import SETTINGS, names
from cellfree._settings.setting import Group, Setting
from cellfree._settings.values import Number, OneOf, Whole

MANUAL = Path(__file__).parents[1] / "docs" / "config.md"
TABLE = re.compile(r"^(<!-- settings: ([A-Z ]+) -->\n)(?:\|.*\n)*", re.M)


def renewed(manual: str) -> str:
    return TABLE.sub(lambda match: match[1] + _table(match[2].split()), manual)


def _table(groups: list[str]) -> str:
    rows = [_row(SETTINGS[name]) for name in names(*(Group[group] for group in groups))]
    return "".join(["| key | default | allowed | meaning |\n|---|---|---|---|\n", *rows])


def _row(setting: Setting) -> str:
    kind = setting.kind
    if isinstance(kind, Number | Whole):
        allowed = re.sub(r"e\+?(-?)0?", r"e\1", f"{kind.low:.3g} to {kind.high:.3g}")
    elif isinstance(kind, OneOf):
        allowed = ", ".join(f"`{name}`" for name in kind.names)
    else:
        allowed = kind.allowed
    default = "" if setting.default in (None, "") else setting.default_text
    return f"| `{setting.name}` | {default} | {allowed} | {setting.help} |\n"


if __name__ == "__main__":
    MANUAL.write_text(renewed(MANUAL.read_text(encoding="utf-8")), encoding="utf-8")
