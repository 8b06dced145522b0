"""Where a scenario's gains and positions come from."""

from collections.abc import Iterator

from cellfree._base.arrays import Floats
from cellfree._read.frame import Frame
from cellfree._scenario.positions import position_files
from cellfree._settings.setting import Settings
from cellfree._system_model.plausibility import Budget, Strength
from cellfree._system_model.sites import Sites


class Source:
    """It opens its files only once something in them is asked for."""

    def __init__(self, recipe: Settings) -> None:
        self._recipe = recipe
        self.files = position_files(recipe)

    @property
    def gain_settings(self) -> Settings:
        """Those that decide which networks the gains are of."""
        return self._recipe

    @property
    def frame(self) -> Frame:
        raise NotImplementedError

    @property
    def strength(self) -> Strength | None:
        """None if only the user's own code could tell."""
        raise NotImplementedError

    @property
    def unit(self) -> str | None:
        return None

    @property
    def notes(self) -> list[str]:
        """What was read."""
        raise NotImplementedError

    @property
    def has_sites(self) -> bool:
        return True

    def warnings(self, settings: Settings) -> list[str]:
        raise NotImplementedError

    def doubts(self, budget: Budget) -> list[str]:
        """Warnings about gains that are implausible with these powers."""
        raise NotImplementedError

    def gains(self, realizations: range) -> Iterator[Floats]:
        raise NotImplementedError

    def sites(self, realization: int) -> Sites | None:
        raise NotImplementedError
