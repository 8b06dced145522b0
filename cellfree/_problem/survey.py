"""Reading the files beside the gains through, to check them and to learn their sizes."""

from collections.abc import Mapping
from typing import Any

from cellfree._read.companions import Companion, each_realization
from cellfree._system_model.pilots import checked_pilots, length_of, pilot_groups


def survey_companions(
    companions: Mapping[str, Companion],
    paths: Mapping[str, str],
    users: int,
    pilot_length: int | None,
    antennas: int | None,
) -> dict[str, Any]:
    """The last two are None unless they were given."""
    facts: dict[str, Any] = {
        "realizations": {kind: file.realizations for kind, file in companions.items()},
        "warnings": [
            f"{paths[kind]}: {line}" for kind in paths for line in companions[kind].warnings
        ],
        "sizes": {},
        "orthogonal": True,
        "group": 0,
        "serving": 0,
    }
    for kind, file in companions.items():
        for values in each_realization(file, range(file.realizations)):
            if kind == "pilots":
                facts["sizes"]["pilot_length"] = length = length_of(values, pilot_length)
                groups = pilot_groups(checked_pilots(values, users, length))
                facts["orthogonal"] &= groups is not None
                facts["group"] = max(facts["group"], *(map(len, groups) if groups else [users]))
            elif kind == "serving":
                facts["serving"] = max(facts["serving"], int(values.sum()) / users)
            elif antennas in (None, size := values.shape[-1]):
                facts["sizes"]["antennas"] = size
            else:
                raise ValueError(
                    f"{paths[kind]} has matrices of {size} antennas, but antennas is {antennas}"
                )
    return facts
