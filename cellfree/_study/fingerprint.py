"""Digests of settings, files and code, from which Snakemake learns that something changed."""

import ast
import functools
import hashlib
import json
import re
from pathlib import Path
from typing import Any

from cellfree._native.choice import kernel_sources
from cellfree._own.reference import Reference
from cellfree._own.sources import source_files as files_behind

PACKAGE = Path(__file__).parents[1]
# The package imports itself in these two forms, which a test enforces. Parsing every module
# would add a tenth of a second to each cluster job.
IMPORT = re.compile(r"^\s*from cellfree\.([\w.]+) import (\([^)]*\)|.*)", re.M)
LAZY_REFERENCE = re.compile(r'"cellfree\.([\w.]+):\w+"')
USES_KERNEL = re.compile(r"^from cellfree\._native\.choice import .*\bkernel\b", re.M)
DIGEST_LENGTH = 12
# With one of these words, code can reach a function without spelling out its name.
LOOKS_UP_NAMES = {"globals", "locals", "vars", "eval", "exec", "getattr", "__dict__", "__getattr__"}


def of_settings(settings: Any) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:DIGEST_LENGTH]


def of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGEST_LENGTH]


def of_source(path: Path) -> str:
    """The same for a checkout with Windows' line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:DIGEST_LENGTH]


def of_function(reference: Reference) -> str:
    """Covers a user's function and all that it imports, but not its file's unrelated functions.

    So a metric can be edited beside a method, and no solve runs again.
    """
    main = reference.file.resolve() if reference.file else None
    others = [path for path in files_behind(reference) if path != main]
    digests = sorted(map(of_source, others))
    if main:
        uses = " ".join([reference.name, *(path.read_text("latin-1") for path in others)])
        digests.append(of_settings(_without_unused_functions(main.read_bytes(), uses)))
    return of_settings(digests)


def _without_unused_functions(source: bytes, uses: str) -> list[str]:
    """The pieces of a file that are left without the plain functions which nothing mentions."""
    lines = [line.decode("latin-1") for line in source.splitlines()]
    pieces, end = [], 0
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and not node.decorator_list and node.name.isascii():
            pieces.append(("", "\n".join(lines[end : node.lineno - 1]).strip()))
            end = node.end_lineno or node.lineno
            pieces.append((node.name, "\n".join(lines[node.lineno - 1 : end])))
    pieces.append(("", "\n".join(lines[end:]).strip()))

    kept: list[str] = []
    while True:
        words = set(re.findall(r"\w+", " ".join([uses, *kept])))
        keeps_all = bool(words & LOOKS_UP_NAMES)
        more = [text for name, text in pieces if text and (not name or name in words or keeps_all)]
        if more == kept:
            return kept
        kept = more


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
