"""Soils, and how their values are estimated."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from pitwatch.schemas.project.base import Name, Positive, Settings

PHYSICAL_RANGE = {
    "unit_weight_kn_m3": (8.0, 30.0),
    "c_kpa": (0.0, 5000.0),
    "phi_deg": (0.0, 60.0),
    "su_kpa": (0.0, 5000.0),
    "su_gradient_kpa_m": (-50.0, 100.0),
    "subgrade_kn_m3": (10.0, 1e8),
    "m_kn_m4": (10.0, 1e6),
    "e_mpa": (0.1, 1e5),
    "e50_mpa": (0.1, 1e5),
    "poisson": (0.0, 0.4999),
    "viscosity_mpa_day": (1.0, 1e12),
}


class Scatter(Settings):
    """An uncertain value. Beside lab results it is their prior."""

    mean: float
    """Mean value."""
    sd: float = Field(ge=0)
    """Standard deviation."""
    distribution: Literal["lognormal", "normal"] = "lognormal"
    """Shape of the distribution."""

    @model_validator(mode="after")
    def _lognormal_is_positive(self) -> Self:
        if self.distribution == "lognormal" and self.mean <= 0 < self.sd:
            raise ValueError("a lognormal value needs a mean above 0; add `distribution: normal`")
        return self


class Bounds(Settings):
    """A value known only to lie in a range."""

    low: float
    """Least value."""
    high: float
    """Greatest value."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low ({self.low:g}) is above high ({self.high:g}); swap them")
        return self


def _form(value: Any) -> str:
    if isinstance(value, dict):
        return "<bounds>" if value.keys() & {"low", "high"} else "<scatter>"
    return (
        "<bounds>" if isinstance(value, Bounds) else "<scatter>" if isinstance(value, Scatter) else "<number>"
    )


# The tags keep an error to the form that was meant; their brackets mark them as no key of the file.
Value = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[Scatter, Tag("<scatter>")]
    | Annotated[Bounds, Tag("<bounds>")],
    Discriminator(_form),
]


def stated_numbers(value: float | Scatter | Bounds) -> tuple[float, ...]:
    """The numbers of a value that must be physically possible."""
    if isinstance(value, Bounds):
        return value.low, value.high
    return (value.mean if isinstance(value, Scatter) else value,)


class Soil(Settings):
    """One soil. A value is a number, `{mean, sd}` or `{low, high}`; left out, it comes from the lab."""

    unit_weight_kn_m3: Value | None = None
    """Bulk unit weight."""
    saturated_unit_weight_kn_m3: float | None = Field(None, ge=8, le=30)
    """Below the water. It shares the scatter of the other. Default: the same."""
    c_kpa: Value | None = None
    """Cohesion."""
    phi_deg: Value | None = None
    """Friction angle."""
    c_phi_correlation: float | None = Field(None, gt=-1, lt=1)
    """Correlation of c and phi. Default: from the lab results, else 0."""
    su_kpa: Value | None = None
    """Undrained strength at the layer's top, in place of c and phi until a stage says `drained`."""
    su_gradient_kpa_m: Value | None = None
    """Its rise with depth. Default: from the lab results if su is, else 0."""
    undrained: bool | None = None
    """Whether su is used. Default: if it or its gradient is given, or the lab has cu and no c."""
    wall_friction_deg: float | None = Field(None, ge=0, le=60)
    """Friction on the wall, at most phi. Default: none, but two thirds of phi in the hardening model."""
    wall_adhesion: float | None = Field(None, ge=0, le=1)
    """Adhesion to the wall, as a share of c or su. Default: none, but in the hardening model the share that
    the friction is of tan(phi), or half of su."""
    ka: float | None = Field(None, gt=0, le=1)
    """Horizontal active coefficient at the mean phi, in place of the computed one."""
    kp: float | None = Field(None, ge=1, le=100)
    """The same for the passive one."""
    subgrade_kn_m3: Value | None = None
    """A spring modulus that is constant in the layer, in place of `m_kn_m4`."""
    m_kn_m4: Value | None = None
    """Growth of the subgrade modulus with depth. Default: 100 (0.2 phi^2 - phi + c)."""
    water: Literal["separate", "combined"] = "separate"
    """Whether pore pressure acts apart from the soil, or is part of a total stress, as it is with su."""
    e_mpa: Value | None = None
    """Young's modulus, for the continuum, and for `two_sided` springs that are given no modulus. In the
    hardening model, a soil with this and none of the next four is Mohr-Coulomb."""
    e50_mpa: Value | None = None
    """Secant modulus of a drained triaxial test at half its strength, at 100 kPa."""
    eoed_mpa: float | None = Field(None, ge=0.1, le=1e5)
    """Tangent modulus of an oedometer, at 100 kPa."""
    eur_mpa: float | None = Field(None, ge=0.1, le=1e6)
    """Modulus of unloading, at 100 kPa; at least twice E50."""
    g0_mpa: float | None = Field(None, ge=0.1, le=1e6)
    """Shear modulus at small strains, at 100 kPa. One below that of unloading turns the effect off."""
    gamma_07: float | None = Field(None, ge=1e-6, le=1e-2)
    """The shear strain at which the secant modulus is 0.7 of that."""
    stress_exponent: float | None = Field(None, ge=0, le=1)
    """The power of stress with which those moduli grow."""
    dilation_deg: float | None = Field(None, ge=0, le=30)
    """Angle of dilation."""
    ocr: float = Field(1.0, ge=1, le=100)
    """Overconsolidation ratio."""
    es_mpa: float | None = Field(None, ge=0.1, le=1000)
    """Compression modulus from 100 to 200 kPa, from which moduli that are not given are estimated."""
    spt_n: float | None = Field(None, gt=0, le=200)
    """Blow count, corrected for energy, for the same use."""
    relative_density: float | None = Field(None, ge=0, le=1)
    """Of a sand, from 0 to 1, for the same use."""
    poisson: Value | None = None
    """Poisson's ratio, for the continuum models; with hardening, that of unloading."""
    k0: float | None = Field(None, gt=0, le=4)
    """Earth pressure coefficient at rest; of total stresses in a `combined` or undrained soil. Default:
    (1 - sin(phi)) ocr^sin(phi)."""
    viscosity_mpa_day: Value | None = None
    """Maxwell viscosity. Without it the soil does not creep."""
    tests: list[Name] | None = Field(None, min_length=1)
    """The lab test types whose c and phi count, pooled. Default: the one type with the most results."""
    scale_of_fluctuation_m: Positive = 2.0
    """Vertical distance over which the soil's scatter averages out."""
    pinned: list[Literal["m_kn_m4", "subgrade_kn_m3", "e_mpa", "e50_mpa", "viscosity_mpa_day"]] = Field([])
    """Stiffnesses that back-analysis must leave as given."""

    @field_validator(*PHYSICAL_RANGE)
    @classmethod
    def _physical(cls, value: float | Scatter | Bounds | None, info: ValidationInfo) -> Any:
        low, high = PHYSICAL_RANGE[str(info.field_name)]
        for number in () if value is None else stated_numbers(value):
            if not low <= number <= high:
                raise ValueError(f"{number:g} is outside {low:g} to {high:g}; check the value and its unit")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.m_kn_m4 is not None and self.subgrade_kn_m3 is not None:
            raise ValueError("give either m_kn_m4 or subgrade_kn_m3, not both")
        weight = self.unit_weight_kn_m3 and min(stated_numbers(self.unit_weight_kn_m3))
        if weight and self.saturated_unit_weight_kn_m3 and self.saturated_unit_weight_kn_m3 < weight:
            raise ValueError(
                "saturated_unit_weight_kn_m3 is below unit_weight_kn_m3; give it whole, not buoyant"
            )
        if self.e50_mpa and self.eur_mpa and self.eur_mpa < 2 * min(stated_numbers(self.e50_mpa)):
            raise ValueError("eur_mpa is below twice e50_mpa; three to five times is usual")
        if self.phi_deg and (self.wall_friction_deg or 0) > max(stated_numbers(self.phi_deg)):
            raise ValueError("wall_friction_deg is above phi_deg; two thirds of phi is usual")
        return self


class SoilStatistics(Settings):
    """How lab results become soil values."""

    method: Literal["posterior", "bayes_bootstrap", "expanded", "classical"] = "posterior"
    """The method that feeds later stages."""
    tolerance: float = Field(0.1, gt=0, lt=1)
    """A sample is sufficient when the 95% interval of its mean is within this share of the mean."""
    outliers: Literal["set_aside_gross", "set_aside", "keep"] = "set_aside_gross"
    """Which flagged outliers are left out: only those too high to be this soil, all, or none."""
