"""Files that appear whole or not at all, also when several processes write the same one."""

import os
import platform
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PathLike = str | os.PathLike[str]
ABANDONED_AFTER_S = 7 * 24 * 3600


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with an ASCII name, and move it to `path` on success."""
    target = Path(path)
    stem = f".{_short(target.name)}"
    partial = target.with_name(
        f"{stem}.{_short(platform.node())}.{os.getpid()}.{os.urandom(4).hex()}.part"
    )
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
        for leftover in target.parent.glob(f"{stem}.*.*.*.part"):
            with suppress(OSError, ValueError):
                if _is_abandoned(leftover):
                    leftover.unlink()


def write_text(path: PathLike, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def _is_abandoned(partial: Path) -> bool:
    """Its writer was killed. Of one on another host, only its age tells."""
    _, _, host, process, *_ = partial.name.split(".")
    if host != _short(platform.node()):
        return time.time() - partial.stat().st_mtime > ABANDONED_AFTER_S
    return has_ended(int(process))


def has_ended(process: int) -> bool:
    import psutil

    try:
        return bool(psutil.Process(process).status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


def _short(name: str) -> str:
    return f"{zlib.crc32(os.fsencode(name)):08x}"
