"""The shape of config.yaml."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from cellfree._limits import MAX_REALIZATIONS
from cellfree._solvers.power import METHODS
from cellfree._study.settings import Flag, Scenario, Section, Solver, System, Text
from cellfree._study.values import number, one_of, whole

FIGURES = (
    "antennas",
    "cdf",
    "comparison",
    "convergence",
    "gap",
    "runtime",
    "scaling",
    "sweep",
    "validation",
)
# Every experiment is a target, so none may take the name of a rule.
RULES = (
    "aggregate",
    "all",
    "channels",
    "claims",
    "extras",
    "figure",
    "optimize",
    "optimize_timed",
    "table",
)
SWEEPABLE = [name.replace("_", "-") for name in Scenario.model_fields if name != "label"]


def _experiment_name(name: Any) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", str(name)):
        raise ValueError(
            "a name must be 1 to 64 letters, digits, - and _, starting with a letter or digit"
        )
    if str(name) in RULES:
        raise ValueError(f"a name must not be that of a rule: {', '.join(RULES)}")
    return str(name)


def _distinct(names: Any) -> Any:
    if len({name.lower() for name in names}) < len(names):
        raise ValueError("must not hold a name twice, in any letter case")
    return names


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


EmptyIfNull = BeforeValidator(lambda value: {} if value is None else value)
Count = Annotated[int, whole(1, MAX_REALIZATIONS)]


class Style(Section):
    width_in: Annotated[float, number(2, 20)] = 3.5
    height_in: Annotated[float, number(1.5, 20)] = 2.6
    font_size_pt: Annotated[float, number(4, 30)] = 8.0
    dpi: Annotated[int, whole(50, 1200)] = 300


class Experiment(Section):
    figure: Annotated[str, one_of(FIGURES)]
    methods: Annotated[
        list[Annotated[str, one_of(METHODS)]],
        Field(min_length=1),
        BeforeValidator(_listed),
        AfterValidator(_distinct),
    ] = Field(default=["exact"])
    scenarios: Annotated[list[dict[str, Any]], Field(min_length=1), BeforeValidator(_listed)]
    realizations: Count | None = None
    batch_size: Count | None = None
    optional: Flag = False
    x: Annotated[str, one_of(SWEEPABLE), AfterValidator(lambda x: x.replace("-", "_"))] | None = (
        None
    )
    title: Text = ""
    caption: Text = ""

    @property
    def is_timed(self) -> bool:
        return self.figure in ("runtime", "scaling")


class Config(Section):
    seed: Annotated[int, whole(0, 2**63 - 1)] = 0
    batch_size: Count = 100
    system: Annotated[System, EmptyIfNull] = Field(default_factory=System)
    solver: Annotated[Solver, EmptyIfNull] = Field(default_factory=Solver)
    style: Annotated[Style, EmptyIfNull] = Field(default_factory=Style)
    experiments: Annotated[
        dict[Annotated[str, BeforeValidator(_experiment_name)], Experiment],
        Field(min_length=1),
        AfterValidator(_distinct),
    ]
