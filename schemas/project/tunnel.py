"""A tunnel face."""

from pydantic import Field

from pitwatch.schemas.project.base import Name, Positive, Settings


class TunnelFace(Settings):
    """A circular face in one soil."""

    name: Name
    """Its name in tables and the report."""
    diameter_m: Positive
    """Diameter."""
    cover_m: Positive
    """Depth of the crown."""
    soil: Name
    """A name under `soils`, or a soil with lab results."""
    target_beta: list[Positive] = Field([3.8], min_length=1)
    """The reliability indices to design for."""
    pressure_kpa: float | None = Field(None, ge=0)
    """The support pressure that is applied."""
