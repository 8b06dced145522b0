"""Digests of settings, files and code, from which Snakemake learns that something changed."""

import functools
import hashlib
import json
import re
from pathlib import Path
from typing import Any

from cellfree._native.choice import kernel_sources

PACKAGE = Path(__file__).parents[1]
# The package imports itself in these two forms, which a test enforces. Parsing every module
# would add a tenth of a second to each cluster job.
IMPORT = re.compile(r"^\s*from cellfree\.([\w.]+) import (\([^)]*\)|.*)", re.M)
LAZY_REFERENCE = re.compile(r'"cellfree\.([\w.]+):\w+"')
USES_KERNEL = re.compile(r"^from cellfree\._native\.choice import .*\bkernel\b", re.M)
DIGEST_LENGTH = 12


def of_settings(settings: Any) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:DIGEST_LENGTH]


def of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGEST_LENGTH]


def of_source(path: Path) -> str:
    """The same for a checkout with Windows' line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:DIGEST_LENGTH]


@functools.cache
def of_code(module: str) -> str:
    """Covers a module of this package, such as "pipeline._channels", and all that it imports."""
    files = source_files(module)
    return of_settings({path.relative_to(PACKAGE).as_posix(): of_source(path) for path in files})


def source_files(module: str) -> set[Path]:
    found: set[Path] = set()
    pending = [module]
    while pending:
        base = PACKAGE.joinpath(*pending.pop().split("."))
        for path in {base.with_suffix(".py"), base / "__init__.py"} - found:
            if path.is_file():
                found.add(path)
                text = path.read_text(encoding="utf-8")
                found.update(kernel_sources() if USES_KERNEL.search(text) else ())
                pending += LAZY_REFERENCE.findall(text)
                for parent, names in IMPORT.findall(text):
                    pending += [parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return found
