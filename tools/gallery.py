"""Renews docs/gallery.md and its pictures, by running the study in gallery.yaml."""

import html
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
CONFIG, PAGE = ROOT / "tools/gallery.yaml", ROOT / "docs/gallery.md"
PICTURES = ROOT / "docs/gallery"
COLOURS = 128  # a palette makes a picture a third of the size
HEAD = """\
# Gallery

Each picture stands beside the entry of `experiments` that makes it, in a study with
`system: {pilot_length: 5}`. [Figures](figures.md) explains the keys. `make gallery` renews this
page from `tools/gallery.yaml`.
"""


def entries() -> dict[str, str]:
    """The lines of each experiment, by its name."""
    blocks = CONFIG.read_text(encoding="utf-8").partition("experiments:\n")[2].split("\n\n")
    return {block.partition(":")[0].strip(): textwrap.dedent(block).strip() for block in blocks}


def page() -> str:
    rows = [
        f'<tr>\n<td><img src="gallery/{name}.png" alt="{name}"></td>\n'
        f"<td><pre>\n{html.escape(lines)}\n</pre></td>\n</tr>\n"
        for name, lines in entries().items()
    ]
    return f"{HEAD}\n<table>\n{''.join(rows)}</table>\n"


def main(folder: Path) -> None:
    shutil.copy(CONFIG, folder / "config.yaml")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    subprocess.run(
        [*command, "--cores", str(os.cpu_count()), "--quiet", "all"], cwd=folder, check=True
    )
    shutil.rmtree(PICTURES, ignore_errors=True)
    PICTURES.mkdir()
    for name in entries():
        with Image.open(folder / f"figures/{name}.png") as picture:
            picture.convert("RGB").quantize(COLOURS).save(PICTURES / f"{name}.png", optimize=True)
    PAGE.write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
