"""What a function of the user's takes and depends on, found without running its code."""

import ast
import importlib.util
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from cellfree._base.checks import suggestion
from cellfree._own.reference import Reference


def source_files(reference: Reference) -> list[Path]:
    """Its own file, and all that it imports from beside it, from the study or from its package."""
    main, root = _main_file(reference)
    found, pending = set(), [main]
    if not reference.file:
        pending += _files_of(root, reference.home)
    while pending:
        if (path := pending.pop().resolve()) not in found:
            found.add(path)
            pending += _imported_by(path, [root, Path.cwd()])
    return sorted(found)


def option_names(reference: Reference) -> list[str] | None:
    """The options that it takes, or None if it may take any."""
    function = _definition(reference)
    return None if function is None or function.args.kwarg else _parameters(function)


def asked_for(reference: Reference) -> list[str] | None:
    """The names of its parameters after the first, or None if they cannot be told."""
    function = _definition(reference)
    return None if function is None else _parameters(function)


def default_texts(reference: Reference, given: Collection[str]) -> list[str]:
    """The texts in the defaults of its parameters that are not `given`. They may name files."""
    path, _ = _main_file(reference)
    defaults: dict[str, ast.expr | None] = {}
    for node in _parsed(path).body if path.suffix == ".py" else ():
        if isinstance(node, ast.FunctionDef) and node.name == reference.name:
            takes = node.args
            # Defaults belong to the last parameters.
            names = [one.arg for one in (*takes.posonlyargs, *takes.args, *takes.kwonlyargs)]
            values = [*takes.defaults, *takes.kw_defaults]
            defaults = dict(zip(reversed(names), reversed(values), strict=False))
    return [
        node.value
        for name, default in defaults.items()
        if default and name not in given
        for node in ast.walk(default)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]


def _definition(reference: Reference) -> ast.FunctionDef | None:
    """None if only running the file would tell what the function takes."""
    path, _ = _main_file(reference)
    if path.suffix != ".py":
        return None
    tree, name = _parsed(path), reference.name.partition(".")[0]
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    text = ast.unparse(tree)
    if not re.search(rf"\b{name}\b|import \*|__getattr__", text):
        raise ValueError(f"{reference.home} has no '{name}'{suggestion(name, functions)}")
    function = functions.get(reference.name)
    if function is None:
        return None
    decorators = {ast.unparse(decorator) for decorator in function.decorator_list}
    return function if decorators <= {"batched", "cellfree.batched"} else None


def _parameters(function: ast.FunctionDef) -> list[str]:
    arguments = function.args
    return [one.arg for one in (*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs)][1:]


def _main_file(reference: Reference) -> tuple[Path, Path]:
    """With it, the folder from which its absolute imports start."""
    if file := reference.file:
        return file, file.parent
    spec = importlib.util.find_spec(reference.home.partition(".")[0])
    places = [*(spec.submodule_search_locations or [spec.origin or ""])] if spec else []
    for root in (*(Path(place).parent for place in places if place), Path.cwd()):
        if files := _files_of(root, reference.home, whole=True):
            return files[-1], root
    if spec and spec.origin and Path(spec.origin).is_file() and "." not in reference.home:
        return Path(spec.origin), Path(spec.origin).parent  # a compiled module
    raise ValueError(f"there is no module {reference.home}; the name of a file ends in .py")


def _files_of(root: Path, module: str, whole: bool = False) -> list[Path]:
    """The files that importing it runs. With `whole`, none unless the module itself is there."""
    files: list[Path] = []
    parts, is_there = module.split("."), False
    for depth in range(1, len(parts) + 1):
        base = root.joinpath(*parts[:depth])
        here = [
            path
            for path in (base / "__init__.py", base.with_name(f"{base.name}.py"))
            if path.is_file()
        ]
        files, is_there = files + here, bool(here)
    return files if is_there or not whole else []


def _imported_by(path: Path, roots: list[Path]) -> Iterator[Path]:
    for node in ast.walk(_parsed(path)) if path.suffix == ".py" else ():
        if isinstance(node, ast.Import):
            modules, bases = [alias.name for alias in node.names], roots
        elif isinstance(node, ast.ImportFrom):
            modules = [".".join(filter(None, [node.module, alias.name])) for alias in node.names]
            bases = [path.parents[node.level - 1]] if node.level else roots
        else:
            continue
        for module in modules:
            if module.partition(".")[0] != "cellfree":  # the jobs' own digests cover that
                yield from (file for base in bases for file in _files_of(base, module))


def _parsed(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes())
    except SyntaxError as error:
        raise ValueError(f"{path.name}, line {error.lineno}: {error.msg}") from None
