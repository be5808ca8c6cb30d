"""Struts, slabs and anchors."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from pitwatch.schemas.project.base import Depth, Name, Positive, Settings
from pitwatch.schemas.project.levels import Levelled
from pitwatch.schemas.project.soils import Bounds, Scatter, Value, stated_numbers

ANCHOR_KEYS = ("free_length_m", "bond_length_m", "pull_out_kn", "bond_kpa")


class Member(Settings):
    """A strut, slab or tendon, whose stiffness per metre of wall is E A / (fixed_point length spacing)."""

    e_mpa: Positive
    """Young's modulus."""
    area_m2: Positive
    """Cross-section."""
    length_m: Positive
    """Whole length, wall to wall; for an anchor, that which stretches."""
    spacing_m: Positive
    """Distance between struts along the wall."""
    fixed_point: float = Field(0.5, gt=0, le=1)
    """Share of the length to the point that does not move: 0.5 in a symmetric pit. For an anchor
    the default is 1."""


class Support(Levelled):
    """One level of supports. Give `stiffness_kn_m_per_m` or `member`. Values are along the support."""

    name: Name
    """The name that stages install and remove it by."""
    kind: Literal["strut", "anchor", "slab"] = "strut"
    """A strut only pushes and an anchor only pulls; a slab is tied in, and does both."""
    depth_m: Depth
    """Depth of its axis at the wall."""
    angle_deg: float = Field(0.0, ge=0, le=70)
    """Below the horizontal."""
    stiffness_kn_m_per_m: Value | None = None
    """Stiffness per metre of wall."""
    member: Member | None = None
    """The strut that the stiffness is worked out from."""
    pinned: bool = False
    """Back-analysis leaves the stiffness as given."""
    preload_kn_per_m: float = Field(0.0, ge=0)
    """Force that it would have if the wall did not move as it goes in. For a jacked force, see the next
    key."""
    lock_off_kn_per_m: float | None = Field(None, ge=0)
    """The force that the jack sets, before that stage is excavated. From then on the support is a spring."""
    yield_kn_per_m: Positive | None = None
    """The force at which it yields. Default: its capacity under `two_sided`, else none."""
    free_length_m: float | None = Field(None, gt=0, le=200)
    """An anchor's length from the wall to its bond."""
    bond_length_m: float | None = Field(None, gt=0, le=100)
    """The length of its bond."""
    pull_out_kn: Positive | None = None
    """Ultimate resistance of one anchor's bond, from tests; in place of `bond_kpa`."""
    bond_kpa: float | None = Field(None, gt=0, le=5000)
    """Ultimate friction on the bond's surface."""
    bond_diameter_m: float = Field(0.15, gt=0, le=2)
    """The bond's diameter."""
    spacing_m: Positive | None = None
    """Length of wall that one strut or anchor carries. Default: the member's spacing."""
    capacity_kn: Positive | None = None
    """Capacity of one strut or tendon."""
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
        if problems := list(self._kind_problems()):
            raise ValueError("\n".join(problems))
        return self

    def _kind_problems(self) -> Iterator[str]:
        if self.preload_kn_per_m and self.lock_off_kn_per_m is not None:
            yield "give either preload_kn_per_m or lock_off_kn_per_m, not both"
        if self.yield_kn_per_m and self.prestress_kn_per_m > self.yield_kn_per_m:
            yield "it is prestressed beyond yield_kn_per_m; check both, and that they are per metre"
        if self.kind == "slab" and self.angle_deg:
            yield "a slab is level; remove angle_deg, or make it a strut"
        if self.kind != "anchor" and (keys := [key for key in ANCHOR_KEYS if getattr(self, key)]):
            yield f"only an anchor has {', '.join(keys)}; add `kind: anchor`"
        if self.pull_out_kn and self.bond_kpa:
            yield "give either pull_out_kn or bond_kpa, not both"
        if self.bond_kpa and not self.bond_length_m:
            yield "bond_kpa needs bond_length_m; add it"
        if (self.bond_length_m or self.pull_out_kn) and not self.free_length_m:
            yield "where the bond lies is not known; add free_length_m"
        if (self.pull_out_kn or self.bond_kpa) and not self.carried_m:
            yield "the bond's resistance is that of one anchor; add spacing_m"

    @property
    def prestress_kn_per_m(self) -> float:
        return self.lock_off_kn_per_m or self.preload_kn_per_m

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
