"""What the rules need of the analyses. Each field has the name of its column in the record's table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import nan

from pitwatch.assessment.limits import WallLimits
from pitwatch.schemas.expectations import State
from pitwatch.schemas.grades import Risk, WallGrade
from pitwatch.schemas.project.diary import DiaryEntry
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.watch import Watch
from pitwatch.wording.notes import Note

COMBINED = "combined"


@dataclass(frozen=True)
class DayAhead:
    table = "days_ahead"
    readings: str
    instrument: str
    days: int
    day: datetime
    red_probability: float = nan


@dataclass(frozen=True)
class StageForecast:
    """A percentile is None where no equilibrium is found."""

    table = "forecast"
    stage: str
    deflection_limit_mm: float
    exceed_probability: float
    no_equilibrium_probability: float = 0.0
    model: str = COMBINED
    basis: str = "readings"
    weight: float = 1.0
    max_deflection_p05_mm: float | None = None
    max_deflection_p50_mm: float | None = None
    max_deflection_p95_mm: float | None = None
    max_moment_p50_knm_per_m: float = nan
    moment_exceed_probability: float = nan


@dataclass(frozen=True)
class SupportForecast:
    table = "forecast_supports"
    stage: str
    support: str
    model: str = COMBINED
    force_p50_kn_per_m: float = nan
    limit_kn_per_m: float = nan
    exceed_probability: float = nan


@dataclass(frozen=True)
class DesignForce:
    table = "support_forces"
    stage: str
    support: str
    force_kn_per_m: float = nan


@dataclass(frozen=True)
class Remedy:
    table = "remedies"
    stage: str
    change: str
    subject: str
    amount: float


@dataclass(frozen=True)
class CapacityCheck:
    table = "capacity_checks"
    stage: str
    event: str
    member: str
    capacity: float
    unit: str
    pf: float
    demand: float = nan
    demand_p05: float = nan
    demand_p95: float = nan
    required_factor: float = 1.0


@dataclass(frozen=True)
class StabilityCheck:
    table = "stability"
    stage: str
    event: str
    required_factor: float
    target_beta: float
    probability_score: float
    status: str = "checked"
    factor: float = nan
    bishop_factor: float = nan
    beta: float = nan
    pf: float = nan


@dataclass(frozen=True)
class GroundStage:
    table = "hardening_stages"
    stage: str
    status: str
    share_carried: float = nan
    strength_factor: float = nan


@dataclass(frozen=True)
class BuildingForecast:
    table = "building_damage"
    building: str
    stage: str
    category: int
    exceed_probability: float
    settlement_p50_mm: float | None


@dataclass(frozen=True)
class FaceWindow:
    table = "face_window"
    target_beta: float
    window: str
    applied: str | None = None
    low_kpa: float = nan
    high_kpa: float = nan
    collapse_kpa: float = nan
    blow_out_kpa: float = nan


@dataclass(frozen=True)
class WallResults:
    """All that is known of one wall. What a failed calculation would have given is empty."""

    limits: WallLimits
    forecasts: Sequence[StageForecast] = ()
    supports: Sequence[SupportForecast] = ()
    remedies: Sequence[Remedy] = ()
    checks: Sequence[CapacityCheck] = ()
    design_checks: Sequence[CapacityCheck] = ()
    risks: Sequence[Risk] = ()
    grade: WallGrade | None = None
    design_grade: WallGrade | None = None
    ground_stages: Sequence[GroundStage] = ()
    buildings: Sequence[BuildingForecast] = ()
    notes: Sequence[Note] = ()
    alarms: Sequence[ActiveAlarm] = ()
    watches: Sequence[Watch] = ()
    states: Sequence[State] = ()
    diary: Sequence[DiaryEntry] = ()
    design_forces: Sequence[DesignForce] = ()
    design_profiles: Sequence[Mapping[str, Sequence[float]]] = ()
    """For each model and by stage, the deflection down the wall in mm, less that of its toe."""
    design_stability: Sequence[StabilityCheck] = ()
    surveys_fitted: int | None = None
    """None if there was nothing to back-analyse."""
    has_failed: bool = False

    @property
    def wall(self) -> Wall:
        return self.limits.wall

    @property
    def combined(self) -> list[StageForecast]:
        return [each for each in self.forecasts if each.model == COMBINED]

    @property
    def next_stage(self) -> StageForecast | None:
        stage = self.wall.next_stage
        return next((each for each in self.combined if stage and each.stage == stage.name), None)
