"""Names of the form `mine.py:function` or `package.module:function`."""

import importlib
import re
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._base.checks import suggestion
from cellfree._base.errors import running_own_code

FORM = re.compile(r"(?P<home>.+\.py|[^\W\d]\w*(\.\w+)*):(?P<name>[^\W\d][\w.]*)")
_loaded: dict[tuple[Path, bytes], types.ModuleType] = {}


class Reference(NamedTuple):
    home: str
    name: str

    @classmethod
    def of(cls, text: object) -> "Reference | None":
        match = FORM.fullmatch(text.strip()) if isinstance(text, str) and ":" in text else None
        return cls(match["home"], match["name"]) if match else None

    @property
    def file(self) -> Path | None:
        if not self.home.endswith(".py"):
            return None
        path = Path(self.home.replace("\\", "/")).expanduser()
        if not path.is_file():
            raise ValueError(f"{self.home}: no such file")
        return path

    def load(self) -> Callable[..., Any]:
        found: Any = _from_file(file) if (file := self.file) else _imported(self.home)
        for name in self.name.split("."):
            if not hasattr(found, name):
                raise ValueError(f"{self.home} has no '{name}'{suggestion(name, dir(found))}")
            found = getattr(found, name)
        if not callable(found):
            raise ValueError(f"{self.home}:{self.name} is no function")
        return found


def _from_file(path: Path) -> types.ModuleType:
    """A file runs once, and again only after an edit. It can import the modules beside it."""
    key = path, source = path.resolve(), path.read_bytes()
    if key not in _loaded:
        _search_also(path.parent, Path.cwd())
        # Under its own name a file called random.py would replace the standard library's.
        module = types.ModuleType(f"_cellfree_own_{len(_loaded)}_{path.stem}")
        module.__file__, sys.modules[module.__name__] = str(path), module
        with running_own_code():
            exec(compile(source, path, "exec"), vars(module))
        _loaded[key] = module
    return _loaded[key]


def _imported(name: str) -> types.ModuleType:
    _search_also(Path.cwd())
    try:
        with running_own_code():
            return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise ValueError(f"there is no module {name}; the name of a file ends in .py") from None


def _search_also(*folders: Path) -> None:
    sys.path += [str(folder) for folder in folders if str(folder) not in sys.path]
