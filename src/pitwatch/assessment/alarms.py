"""The alarms that are active, what to do about each, and how far the answer reaches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from pitwatch.assessment.instruments import Key
from pitwatch.schemas.instruments.kinds import (
    ACCELERATING,
    RULES,
    STALE,
    SUPPORT_LOADS,
    SUPPORT_LOSS,
    WATCHED,
)
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.reasons import WHY, Reason, Why, action_for
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.watch import Episode, Runaway, Watch
from pitwatch.wording.formats import beside_limit
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text, sentences

STALE_DAYS = {"excavation": 5, "rest": 5, "otherwise": 14}
# A pit counts as being excavated for this long after its last stage.
SETTLING_DAYS = 28
State = Literal["active", "clear", "unwatched", "unknown"]


def standing_alarms(episodes: Iterable[Episode], watches: Iterable[Watch]) -> list[ActiveAlarm]:
    actions = {(each.instrument, each.rule): each.red_action for each in watches}
    return [
        ActiveAlarm(
            **each.model_dump(),
            since=each.started,
            value=each.last_value,
            unconfirmed=each.status == "unconfirmed",
            action=actions.get((each.instrument, each.rule)),
        )
        for each in episodes
        if each.active
    ]


def lost_alarms(
    earlier: Iterable[ActiveAlarm],
    found: Iterable[ActiveAlarm],
    watches: Sequence[Watch],
    read: Mapping[Key, datetime],
) -> list[ActiveAlarm]:
    """The earlier alarms whose readings went with a broken or missing file, which must not end them.

    `read` has the time of each instrument's last reading, whether or not it was usable.
    """

    def is_judged_since(alarm: ActiveAlarm) -> bool:
        tables = [table for table, kind in WATCHED.items() if RULES[alarm.rule] in kind.rules] or WATCHED
        times = [
            each.last_time
            for each in watches
            if each.instrument == alarm.instrument and each.readings in tables
        ]
        if alarm.rule == SUPPORT_LOSS.code:
            times = [read.get((SUPPORT_LOADS.table, alarm.instrument))]
        return any(time >= (alarm.last_breach or alarm.since) for time in times if time)

    standing = {(alarm.instrument, alarm.rule) for alarm in found}
    return [
        alarm
        for alarm in earlier
        if (alarm.instrument, alarm.rule) not in standing
        and alarm.rule != STALE.code
        and not is_judged_since(alarm)
    ]


def is_sign_of_failure(alarm: ActiveAlarm) -> bool:
    return RULES[alarm.rule].measure == "sign"


def urgency(alarm: ActiveAlarm) -> tuple[bool, bool, bool, float]:
    """Sorts the most urgent first. A level has an arbitrary datum, so its excess is counted in metres."""
    excess = abs(alarm.value - alarm.limit) / (1 if RULES[alarm.rule].is_level else alarm.limit)
    return not is_sign_of_failure(alarm), alarm.rule == STALE.code, alarm.unconfirmed, -excess


def reason_for(alarm: ActiveAlarm, runaways: Iterable[Runaway] = ()) -> Reason:
    rule = RULES[alarm.rule]
    direction = rule.negative if alarm.negative else None
    depth = None if alarm.depth_m is None else Text(" at {depth_m:g} m depth", depth_m=alarm.depth_m)
    if rule is ACCELERATING:
        runaway = next((each for each in runaways if each.instrument == alarm.instrument), None)
        moving = Text(
            "it is accelerating, and now moves {speed:.1f} mm a day{depth}.",
            speed=alarm.value,
            depth=depth or "",
        )
        finding = sentences(moving, _failure_date(runaway) if runaway else None)
    elif rule is SUPPORT_LOSS:
        finding = Text(
            "its support has shed its load since {since:day}, down to {force:,.0f} kN, and the wall or its "
            "other supports have responded.",
            since=alarm.since,
            force=alarm.value,
        )
    else:
        finding = Text(
            "{rule} is {value} {unit}{direction}{depth}, and has exceeded its limit of {limit:given} "
            "{unit} since {since:day}.",
            rule=rule.name,
            value=beside_limit(alarm.value, alarm.limit),
            unit=TERMS.get(alarm.unit, alarm.unit),
            direction=direction or "",
            depth=depth or "",
            limit=alarm.limit,
            since=alarm.since,
        )
    if alarm.unconfirmed:
        finding = sentences(
            finding,
            Text("That was on {last:day}, and no later reading confirms or ends it.", last=alarm.last_breach),
        )
    why = WHY[alarm.rule] if is_sign_of_failure(alarm) else Why.ALARM
    return why.of(alarm.instrument, finding, action_for(alarm), alarm.wall)


def _failure_date(runaway: Runaway) -> Text:
    return Text(
        "The inverse-velocity method predicts failure on {day:day} ({earliest:day} to {latest:day}).",
        day=runaway.likeliest,
        earliest=runaway.earliest,
        latest=runaway.latest,
    )


def past_breach(episode: Episode) -> Text:
    return Text(
        "it was in alarm on {day:day} ({rule}: {value} {unit}), and is no longer.",
        day=episode.last_breach,
        rule=RULES[episode.rule].name,
        value=beside_limit(episode.worst_value, episode.limit),
        unit=TERMS.get(episode.unit, episode.unit),
    )


def recently_ended(episodes: Iterable[Episode], watches: Iterable[Watch], days: float) -> list[Episode]:
    """Recent is counted from the newest reading, so that silence does not age a breach."""
    newest = max((each.last_time for each in watches if each.last_time), default=None)
    return [
        each
        for each in episodes
        if newest and each.ended and (newest - each.ended).total_seconds() <= 86400 * days
    ]


def unwatched(watches: Iterable[Watch], walls: Iterable[Wall]) -> list[str]:
    """The instruments with no limit. An aquifer's piezometers take theirs from the uplift check."""
    tapped = {name for wall in walls if wall.aquifer for name in wall.aquifer.piezometers}
    return list(
        dict.fromkeys(
            each.instrument for each in watches if each.has_no_limit and each.instrument not in tapped
        )
    )


def _phase(wall: Wall | None, day: date) -> str:
    """The field of `ReadingIntervals` that applies on that day."""
    if not (wall and wall.stages_done) or (day - (wall.stages[-1].reached or day)).days > SETTLING_DAYS:
        return "otherwise"
    left = wall.stages[wall.stages_done - 1].left
    is_resting = day <= left if left else any(stage.left for stage in wall.stages)
    return "rest" if is_resting or not wall.next_stage else "excavation"


def stale_instruments(watches: Sequence[Watch], project: Project, day: date) -> set[Key]:
    """The instruments in use whose last usable reading is too old on that day."""
    walls, alarms = {wall.name: wall for wall in project.walls}, project.alarms
    own_days = {each.instrument: each.limit for each in watches if each.rule == STALE.code}

    def allowed_days(watch: Watch) -> float:
        phase, plans = (
            _phase(walls.get(watch.wall or ""), day),
            (alarms.instruments.get(watch.instrument), alarms),
        )
        planned = (getattr(each.reading_intervals, phase) for each in plans if each)
        return next(filter(None, (*planned, own_days.get(watch.instrument))), STALE_DAYS[phase])

    # A building or a tilt is read through its points, which are named if they are overdue.
    structures = project.structure_names
    watches = [each for each in watches if each.instrument not in structures]
    midnight = datetime(day.year, day.month, day.day)
    return {
        each.key
        for each in watches
        if each.in_use and each.last_time and (midnight - each.last_time).days > allowed_days(each)
    }


@dataclass(frozen=True)
class Coverage:
    """What the alarm check could and could not see."""

    watches: Sequence[Watch]
    project: Project
    newest: datetime | None
    unread_files: Sequence[str]
    is_checked: bool = True
    has_every_table: bool = True

    @property
    def silent(self) -> list[str]:
        """Instruments whose lack of an alarm means nothing, because they were not read with the rest."""
        if not self.newest:
            return []
        stale = {name for _, name in stale_instruments(self.watches, self.project, self.newest.date())}
        in_use = (each for each in self.watches if each.in_use)
        return list(
            dict.fromkeys(
                each.instrument for each in in_use if not each.last_time or each.instrument in stale
            )
        )

    @property
    def unwatched(self) -> list[str]:
        return unwatched(self.watches, self.project.walls)

    def state(self, alarms: Sequence[ActiveAlarm]) -> tuple[State, Text]:
        if not self.is_checked or not (alarms or self.has_every_table):
            failed = Text("The alarm check failed, so alarms are UNKNOWN. Check the readings by hand.")
            left = Text("Alarms that the last check left active: {count:,}.", count=len(alarms))
            return "unknown", sentences(failed, left if alarms else None)
        if alarms:
            return "active", Text(
                "ALARM at {names:listed}: {count:,} active, on readings up to {day:day}.",
                names=[alarm.instrument for alarm in alarms],
                count=len(alarms),
                day=self.newest,
            )
        if any(each.limit is not None and each.last_value is not None for each in self.watches):
            return "clear", Text("No alarm is active, on readings up to {day:day}.", day=self.newest)
        if self.newest:
            return "unwatched", Text(
                "No alarm can be raised: no instrument has both usable readings and a limit."
            )
        return "unwatched", Text("There are no readings, so no alarm can be raised.")

    def gaps(self, day: date | None) -> Text:
        age_days = (day - self.newest.date()).days if day and self.newest else 0
        parts = [
            (
                age_days > STALE_DAYS["excavation"],
                Text("The newest reading is {days:,} days old.", days=age_days),
            ),
            (self.unread_files, unread(self.unread_files)),
            (self.silent, Text("There is no recent usable reading from {names:listed}.", names=self.silent)),
            (self.unwatched, Text("No limit is set for {names:listed}.", names=self.unwatched)),
        ]
        return sentences(*(text for applies, text in parts if applies))


def unread(files: Sequence[str]) -> Text:
    return Text("These files could not be read in full: {names:listed}.", names=files)
