"""Every reason why something may not be green: its code, the status that it calls for, and what to do."""

from dataclasses import dataclass
from enum import Enum

from pitwatch.schemas.instruments.kinds import STALE
from pitwatch.schemas.summary import ActiveAlarm, Status
from pitwatch.wording.text import Text

# The probabilities from which exceeding a limit is mentioned, calls for a review, and is expected.
POSSIBLE, NOTABLE_AT_NEXT_STAGE, LIKELY = 0.05, 0.25, 0.5

STOP = Text("Stop excavating, keep people clear, and have the engineer review it now.")
REDESIGN = Text("Stop excavating until the design has been revised.")
REVIEW = Text("Have the designer review it before the next excavation stage.")
READ_AGAIN = Text("Read it again, or give its `retired` date if it is no longer in use.")
RERUN = Text("Correct the failed step and run again. Until then, judge it by hand.")
INVESTIGATE = Text(
    "Find the cause, and have the designer review it. If site work explains it, give the stage's "
    "`left` date or an entry in `diary`."
)
DATE_THE_STAGE = Text(
    "If that stage has been reached, give its `reached` date. If its excavation has only begun, give the "
    "`left` date of the stage before it."
)


class Why(Enum):
    """The kinds of reason. Within one status, they rank in this order. The code is the name in lower case."""

    ACCELERATING = "red", "the movement is accelerating", STOP
    SUPPORT_LOSS = "red", "a support has shed its load", STOP
    ALARM = "red", "any other alarm is active", STOP
    UPLIFT = (
        "red",
        "an aquifer's head exceeds the limit that the uplift check gives",
        Text(
            "Stop excavating, and check the pumps and relief wells now. Be ready to flood or load the floor."
        ),
    )
    FAILURE = "red", "a failure is more likely than not", REDESIGN
    SPEEDING_UP = (
        "amber",
        "the movement is speeding up, and excavation may be the cause",
        Text(
            "If nothing is being excavated beside it, this is a sign of failure: keep people clear, and call "
            "the engineer."
        ),
    )
    SHEDDING = (
        "amber",
        "a support has lost part of its load, or keeps gaining, with no known cause",
        Text("Inspect the support and its connections before the next excavation stage."),
    )
    NOT_SLOWING = (
        "amber",
        "the movement is not slowing while the work rests",
        INVESTIGATE,
    )
    HIGH_WATER = (
        "amber",
        "the water stands higher than the design assumes",
        Text(
            "Check the pumps, the wells and any leaking main, and have the designer review the water level."
        ),
    )
    TOP_DISAGREES = (
        "amber",
        "the surveyed top has moved more than the inclinometer shows",
        Text(
            "They disagree, so the toe may be moving. Check both, correct the inclinometer with `tops` under "
            "`files`, and have the designer review the toe."
        ),
    )
    GROUND_LOSS = (
        "amber",
        "the ground has settled far more than the wall's movement explains",
        Text("Look for a leak, a loss of ground or a fall of the water level behind the wall."),
    )
    LEANING_BACK = (
        "amber",
        "an inclinometer reads as leaning back, as it does when the toe moves in",
        Text("Survey the wall's head, and have the designer review the toe before excavating further."),
    )
    REMOVED_EARLY = (
        "amber",
        "a support lost its load, and the stage that removes it has no date",
        Text("If it was taken out as planned, date that stage. If not, stop excavating and inspect it."),
    )
    NEAR_LIMIT = (
        "amber",
        "a reading is at its amber level, or days from its limit",
        Text("Read it more often, and review it before the next excavation stage."),
    )
    BUILDING = (
        "amber",
        "a building is forecast to exceed its limit",
        Text("Survey the building, and have the designer review its protection before excavating further."),
    )
    AQUIFER = (
        "amber",
        "the floor may lift, and no aquifer is given",
        Text("Find the head in the sand, and give it under `aquifer`, before the next excavation stage."),
    )
    RECENT_BREACH = "amber", "an alarm has ended, and nobody has acknowledged it", REVIEW
    STEP = "amber", "it moved suddenly while the work rested, and raised no alarm", INVESTIGATE
    BEYOND_FORECAST = (
        "amber",
        "the wall has moved more than was forecast, or far more than was designed",
        REVIEW,
    )
    OVERLOADED = "amber", "a support carries far more than the design asks of it", REVIEW
    PRESSURE = (
        "amber",
        "a face's pressure is outside its window, or there is no window",
        Text("Have the designer review the support pressure before the next advance."),
    )
    FORECAST = "amber", "a limit is forecast to be exceeded", REVIEW
    CHECK = "amber", "a design check is not satisfied", REVIEW
    TOE = (
        "amber",
        "the wall's toe has moved",
        Text(
            "Have the designer review the toe before the next excavation stage. If the movement is accepted, "
            "raise `toe_limit_mm`."
        ),
    )
    ALARMS_UNCHECKED = "unknown", "the alarm check failed", RERUN
    FAILED = "unknown", "a calculation failed", RERUN
    UNREAD = (
        "unknown",
        "a monitoring file could not be read in full",
        Text("Correct them as `pitwatch check` says, or set `ignore: true` for them under `files`."),
    )
    UNITS = (
        "unknown",
        "a value in project.yaml looks a thousand times too large or too small",
        Text("Check its unit, and correct it in project.yaml."),
    )
    GAUGE_DROP = (
        "unknown",
        "a support's force fell, and nothing else responded",
        Text("Inspect the support. If only the instrument has failed, repair it or give its `retired` date."),
    )
    LOADED_EARLY = "unknown", "a support carries load before the stage that installs it", DATE_THE_STAGE
    LOADED_LATE = (
        "unknown",
        "a support carries load after the stage that removes it",
        Text("Check that stage's date, and the instrument's name."),
    )
    DUG_ON = "unknown", "the deflection has grown as if the next stage had been excavated", DATE_THE_STAGE
    OUTWARD = (
        "unknown",
        "an inclinometer has only ever moved away from the pit",
        Text("Survey the wall's head. If the sign is reversed, say so under `files`."),
    )
    SHORT_TUBE = (
        "unknown",
        "an inclinometer ends above the wall's toe",
        Text("Survey the top of the casing and correct its readings, or use a casing that reaches the toe."),
    )
    SUCCESSOR = (
        "unknown",
        "a new instrument may carry on the movement of a retired one",
        Text(
            "If it does, set `replaces` for it under `alarms.instruments`. If not, add a `diary` entry of "
            "kind `checked` for it."
        ),
    )
    IMPLAUSIBLE = (
        "unknown",
        "an instrument reads far less than the design or its neighbours",
        Text(
            "Check its unit, its sign and its installation. If it is right, add a `diary` entry of kind "
            "`checked` for it."
        ),
    )
    FROZEN = (
        "unknown",
        "an instrument repeats exactly the same reading",
        Text("Check that it works and is really read, or give its `retired` date."),
    )
    NO_READINGS = (
        "unknown",
        "there are no readings",
        Text("Add its readings, or take it off the wall in project.yaml."),
    )
    STALE = "unknown", "the last reading is too old", READ_AGAIN
    UNTRUSTED = "unknown", "a result that green would rest on cannot be trusted", REVIEW
    UNWATCHED = (
        "unknown",
        "an instrument has no limit",
        Text("Set one under `alarms`, or give its support's capacity."),
    )

    def __init__(self, status: Status, meaning: str, action: Text) -> None:
        self.status, self.meaning, self.action = status, meaning, action

    @property
    def code(self) -> str:
        return self.name.lower()

    def of(
        self, subject: str, finding: Text, action: Text | None = None, wall: str | None = None
    ) -> "Reason":
        """A reason of this kind. Give `action` where the usual one does not fit."""
        return Reason(self, self.status, subject, finding, action or self.action, wall)


WHY = {why.code: why for why in Why}
FAILED = Text("one of its calculations failed.")


@dataclass(frozen=True)
class Reason:
    """Why one instrument, wall or face is not green. It is put into a language only when it is shown."""

    why: Why
    status: Status
    subject: str
    """Empty for the whole project."""
    finding: Text
    """A sentence that follows the subject's name, with the values that were found."""
    action: Text
    wall: str | None = None
    """The wall that an instrument is on."""
    alarm_id: str | None = None


def action_for(alarm: ActiveAlarm) -> Text:
    """What to do about an alarm, for the report and the notification alike."""
    return Text.verbatim(alarm.action) if alarm.action else READ_AGAIN if alarm.rule == STALE.code else STOP
