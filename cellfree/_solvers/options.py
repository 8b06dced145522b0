"""Settings of the solvers."""

from dataclasses import dataclass

from cellfree._physics.arrays import positive_number, whole_number


@dataclass(frozen=True)
class Options:
    """See `cellfree.solve` for what each one means."""

    tolerance: float = 1e-5
    gap_tolerance: float = 1e-7
    max_rounds: int = 100
    max_iterations: int = 2000
    tau: float = 100.0
    step_size: float = 0.2
    gp_solver: str = "CLARABEL"

    def __post_init__(self) -> None:
        for name in ("tolerance", "gap_tolerance", "tau", "step_size"):
            positive_number(name, getattr(self, name))
        for name in ("max_rounds", "max_iterations"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name)))
