"""Struts and anchors."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from pitwatch.schemas.project.base import Depth, Name, Positive, Settings
from pitwatch.schemas.project.soils import Bounds, Scatter, Value, stated_numbers


class Member(Settings):
    """A strut, whose stiffness per metre of wall is E A / (fixed_point length spacing)."""

    e_mpa: Positive
    """Young's modulus."""
    area_m2: Positive
    """Cross-section."""
    length_m: Positive
    """Whole length, wall to wall."""
    spacing_m: Positive
    """Distance between struts along the wall."""
    fixed_point: float = Field(0.5, gt=0, le=1)
    """Share of the length to the point that does not move: 0.5 in a symmetric pit."""


class Support(Settings):
    """One level of supports. Give `stiffness_kn_m_per_m` or `member`."""

    name: Name
    """The name that stages install and remove it by."""
    depth_m: Depth
    """Depth of its axis."""
    stiffness_kn_m_per_m: Value | None = None
    """Stiffness per metre of wall."""
    member: Member | None = None
    """The strut that the stiffness is worked out from."""
    pinned: bool = False
    """Back-analysis leaves the stiffness as given."""
    preload_kn_per_m: float = Field(0.0, ge=0)
    """Force locked in when it is installed."""
    spacing_m: Positive | None = None
    """Length of wall that one gauged strut carries. Default: the member's spacing."""
    capacity_kn: Positive | None = None
    """Capacity of one strut."""
    capacity_kn_per_m: Positive | None = None
    """Capacity per metre of wall, in place of `capacity_kn`."""
    gauges: list[Name] = Field([])
    """Instruments in `monitoring/support_loads` that read one strut each."""

    @field_validator("stiffness_kn_m_per_m")
    @classmethod
    def _positive(cls, value: float | Scatter | Bounds | None) -> float | Scatter | Bounds | None:
        if value is not None and min(stated_numbers(value)) <= 0:
            raise ValueError("a stiffness must be above 0")
        return value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.stiffness_kn_m_per_m is None) == (self.member is None):
            raise ValueError("give either stiffness_kn_m_per_m or member")
        if self.capacity_kn and self.capacity_kn_per_m:
            raise ValueError("give either capacity_kn or capacity_kn_per_m, not both")
        if self.capacity_kn_per_m and self.gauges and self.carried_m is None:
            raise ValueError("gauges read kN and the capacity is per metre; add spacing_m")
        return self

    @property
    def carried_m(self) -> float | None:
        return self.spacing_m or (self.member.spacing_m if self.member else None)

    @property
    def strut_capacity_kn(self) -> float | None:
        if self.capacity_kn_per_m and self.carried_m:
            return self.capacity_kn_per_m * self.carried_m
        return self.capacity_kn

    @property
    def wall_capacity_kn_per_m(self) -> float | None:
        if self.capacity_kn and self.carried_m:
            return self.capacity_kn / self.carried_m
        return self.capacity_kn_per_m
