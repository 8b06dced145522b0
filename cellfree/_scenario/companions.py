"""Reading the files beside the gains through, to check them and to learn their sizes."""

from collections.abc import Iterator, Mapping
from typing import Any

from cellfree._read.companions import Companion, each_realization, one_for_all
from cellfree._read.correlation import CorrelationFile
from cellfree._scenario.gain_source import Source
from cellfree._system_model.pilots import checked_pilots, length_of, pilot_groups

CONTENT_OF = {
    "pilots": "set of pilots",
    "serving": "mask",
    "correlation": "set of matrices",
    "rician": "set of Rician factors",
}


def survey_companions(
    companions: Mapping[str, Companion],
    paths: Mapping[str, str],
    source: Source,
    pilot_length: int | None,
    antennas: int | None,
) -> dict[str, Any]:
    """The last two are None unless they were given."""
    users = source.frame.network_users
    facts: dict[str, Any] = {
        "realizations": {kind: file.realizations for kind, file in companions.items()},
        "warnings": [
            f"{paths[kind]}: {line}"
            for kind, file in companions.items()
            for line in (*file.warnings, *_misfits(kind, file, paths[kind], source))
        ],
        "sizes": {},
        "orthogonal": True,
        "group": 0,
        "pilots_in_use": 0,
        "serving": 0,
    }
    for kind, file in companions.items():
        for values in each_realization(file, range(file.realizations)):
            if kind == "pilots":
                facts["sizes"]["pilot_length"] = length = length_of(values, pilot_length)
                groups = pilot_groups(checked_pilots(values, users, length))
                facts["orthogonal"] &= groups is not None
                facts["group"] = max(facts["group"], *(map(len, groups) if groups else [users]))
                facts["pilots_in_use"] = max(facts["pilots_in_use"], len(groups or ()))
            elif kind == "serving":
                facts["serving"] = max(facts["serving"], int(values.sum()) / users)
            elif kind == "correlation":
                facts["sizes"]["antennas"] = size = values.shape[-1]
                if antennas not in (None, size):
                    raise ValueError(
                        f"{paths[kind]} has matrices of {size} antennas, but antennas is {antennas}"
                    )
    return facts


def _misfits(kind: str, file: Companion, path: str, source: Source) -> Iterator[str]:
    """Signs that a file belongs to other gains than these stored ones."""
    count = source.frame.realizations
    if not (source.frame.is_stored and count) or file.realizations not in (1, count):
        return
    # Pilots in a file of their own, or one matrix for all links, are meant to be fixed.
    is_fixed = isinstance(file, CorrelationFile) and file.is_shared
    is_fixed |= kind == "pilots" and path != source.files[0]
    if file.realizations < count and not is_fixed:
        yield one_for_all(CONTENT_OF[kind], count)
    if isinstance(file, CorrelationFile):
        yield from file.misfits(source.gains(range(count)), count)
