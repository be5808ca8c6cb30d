"""A building behind a wall."""

from typing import Literal

from pydantic import Field

from pitwatch.schemas.project.base import Name, Positive, Settings


class Building(Settings):
    """A building on shallow footings, which is taken to follow the ground. Its weight is not a load."""

    name: Name
    """Its name in tables and the report."""
    distance_m: float = Field(ge=0, le=1000)
    """From the wall to its near side."""
    length_m: float = Field(gt=0, le=1000)
    """Its length away from the wall."""
    height_m: float = Field(gt=0, le=500)
    """From its footings to its eaves."""
    points: list[Name] | None = None
    """Those of the wall's `settlement_points` that are on it. Default: all that lie within its length."""
    structure: Literal["masonry", "frame"] = "masonry"
    """Sets its stiffness in bending over that in shear: 2.6 or 12.5."""
    strain_limit_pct: float = Field(0.15, gt=0, le=10)
    """Limit of its tensile strain. Categories 1 to 4 begin at 0.05, 0.075, 0.15 and 0.3."""
    settlement_limit_mm: Positive | None = None
    """Limit of its greatest settlement."""
    tilt_limit: float | None = Field(None, gt=0, le=0.1)
    """Limit of its tilt, such as 0.002 for 1 in 500."""

    def own_points(self, distances_m: dict[str, float]) -> dict[str, float]:
        """Those of its wall's settlement points that measure it, each with its distance from the wall."""
        far_m = self.distance_m + self.length_m
        within = [name for name, at_m in distances_m.items() if self.distance_m <= at_m <= far_m]
        return {
            name: at_m
            for name, at_m in distances_m.items()
            if name in (within if self.points is None else self.points)
        }
