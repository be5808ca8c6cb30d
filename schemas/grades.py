"""The risk of each failure, and a wall's grade. Each record is a row of `risk` or of `wall_grades`."""

from typing import Annotated, Literal, get_args

from pydantic import Field, InstanceOf

from pitwatch.schemas.project.walls import AnchorEvent, Event
from pitwatch.schemas.summary import Record
from pitwatch.wording.text import Text

StructuralEvent = Literal["support", "bending", AnchorEvent]
Shortfall = Literal["fails", "unknown", "factor", "beta"]
STRUCTURAL_EVENTS: tuple[str, ...] = get_args(StructuralEvent)
SHORTFALLS: tuple[Shortfall, ...] = get_args(Shortfall)
"""The worst first."""
GradedEvent = Literal[Event, StructuralEvent, "total"]
Score = Annotated[float, Field(ge=1, le=5)]
RiskValue = Annotated[float, Field(ge=1, le=25)]
Grade = Annotated[int, Field(ge=1, le=4)]


class Risk(Record):
    """The risk of each event at each stage, and the weighted risk of the stage, after monitoring."""

    wall: str
    """The wall's name."""
    stage: str
    """The excavation stage."""
    event: GradedEvent
    """The failure, or `total` for the weighted risk."""
    weight: float = Field(ge=0, le=1)
    """The event's weight; 1 for the total, and 0 for an event that Cao et al. (2012) do not weight."""
    probability_score: Score
    """From 1 to 5; for the total, the weighted mean."""
    consequence: Score
    """From 1 to 5; for the total, the weighted mean."""
    risk: RiskValue
    """The probability score times the consequence; for the total, the weighted sum."""
    grade: Grade
    """1 up to a risk of 4, 2 up to 9, 3 up to 15, and 4 above that or if pf is 0.9 or more."""
    shortfall: Shortfall | None = None
    """What the matrix does not show. `fails`: the best estimate of the factor of safety is below 1, pf is
    above 0.5, or no equilibrium is found. `unknown`: no probability could be computed. `factor`: the factor
    is below the required one. `beta`: beta is below its target, or a member has a pf above 0.1."""
    pf: float | None = Field(None, ge=0, le=1)
    """The event's probability."""
    why: InstanceOf[Text] | None = None
    """The shortfall in words."""


class WallGrade(Record):
    """Each wall's grade after monitoring, over the current stage and those to come."""

    wall: str
    """The wall's name."""
    grade: Grade
    """The grade of the worst event; at least 2 if any check has a shortfall."""
    stage: str
    """The stage that sets it."""
    event: GradedEvent
    """The event that sets it."""
    risk: RiskValue
    """That event's risk."""
    total_risk: RiskValue
    """The greatest weighted risk of a stage."""
    total_grade: Grade
    """The grade of that weighted risk."""
    shortfall: Shortfall | None = None
    """The worst shortfall, as in `risk`."""
    why: InstanceOf[Text]
    """The reason for the grade."""
    decision: InstanceOf[Text]
    """What to do."""
