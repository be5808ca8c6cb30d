"""What a wall is made of."""

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from pitwatch.schemas.project.base import Positive, Settings
from pitwatch.schemas.project.levels import Levelled


class Diaphragm(Settings):
    """A continuous concrete wall."""

    thickness_m: float = Field(gt=0, le=5)
    """Thickness."""
    e_mpa: Positive = 30000.0
    """Young's modulus."""


class Piles(Settings):
    """A row of round piles."""

    diameter_m: float = Field(gt=0, le=5)
    """Diameter."""
    spacing_m: float = Field(gt=0, le=10)
    """Distance between centres."""
    e_mpa: Positive = 30000.0
    """Young's modulus."""


class SheetPiles(Settings):
    """Steel sheet piles, with the values of the maker's table."""

    inertia_cm4_per_m: float = Field(ge=50, le=1e7)
    """Second moment of area."""
    modulus_cm3_per_m: float | None = Field(None, ge=10, le=1e6)
    """Elastic section modulus. With `yield_mpa` it gives the moment that the wall can bear."""
    yield_mpa: float | None = Field(None, ge=100, le=1000)
    """Yield strength of the steel."""
    interlock_share: float = Field(1.0, gt=0, le=1)
    """Share of both section values that is left where the interlocks slip, as those of U piles do."""
    e_mpa: Positive = 210000.0
    """Young's modulus."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if (self.modulus_cm3_per_m is None) != (self.yield_mpa is None):
            raise ValueError("give both modulus_cm3_per_m and yield_mpa, or neither")
        return self


class Build(Levelled):
    """Give one of `ei_knm2_per_m`, `diaphragm`, `piles` and `sheet_piles`."""

    ei_knm2_per_m: float | None = Field(None, ge=100, le=1e10)
    """Bending stiffness, in place of `diaphragm`, `piles` or `sheet_piles`."""
    diaphragm: Diaphragm | None = None
    """The section, if it is a diaphragm wall."""
    piles: Piles | None = None
    """The section, if it is a row of piles."""
    sheet_piles: SheetPiles | None = None
    """The section, if it is of sheet piles."""
    moment_limit_knm_per_m: Positive | None = None
    """The bending moment that it can bear. Forecasts and measured moments are judged against it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if problems := list(self._problems()):
            raise ValueError("\n".join(problems))
        return self

    def _problems(self) -> Iterator[str]:
        forms = self.ei_knm2_per_m, self.diaphragm, self.piles, self.sheet_piles
        if sum(form is not None for form in forms) != 1:
            yield "give exactly one of ei_knm2_per_m, diaphragm, piles and sheet_piles"

    @property
    def moment_capacity_knm_per_m(self) -> float | None:
        steel = self.sheet_piles
        if not self.moment_limit_knm_per_m and steel and steel.modulus_cm3_per_m and steel.yield_mpa:
            return steel.interlock_share * steel.modulus_cm3_per_m * steel.yield_mpa / 1000
        return self.moment_limit_knm_per_m


class Section(Build):
    """The wall from this depth down to the next section, or to the toe."""

    top_m: Positive
    """Depth at which it starts."""
