"""The keys of an experiment's own figure, for `plot(results)`.

A dataset records them as they were when it was written. Editing them only draws the figure
again, so that job leaves the newer ones beside the dataset.
"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellfree._base.atomic import write_text
from cellfree._own.reference import Reference
from cellfree._settings.setting import Settings

if TYPE_CHECKING:
    import xarray as xr


def note_figure(dataset: Path, options: Settings, colors: Settings) -> None:
    write_text(_note_of(dataset), json.dumps({"options": options, "colors": colors}))


def own_figure(results: "xr.Dataset") -> tuple[dict[str, Any], dict[str, Any]]:
    """Its options and its methods' colours. Datasets of earlier releases have neither."""
    text = results.attrs.get("figure", "{}")
    dataset = Path(results.encoding.get("source", "none"))
    note = _note_of(dataset)
    if dataset.is_file() and note.is_file() and note.stat().st_mtime >= dataset.stat().st_mtime:
        text = note.read_text(encoding="utf-8")
    figure = json.loads(text)
    options = figure.get("options", {})
    if reference := Reference.of(options.get("metric")):  # a notebook may run in another folder
        home = dataset.absolute().parent.parent / reference.home
        options["metric"] = f"{home}:{reference.name}" if home.is_file() else options["metric"]
        if name := (options["names"] or {}).get(f"{reference.home}:{reference.name}"):
            options["names"][options["metric"]] = name
    return options, figure.get("colors", {})


def _note_of(dataset: Path) -> Path:
    return dataset.parent / "stamps" / f"figure.{dataset.stem}.json"
