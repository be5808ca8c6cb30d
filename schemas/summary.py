"""`summary.json`: what a run found, for people in a hurry and for other programs. Imports no pandas."""

from datetime import date, datetime
from typing import ClassVar, Literal, get_args

from pydantic import BaseModel, ConfigDict

Status = Literal["red", "amber", "unknown", "green"]
STATUSES: tuple[Status, ...] = get_args(Status)
"""The worst first."""


class Record(BaseModel):
    """A frozen block of the summary, or a row of a table. Each key's docstring is its reference entry."""

    table: ClassVar[str]
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class Reason(Record):
    """Why something is not green."""

    status: Status
    """The status that it calls for."""
    code: str
    """What sort of reason it is, as in the `reasons` table."""
    subject: str
    """The instrument, wall or face; empty for the whole project."""
    wall: str | None = None
    """The wall that it bears on."""
    message: str
    """What was found."""
    action: str
    """What to do, or what would settle it: the monitoring plan's own words, if it has any."""
    alarm_id: str | None = None
    """For a recent breach, what `pitwatch ack` takes."""


class Judged(Record):
    status: Status = "unknown"
    """`red`: stop and act. `amber`: review before the next stage. `unknown`: green is not proven."""
    instruction: str = ""
    """The first reason's action."""
    basis: str = ""
    """What a green status rests on, and what was not checked; empty for any other status."""
    reasons: list[Reason] = []
    """The most urgent first."""


class InstrumentSummary(Judged):
    """One instrument that is in use."""

    name: str
    """Its name."""


class ActiveAlarm(Record):
    """An alarm that nothing has ended."""

    table = "active_alarms"
    id: str
    """The same in every run for as long as this episode lasts."""
    instrument: str
    """The instrument's name."""
    wall: str | None = None
    """Its wall."""
    rule: str
    """As in the `alarms` table."""
    since: datetime
    """The first reading in breach."""
    last_breach: datetime | None = None
    """The latest reading in breach."""
    value: float
    """The latest value in breach."""
    limit: float
    """The limit that it exceeded."""
    unit: str
    """Unit of the value and the limit."""
    depth_m: float | None = None
    """Depth of the breach on an inclinometer."""
    negative: bool = False
    """The movement was outward or the change downward, or the force was tension."""
    unconfirmed: bool = False
    """The instrument has since failed or gone silent."""
    action: str | None = None
    """What the monitoring plan says to do."""
    message: str = ""
    """The same in words."""


class NextDig(Record):
    """The combined forecast of a wall's next stage. An empty percentile means no equilibrium."""

    stage: str
    """The stage's name."""
    dig_to_m: float
    """Its excavation depth."""
    p05_mm: float | None
    """Greatest deflection: 5% point."""
    p50_mm: float | None
    """Greatest deflection: median."""
    p95_mm: float | None
    """Greatest deflection: 95% point."""
    limit_mm: float
    """The wall's deflection limit."""
    exceed_probability: float | None
    """The probability of exceeding it; empty, with every percentile, if no forecast could be made."""
    message: str
    """The same in words."""


class Glance(Record):
    """The figures of a row on the first screen. Each is empty where there is no such reading."""

    stage: str | None = None
    """The stage that has been reached."""
    instrument: str | None = None
    """The inclinometer or point that is nearest its limit."""
    movement_mm: float | None = None
    """Its latest movement."""
    limit_mm: float | None = None
    """Its limit."""
    rate_mm_day: float | None = None
    """Its present rate; 0 if that is within the noise."""
    days_to_limit: float | None = None
    """At that rate."""
    history_mm: list[float] = []
    """Its movement at even steps through its last 60 days."""
    support: str | None = None
    """The instrumented support that is nearest its limit."""
    support_kn: float | None = None
    """Its latest force."""
    support_limit_kn: float | None = None
    """The force that raises its alarm."""


class WallSummary(Judged):
    """One wall."""

    name: str
    """Its name."""
    grade: int | None = None
    """1 to 4: the worse of the total and the worst event, over the current stage and those to come."""
    design_grade: int | None = None
    """The same before monitoring."""
    total_risk: float | None = None
    """The weighted risk of the five events of Cao et al. (2012), at the worst of those stages."""
    total_grade: int | None = None
    """The grade of that weighted risk."""
    stage: str | None = None
    """The stage that sets the grade."""
    event: str | None = None
    """The event that sets the grade, or `total`."""
    shortfall: str | None = None
    """What the risk matrix does not show, as in `wall_grades`."""
    why: str = ""
    """The grade and its reason in words, or why there is none."""
    next_dig: NextDig | None = None
    """Empty once every stage has been reached."""
    glance: Glance = Glance()
    """Its latest readings."""


class FaceSummary(Judged):
    """One tunnel face."""

    name: str
    """Its name."""
    window: Literal["open", "none", "unknown"] = "unknown"
    """Whether some pressure meets the highest target beta, as in `face_window`."""
    low_kpa: float | None = None
    """The least pressure that meets it against collapse, and holds the water back."""
    high_kpa: float | None = None
    """The greatest that meets it against blow-out, and does not lift the cover."""
    applied: Literal["below", "inside", "above"] | None = None
    """Where the applied pressure lies against that window."""
    message: str
    """The same in words."""


class Summary(Judged):
    """Sentences are in the project's language."""

    format: Literal[1] = 1
    """Version of the file's format."""
    project: str
    """The project's name."""
    language: Literal["en", "zh"] = "en"
    """The language of the sentences."""
    run: str = ""
    """The run's identity in the audit trail."""
    previous_run: str | None = None
    """The run that `changes` compares it with."""
    as_of: date | None = None
    """The `--as-of` day."""
    last_reading: datetime | None = None
    """The newest reading of any instrument."""
    headlines: list[str] = []
    """The first screen as plain sentences, the most urgent first."""
    alarm_state: Literal["active", "clear", "unwatched", "unknown"] = "unknown"
    """`unwatched`: no instrument has both readings and a limit. `unknown`: the check failed."""
    alarms: list[ActiveAlarm] = []
    """Active alarms. If the check failed, those of the previous run, marked unconfirmed."""
    unwatched: list[str] = []
    """Instruments that no limit watches."""
    silent: list[str] = []
    """Instruments in use that were already stale, or had no usable reading, on the day of the newest."""
    grade: int | None = None
    """The worst wall's grade; empty if there is no wall, or if any could not be graded."""
    why: str = ""
    """That wall's `why`."""
    walls: list[WallSummary] = []
    """Every wall, in the project's order."""
    faces: list[FaceSummary] = []
    """Every tunnel face."""
    instruments: list[InstrumentSummary] = []
    """Every instrument, the most urgent first."""
    loose_instruments: list[Glance] = []
    """The inclinometers and points that are on no wall, the nearest its limit first."""
    frost_grade: int | None = None
    """The worst sample's frost-heave grade, 1 to 5."""
    changes: list[str] = []
    """What changed since the previous run."""
    failed_stages: list[str] = []
    """Stages that failed, or that a failure kept from running."""
    untrusted: list[str] = []
    """Results that cannot be trusted, and why."""
