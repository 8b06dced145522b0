"""Where a study's files are. Snakemake's working directory need not be the study's folder."""

from pathlib import Path
from typing import NamedTuple

# All in here can be made again, so a dry run may write to it.
CACHE = ".snakemake/cellfree"
TICKETS = Path(CACHE, "tasks")


class Places(NamedTuple):
    folder: str = ""
    """The absolute path of the config's folder, unless it is the working directory."""
    prefix: str = ""
    """What a `module` puts before the paths of the rules."""

    def of_result(self, path: str) -> Path:
        return Path(self.prefix + path).absolute()

    def as_input(self, user_file: str) -> str:
        """Snakemake leaves only an absolute path without the prefix."""
        if self.folder or self.prefix:
            return str(Path(self.folder, user_file).absolute())
        return user_file
