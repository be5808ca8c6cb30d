"""Ranks the reasons. Each instrument, wall and face, and the project, takes the status of its first."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from pitwatch.assessment.alarms import reason_for, unread
from pitwatch.schemas import summary
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.reasons import FAILED, WHY, Reason, Why
from pitwatch.schemas.summary import STATUSES, ActiveAlarm
from pitwatch.schemas.watch import Watch
from pitwatch.wording.text import Text

Kind = Literal["project", "wall", "face", "instrument"]
Subject = tuple[Kind, str]
Ranked = tuple[Kind, summary.Reason]
CARRY_ON = Text("Carry on as planned, and keep reading the instruments.")
GO_AHEAD = Text("Go ahead as designed, and monitor the work. There are no readings yet.")
UNGRADED = 5


@dataclass(frozen=True)
class WallVerdict:
    table = "wall_verdicts"
    wall: str
    grade: int | None
    why: str
    shortfall: str | None
    in_alarm: bool
    greatest_chance: float


@dataclass(frozen=True)
class Site:
    project: Project
    watches: Sequence[Watch] = ()
    judged: Collection[Subject] = ()
    """The walls and faces that have a verdict."""
    are_alarms_checked: bool = True
    unreported_alarms: Sequence[ActiveAlarm] = ()
    """The active alarms, if the instruments' own verdict failed."""
    unread_files: Sequence[str] = ()


def site_reasons(site: Site) -> Iterator[tuple[Kind, Reason]]:
    """What no other verdict can say of itself."""
    project = site.project
    subjects: list[Subject] = [("wall", each.name) for each in project.walls]
    subjects += [("face", each.name) for each in project.tunnel_faces]
    for kind, name in subjects:
        if (kind, name) not in site.judged:
            yield kind, Why.FAILED.of(name, FAILED)
    if not site.are_alarms_checked:
        yield "project", Why.ALARMS_UNCHECKED.of("", Text("The readings could not be checked for alarms."))
    for alarm in site.unreported_alarms:
        yield "instrument", reason_for(alarm)
    if site.unread_files:
        yield "project", Why.UNREAD.of("", unread(site.unread_files))
    elif not subjects and not site.watches:
        action = Text("Add a wall or a face to project.yaml, or readings to monitoring/.")
        yield (
            "project",
            Why.NO_READINGS.of("", Text("There is no wall, face or instrument to judge."), action),
        )


def ranked(reasons: Iterable[Ranked]) -> list[Ranked]:
    """The most urgent first. Instruments keep the order in which their rules gave them."""

    def urgency(pair: Ranked) -> tuple[int, int, str]:
        kind, reason = pair
        return (
            STATUSES.index(reason.status),
            list(WHY).index(reason.code),
            reason.subject * (kind != "instrument"),
        )

    return sorted(reasons, key=urgency)


def reasons_by_subject(
    site: Site, reasons: Sequence[Ranked], walls: Iterable[WallVerdict]
) -> Mapping[Subject, list[int]]:
    """The places in `reasons` that bear on each subject, with the most urgent subject first.

    A wall takes the reasons of its instruments, and the project takes them all.
    """
    own: dict[Subject, list[int]] = {}
    for place, (kind, reason) in enumerate(reasons):
        own.setdefault((kind, reason.subject), []).append(place)
    unchecked = [
        place for place, (_, reason) in enumerate(reasons) if reason.code == Why.ALARMS_UNCHECKED.code
    ]
    found: dict[Subject, list[int]] = {("project", ""): list(range(len(reasons)))}
    for wall in site.project.walls:
        of_instruments = (
            place for name in wall.instrument_names for place in own.get(("instrument", name), ())
        )
        found["wall", wall.name] = sorted({*unchecked, *own.get(("wall", wall.name), ()), *of_instruments})
    found |= {("face", face.name): own.get(("face", face.name), []) for face in site.project.tunnel_faces}
    found |= {("instrument", each.instrument): [] for each in site.watches if each.in_use}
    found |= {subject: places for subject, places in own.items() if subject[0] == "instrument"}
    grades = {each.wall: each.grade or UNGRADED for each in walls}
    order = sorted(
        found, key=lambda each: (min(found[each], default=len(reasons)), -grades.get(each[1], 0), each[1])
    )
    return {subject: found[subject] for subject in order}


def action_when_green(site: Site) -> Text:
    return CARRY_ON if any(each.last_time for each in site.watches) else GO_AHEAD


def worst_wall(site: Site, walls: Sequence[WallVerdict]) -> WallVerdict | None:
    """A wall with no verdict may be the worst, so it leaves the project without a grade."""
    if not 0 < len(walls) == len(site.project.walls):
        return None
    return max(
        sorted(walls, key=lambda each: each.wall),
        key=lambda each: (
            each.grade or UNGRADED,
            each.shortfall == "fails",
            each.in_alarm,
            each.greatest_chance,
        ),
    )
