"""`cellfree init`: a study folder from the repository's own files."""

from argparse import Namespace
from pathlib import Path

from cellfree._base.atomic import atomic

PACKAGE = Path(__file__).parents[1]
CONTENT = ("Snakefile", "config.yaml", "examples", "workflow")


def run(arguments: Namespace) -> None:
    directory: Path = arguments.directory
    files = {directory / name: source for name, source in _template().items()}
    # Half of one release's workflow beside half of another's would not run: all or nothing.
    for target, source in files.items():
        blockers = [parent for parent in target.parents if parent.is_file()]
        is_taken = target.exists() or target.is_symlink()
        if is_taken and not (target.is_file() and target.read_bytes() == source.read_bytes()):
            blockers.append(target)
        if blockers:
            raise ValueError(f"{blockers[0]} already exists, so nothing was written")
    for target, source in files.items():
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with atomic(target) as partial:
                partial.write_bytes(source.read_bytes())
                if source.suffix == ".sh":
                    partial.chmod(0o755)
    print("The study is ready. Edit config.yaml, then run:")
    print(f'  cd "{directory}"\n  cellfree run')


def _template() -> dict[Path, Path]:
    """A wheel carries a copy of the files. An editable install has them beside the package."""
    root = PACKAGE / "_template" if (PACKAGE / "_template").is_dir() else PACKAGE.parent
    paths = [path for name in CONTENT for path in (root / name, *(root / name).rglob("*"))]
    return {
        path.relative_to(root): path
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }
