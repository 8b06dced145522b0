"""The files that a user's code really imports, which reading it cannot always tell.

A job that runs such code leaves a record of them, with their digests. If one has changed since,
the plan gives the batches another folder, so they run again.
"""

import json
import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cellfree._base.atomic import write_text
from cellfree._own.reference import Reference
from cellfree._study import fingerprint

_STANDARD = Path(os.__file__).parent


class ImportWatch:
    """Notes each file of the user's as Python runs it, so an edit during the job counts too."""

    def __init__(self, own_code: Iterable[str]) -> None:
        """The file of a function in `own_code` counts only as far as that function uses it."""
        self._functions = {text: found for text in own_code if (found := Reference.of(text))}
        self._digests: dict[str, str] = {}
        self._study, self._usual_path = Path.cwd(), list(sys.path)
        self._temporary = Path(tempfile.gettempdir())
        sys.addaudithook(self._notice)

    def save(self, root: Path, batches: Path) -> None:
        for folder in _record_folders(root, batches):
            folder.mkdir(parents=True, exist_ok=True)
            name = f"imports-{fingerprint.of_settings(self._digests)}.json"
            write_text(folder / name, json.dumps(self._digests))

    def _notice(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            file = getattr(arguments[0], "co_filename", None)
        elif event == "import":
            file = arguments[1]  # only a compiled module has one here
        else:
            return
        if file and self._is_users(path := Path(os.path.abspath(file))):  # noqa: PTH100
            homes = {text: Path(each.home) for text, each in self._functions.items()}
            if functions := [text for text, home in homes.items() if home.resolve() == path]:
                for text in functions:
                    self._digests.setdefault(text, _digest(text))
                return
            is_near = path.is_relative_to(self._study.parent)
            name = Path(os.path.relpath(path, self._study)) if is_near else path
            self._digests.setdefault(name.as_posix(), fingerprint.of_source(path))

    def _is_users(self, path: Path) -> bool:
        is_installed = {"site-packages", "dist-packages"} & set(path.parts)
        is_library = path.is_relative_to(fingerprint.PACKAGE) or path.is_relative_to(_STANDARD)
        if is_installed or is_library or not os.path.isfile(path):  # noqa: PTH113
            return False
        if path.is_relative_to(self._study):
            return True
        if path.is_relative_to(self._temporary):  # PyTorch writes modules there, and removes them
            return False
        added = [os.path.abspath(entry) for entry in sys.path if entry not in self._usual_path]  # noqa: PTH100
        return any(path.is_relative_to(folder) for folder in added)


def recorded(root: Path, batches: Path) -> set[tuple[str, str]]:
    """Each file that the jobs of this folder imported, and its digest at that time."""
    return {
        pair
        for folder in _record_folders(root, batches)
        for record in folder.glob("imports-*.json")
        for pair in json.loads(record.read_text(encoding="utf-8")).items()
    }


def edited(root: Path, batches: Path) -> dict[str, str]:
    """Those of them that have changed, with their digests of today."""
    changes = {}
    for name, then in recorded(root, batches):
        if (now := _digest(name)) != then:
            changes[name] = now
    return changes


def _digest(name: str) -> str:
    """Of a file, or of a function in one."""
    reference = Reference.of(name)
    if not Path(reference.home if reference else name).is_file():
        return "missing"
    return fingerprint.of_function(reference) if reference else fingerprint.of_source(Path(name))


def _record_folders(root: Path, batches: Path) -> list[Path]:
    """Two, because either the batches or the stamps may be deleted."""
    return [batches, root / "results/stamps/imports" / batches.name]
