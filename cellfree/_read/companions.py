"""The files that go with gains, each giving an argument of `Network`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Protocol

from numpy.typing import NDArray

from cellfree._read.correlation import CorrelationFile
from cellfree._read.frame import Frame
from cellfree._read.gain_file import holds_covariances
from cellfree._read.per_link import MaskFile, RicianFile
from cellfree._read.pilots import PilotFile
from cellfree._settings.setting import Settings


class Companion(Protocol):
    realizations: int
    """1 if it holds for all."""
    note: str
    warnings: list[str]

    def pieces(self, span: range) -> Iterator[NDArray[Any]]:
        """Arrays with a first axis of realizations, in the order of the gains' APs and users."""


PER_LINK = {"serving": MaskFile, "correlation": CorrelationFile, "rician": RicianFile}
# The argument of `Network` that each kind of file gives.
ARGUMENT_OF = {
    "pilots": "pilots",
    "serving": "serving",
    "correlation": "correlation",
    "rician": "rician_factor",
}


def companion_files(settings: Settings) -> dict[str, str]:
    """The path of each kind of file. A variable alone is in the gains' file."""
    files = {}
    for kind in ARGUMENT_OF:
        file, variable = settings[f"{kind}_file"], settings[f"{kind}_variable"]
        if file or variable:
            files[kind] = file or settings["gain_file"]
        if variable and not files[kind]:
            raise ValueError(f"{kind}_variable needs a {kind}_file or a gain_file to be read from")
    return files


def implied_positions(settings: Settings, sides: Iterable[str]) -> dict[str, Any]:
    """A variable alone is in the gains' file here too."""
    implied = {}
    for side in sides:
        if settings[f"{side}_variable"] and not settings[side]:
            if not settings["gain_file"]:
                raise ValueError(f"{side}_variable needs {side} or a gain_file to be read from")
            implied[side] = settings["gain_file"]
    return implied


def implied_companions(settings: Settings) -> dict[str, Any]:
    """Gains that are stored as covariance matrices bring their correlation with them."""
    is_implied = holds_covariances(settings["axes"], settings["unit"])
    if not is_implied or "correlation" in companion_files(settings):
        return {}
    return {
        "correlation_file": settings["gain_file"],
        "correlation_variable": settings["variable"],
        "correlation_axes": settings["axes"],
    }


def open_companions(settings: Settings, frame: Frame) -> dict[str, Companion]:
    if not frame.is_stored and settings["transpose"]:  # random gains have no layout
        frame = frame._replace(axes=(("user",), ("ap",)))
    opened: dict[str, Companion] = {}
    for kind, file in companion_files(settings).items():
        variable = settings[f"{kind}_variable"]
        if kind in PER_LINK:
            opened[kind] = PER_LINK[kind](Path(file), variable, settings[f"{kind}_axes"], frame)
        else:
            opened[kind] = PilotFile(Path(file), variable, frame)
    return opened


def one_for_all(what: str, realizations: int) -> str:
    return (
        f"one {what} serves all {realizations} realizations of the gains; a script that overwrites "
        "it for each setup saves only the last"
    )


def each_realization(companion: Companion, span: range) -> Iterator[NDArray[Any]]:
    if companion.realizations == 1:
        ((values,),) = companion.pieces(range(1))
        return (values for _ in span)
    return (values for piece in companion.pieces(span) for values in piece)
