"""`summary.json`: what a run found, for people in a hurry and for other programs. Imports no pandas."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

SUMMARY_FORMAT = 1


class Record(BaseModel):
    """A frozen block of the summary. The docstring under each key is its entry in the reference."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class ActiveAlarm(Record):
    """An alarm that nothing has ended."""

    id: str
    """The same in every run for as long as this episode lasts."""
    instrument: str
    wall: str | None = None
    rule: str
    since: datetime
    value: float
    """The latest value in breach."""
    limit: float
    unit: str
    unconfirmed: bool = False
    """The instrument has since failed or gone silent."""
    message: str


class NextDig(Record):
    """The combined forecast of a wall's next stage. An empty percentile means no equilibrium."""

    stage: str
    dig_to_m: float
    p05_mm: float | None
    p50_mm: float | None
    p95_mm: float | None
    limit_mm: float
    exceed_probability: float | None
    message: str


class WallSummary(Record):
    """One wall."""

    name: str
    grade: int | None = None
    """1 to 4: the worse of the total and the worst event, over the current stage and those to come."""
    design_grade: int | None = None
    """The same before monitoring."""
    stage: str | None = None
    """The stage that sets the grade."""
    event: str | None = None
    """The event that sets the grade, or `total`."""
    why: str = ""
    next_dig: NextDig | None = None


class FaceSummary(Record):
    """One tunnel face."""

    name: str
    message: str


class Summary(Record):
    """Sentences are in the project's language."""

    format: Literal[1] = 1
    project: str
    language: Literal["en", "zh"] = "en"
    run: str = ""
    """The run's identity in the audit trail."""
    as_of: date | None = None
    last_reading: datetime | None = None
    headlines: list[str] = []
    """The first screen as plain sentences, the most urgent first."""
    alarm_state: Literal["active", "clear", "unwatched", "unknown"] = "unknown"
    """`unwatched`: no instrument has both readings and a limit. `unknown`: the check failed."""
    alarms: list[ActiveAlarm] = []
    """Active alarms. If the check failed, those of the previous run, marked unconfirmed."""
    unwatched: list[str] = []
    """Instruments that no limit watches."""
    grade: int | None = None
    """The worst wall's grade; empty if none was graded."""
    why: str = ""
    walls: list[WallSummary] = []
    faces: list[FaceSummary] = []
    frost_grade: int | None = None
    """The worst sample's frost-heave grade, 1 to 5."""
    changes: list[str] = []
    """What changed since the previous run."""
    failed_stages: list[str] = []
    untrusted: list[str] = []
    """Results that cannot be trusted, and why."""
