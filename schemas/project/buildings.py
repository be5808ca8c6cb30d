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
    structure: Literal["masonry", "frame"] = "masonry"
    """Sets its stiffness in bending over that in shear: 2.6 or 12.5."""
    strain_limit_pct: float = Field(0.15, gt=0, le=10)
    """Limit of its tensile strain. Categories 1 to 4 begin at 0.05, 0.075, 0.15 and 0.3."""
    settlement_limit_mm: Positive | None = None
    """Limit of its greatest settlement."""
    tilt_limit: float | None = Field(None, gt=0, le=0.1)
    """Limit of its tilt, such as 0.002 for 1 in 500."""
