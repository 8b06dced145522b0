"""What was found out about large files, kept so that each is read through only once."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.atomic import atomic, write_text
from cellfree._version import __version__


class Memo:
    """It keeps nothing on disk without a folder. `code` is a digest of the code that finds out."""

    def __init__(self, folder: Path | None = None, code: str = __version__) -> None:
        self._folder, self._code = folder, code
        self._known: dict[str, Any] = {}

    def recall(self, question: Any, files: Sequence[str], find_out: Callable[[], Any]) -> Any:
        """The answer, as JSON gives it back. It stands until a file's size or time changes."""
        key = self._key(question, files)
        if key not in self._known:
            path = self.path(question, files, ".json")
            if path and path.exists():
                text = path.read_text(encoding="utf-8")
            else:
                text = json.dumps(find_out())
                if path:
                    write_text(path, text)
            self._known[key] = json.loads(text)
        return self._known[key]

    def path(self, question: Any, files: Sequence[str], suffix: str) -> Path | None:
        if self._folder is None or not files:
            return None
        self._folder.mkdir(parents=True, exist_ok=True)
        return self._folder / f"{self._key(question, files)}{suffix}"

    def _key(self, question: Any, files: Sequence[str]) -> str:
        stats = [Path(file).stat() for file in files if Path(file).exists()]
        versions = [(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats]
        text = json.dumps([self._code, question, files, versions], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:24]


def save_copy(path: Path, pieces: Iterable[Floats]) -> None:
    """As one plain array, of which a job can read just its own realizations."""
    with atomic(path) as partial, partial.open("wb") as copy:
        np.save(copy, np.concatenate(list(pieces)))
