"""A tunnel face."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from pitwatch.schemas.project.base import Name, Positive, Settings
from pitwatch.schemas.project.levels import Levelled, as_depths


class CorrelationLengths(Settings):
    """The distances over which the correlation of strength falls to 1/e."""

    horizontal_m: float = Field(ge=1, le=1000)
    """Along the tunnel."""
    vertical_m: float = Field(ge=0.5, le=1000)
    """Downward."""


class SpatialVariability(Settings):
    """Random fields of c and phi in plane strain. They show the spread, and do not change the design."""

    lengths: list[CorrelationLengths] = Field(
        [
            CorrelationLengths(horizontal_m=10, vertical_m=1.5),
            CorrelationLengths(horizontal_m=40, vertical_m=3),
        ],
        min_length=1,
    )
    """The fields to compare with the single random variable. Default: 10 by 1.5 m, and 40 by 3 m."""
    samples: int = Field(60, ge=10, le=5000)
    """Samples of each field. Each costs two plane solves."""

    @field_validator("lengths")
    @classmethod
    def _distinct(cls, lengths: list[CorrelationLengths]) -> list[CorrelationLengths]:
        return list(dict.fromkeys(lengths))


class TunnelFace(Levelled):
    """A circular face in one soil."""

    name: Name
    """Its name in tables and the report."""
    diameter_m: Positive
    """Diameter."""
    cover_m: Positive
    """Depth of the crown."""
    ground_level_m: float | None = Field(None, ge=-1000, le=9000)
    """Elevation of the ground, from which depths run. Default: the project's."""
    soil: Name
    """A name under `soils`, or a soil with lab results."""
    surcharge_kpa: float = Field(0.0, ge=0, le=2000)
    """Uniform load on the ground."""
    water_depth_m: float | None = Field(None, ge=-200)
    """Depth of the water table; negative under open water. Default: dry ground."""
    target_beta: list[Annotated[float, Field(gt=0, le=8)]] = Field([3.8], min_length=1)
    """The reliability indices to design for: one number or a list."""
    pressure_kpa: float | None = Field(None, ge=0)
    """The total support pressure that is applied, at the axis."""
    accuracy: Literal["quick", "default", "fine"] = "default"
    """`quick` (seconds) uses the mechanism and closed forms; the others (minutes) add 3D limit analysis."""
    spatial_variability: SpatialVariability | None = None
    """Asks for the study of random fields; `{}` takes the defaults."""

    @model_validator(mode="before")
    @classmethod
    def _in_depths(cls, keys: Any) -> Any:
        return as_depths(keys)

    @field_validator("target_beta", mode="before")
    @classmethod
    def _one_or_many(cls, targets: object) -> object:
        return targets if isinstance(targets, list | tuple) else [targets]

    @field_validator("target_beta")
    @classmethod
    def _ascending(cls, targets: list[float]) -> list[float]:
        return sorted(set(targets))
