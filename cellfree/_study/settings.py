"""The settings of a scenario. docs/config.md explains each of them."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict

from cellfree._limits import MAX_APS, MAX_USERS
from cellfree._physics import noise
from cellfree._physics.network import COHERENCE_LENGTH, POWER_W
from cellfree._physics.pilots import PILOT_LENGTH, RULES
from cellfree._physics.propagation import MODELS, Deployment
from cellfree._physics.receiver import RECEIVERS
from cellfree._physics.simulation import MIN_BLOCKS
from cellfree._physics.units import UNITS
from cellfree._solvers.options import Options
from cellfree._study.values import number, number_or_list, one_of, text, truth, whole

Flag = Annotated[bool, truth]
Text = Annotated[str, text]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class System(Section):
    """The order here is that of a grid's axes, so the order of keys in a config is free."""

    aps: Annotated[int, whole(1, MAX_APS)] | None = None
    users: Annotated[int, whole(1, MAX_USERS)] | None = None
    antennas: Annotated[int, whole(1, 4096)] = 1

    propagation: Annotated[str, one_of(MODELS)] = Deployment.propagation
    area_side_m: Annotated[float, number(1, 1e6)] = Deployment.area_side_m
    wrap_around: Flag = Deployment.wrap_around
    shadowing_db: Annotated[float, number(0, 30)] | None = None
    carrier_hz: Annotated[float, number(1e7, 1e12)] = Deployment.carrier_hz
    ap_height_m: Annotated[float, number(0.1, 1000)] = Deployment.ap_height_m
    user_height_m: Annotated[float, number(0.1, 30)] = Deployment.user_height_m

    gain_file: Text | None = None
    unit: Annotated[str, one_of(UNITS)] | None = None
    variable: Text | None = None
    transpose: Flag = False
    header_row: Flag | None = None
    label_column: Flag | None = None
    decimal: Annotated[str, one_of((".", ","))] | None = None
    encoding: Text | None = None

    bandwidth_hz: Annotated[float, number(1e3, 1e12)] = noise.BANDWIDTH_HZ
    noise_figure_db: Annotated[float, number(0, 100)] = noise.NOISE_FIGURE_DB
    temperature_k: Annotated[float, number(1, 1e4)] = noise.TEMPERATURE_K
    noise_power_w: Annotated[float, number(1e-25, 1e3)] | None = None

    coherence_length: Annotated[int, whole(2, 10**7)] = COHERENCE_LENGTH
    pilot_length: Annotated[int, whole(1, 10**5)] = PILOT_LENGTH
    pilot_assignment: Annotated[str, one_of(RULES)] = "default"
    pilots_file: Text | None = None
    pilots_variable: Text | None = None

    max_power_w: Annotated[float | list[float], number_or_list(1e-12, 1e6)] = POWER_W
    pilot_power_w: Annotated[float, number(1e-12, 1e6)] = POWER_W
    split_power: Flag = True

    serving_aps: Annotated[int, whole(1, MAX_APS)] | None = None
    serving_file: Text | None = None
    serving_variable: Text | None = None

    @property
    def noise_w(self) -> float:
        return self.noise_power_w or noise.thermal_noise_w(
            self.bandwidth_hz, self.noise_figure_db, self.temperature_k
        )


class Solver(Section):
    weights: Annotated[str, one_of(RECEIVERS)] = "optimal"
    tolerance: Annotated[float, number(1e-14, 1)] = Options.tolerance
    gap_tolerance: Annotated[float, number(1e-11, 1)] = Options.gap_tolerance
    max_rounds: Annotated[int, whole(1, 10**4)] = Options.max_rounds
    max_iterations: Annotated[int, whole(1, 10**7)] = Options.max_iterations
    tau: Annotated[float, number(1e-6, 1e12)] = Options.tau
    step_size: Annotated[float, number(1e-12, 1e6)] = Options.step_size
    gp_solver: Text = Options.gp_solver
    simulated_blocks: Annotated[int, whole(MIN_BLOCKS, 10**9)] | None = None


class Scenario(Solver, System):
    label: Text = ""
