"""The exponent of `fractional`, the one setting whose default depends on the scheme."""

from typing import Any

from cellfree._settings.declared import DEFAULT
from cellfree._settings.setting import NotGiven, Settings
from cellfree._solving.directions import DIRECTIONS
from cellfree._system_model.network import scheme_of

EXPONENT = "fractional_exponent"


def default_exponent(scenario: Settings) -> float:
    direction = DIRECTIONS[scenario["direction"]]
    return float(direction.checked_options("fractional", scheme_of(scenario), DEFAULT)[EXPONENT])


def with_used_exponent(scenario: Settings) -> dict[str, Any]:
    given = scenario[EXPONENT]
    used = default_exponent(scenario) if isinstance(given, NotGiven) else given
    return {**scenario, EXPONENT: used}
