"""What `solve_many` returns."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from cellfree._arrays import Booleans, Floats


@dataclass(frozen=True, eq=False)
class Solutions:
    """The fields of `Solution`, each with a first axis of realizations.

    Attributes
    ----------
    power_w, sinr, se : (realization, user) arrays
    min_se, sinr_upper_bound, gap, min_se_error, converged, feasible : (realization,) arrays
    pilots : (realization, user) or (realization, pilot_length, user) array
        Those that were given or assigned.
    weights : (realization, ap, user) array, or None
        Only with ``keep_weights=True``.
    """

    power_w: Floats
    sinr: Floats
    se: Floats
    min_se: Floats
    sinr_upper_bound: Floats
    gap: Floats
    min_se_error: Floats
    converged: Booleans
    feasible: Booleans
    pilots: NDArray[Any] = field(repr=False)
    weights: Floats | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.min_se)
