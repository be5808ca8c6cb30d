"""Frost-heave grading of the lab samples."""

from itertools import pairwise
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field, field_validator

from pitwatch.schemas.project.base import Settings

Indicator = Literal[
    "depth_m", "water_content_pct", "dry_density_g_cm3", "void_ratio", "water_over_plastic_limit_pct"
]
INDICATORS: tuple[Indicator, ...] = get_args(Indicator)


def _one_way(edges: list[float]) -> list[float]:
    steps = [after - before for before, after in pairwise(edges)]
    if not (min(steps) > 0 or max(steps) < 0):
        raise ValueError("the six edges must rise or fall all the way from grade 1 to grade 5")
    return edges


Edges = Annotated[list[float], Field(min_length=6, max_length=6), AfterValidator(_one_way)]


class FrostHeave(Settings):
    """Frost-heave grading of the lab samples."""

    limits: dict[Indicator, Edges] = Field({})
    """For any indicator, the six edges of grades 1 to 5. Default: those set for Changchun clay."""
    weights: dict[Indicator, Annotated[float, Field(ge=0)]] | None = None
    """Relative weights; an indicator left out gets none. Default: entropy weights from the samples."""

    @field_validator("weights")
    @classmethod
    def _some_weight(cls, weights: dict[Indicator, float] | None) -> dict[Indicator, float] | None:
        if weights is not None and not any(weights.values()):
            raise ValueError("give at least one indicator a weight above 0")
        return weights
