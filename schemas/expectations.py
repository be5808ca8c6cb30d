"""What is expected of each instrument, and how its readings compare."""

from datetime import datetime
from enum import Enum
from typing import TYPE_CHECKING, Literal

from pydantic import InstanceOf

from pitwatch.schemas.reasons import Why
from pitwatch.schemas.summary import Record
from pitwatch.schemas.watch import ReasonCode, Table
from pitwatch.wording.text import Text


class Check(Enum):
    """The kinds of expectation, each with its name for the reader. The code is the name in lower case."""

    ACCELERATION = Text("no acceleration")
    SLOWING = Text("slowing at rest")
    FORECAST = Text("movement within the forecast")
    SCALE = Text("movement of the size that the design gives")
    LOAD = Text("support forces near the design's")
    HOLDING = Text("steady support forces at rest")
    AGREEMENT = Text("agreement between instruments")
    WATER = Text("water no higher than designed")
    UPLIFT = Text("head within the limit for uplift")
    STRENGTH = Text("strength")
    LIVE = Text("readings that are not frozen")

    @property
    def code(self) -> str:
        return self.name.lower()


if TYPE_CHECKING:
    CheckCode = str
else:
    CheckCode = Literal[*(check.code for check in Check)]


class Expectation(Record):
    """What was expected of each instrument in use, from the readings alone, and whether they meet that."""

    table = "instrument_expectations"
    instrument: str
    """The instrument's name; for a member that has none, that of the support or the wall."""
    wall: str | None
    """Its wall."""
    check: CheckCode
    """What was expected."""
    outcome: Literal["as_expected", "unexpected", "not_checked"]
    """How the readings compare."""
    code: ReasonCode | None = None
    """The reason that an unexpected outcome gives, as in `reasons`."""
    message: InstanceOf[Text]
    """What was seen beside what was expected, or why it was not checked."""


class Subject:
    """Something of which expectations are stated."""

    name: str

    @property
    def wall_name(self) -> str | None:
        raise NotImplementedError

    def as_expected(self, check: Check, message: Text) -> Expectation:
        return Expectation(
            instrument=self.name,
            wall=self.wall_name,
            check=check.code,
            outcome="as_expected",
            message=message,
        )

    def not_checked(self, check: Check, message: Text) -> Expectation:
        return self.as_expected(check, message).model_copy(update={"outcome": "not_checked"})

    def unexpected(self, check: Check, why: Why, message: Text) -> Expectation:
        return self.as_expected(check, message).model_copy(update={"outcome": "unexpected", "code": why.code})


class State(Record):
    """Each instrument's present state, by the statistical model of its series.

    Values are in the unit of its table, and rates are per day. A profile is taken where it is greatest.
    """

    table = "instrument_states"
    readings: Table
    """The table that holds its readings."""
    instrument: str
    """The instrument's name."""
    first_time: datetime
    """Its first reading."""
    last_time: datetime
    """Its last reading."""
    at_rest: bool
    """Whether the work beside it is known to be at rest."""
    level: float
    """Its present value, without tides, temperature and scatter."""
    level_sd: float
    """The standard deviation of that value."""
    peak: float
    """Its greatest value so far, leaving out spikes."""
    rate: float | None = None
    """Its present rate; empty with fewer than three readings."""
    rate_sd: float | None = None
    """The standard deviation of that rate."""
    acceleration: float | None = None
    """The change of that rate per day; 0 if a steady rate fits as well."""
    acceleration_sd: float | None = None
    """The standard deviation of that acceleration."""
    noise_sd: float
    """The scatter of one reading."""
    drift_sd: float
    """The standard deviation of one day's drift."""
    resolution: float
    """The step in which it reads; 0 if that is too fine to show."""
    datum: str | None = None
    """For a water level, whether it is an `elevation` or a `depth`."""
