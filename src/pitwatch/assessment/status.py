"""Ranks the reasons. Each instrument, wall and face, and the project, takes the status of its first."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from pitwatch.assessment.alarms import reason_for, unread
from pitwatch.assessment.basis import basis_of
from pitwatch.assessment.plausibility import unit_questions
from pitwatch.schemas import summary
from pitwatch.schemas.expectations import Expectation
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.reasons import FAILED, WHY, Reason, Why
from pitwatch.schemas.summary import STATUSES, ActiveAlarm
from pitwatch.schemas.watch import Watch
from pitwatch.wording.formats import listed
from pitwatch.wording.text import Text, sentences

Kind = Literal["project", "wall", "face", "instrument"]
Subject = tuple[Kind, str]
Ranked = tuple[Kind, summary.Reason]
CARRY_ON = Text("Carry on as planned, and keep reading the instruments.")
GO_AHEAD = Text("Go ahead as designed, and monitor the work. There are no readings yet.")
UNGRADED = 5
LEAST_MERGED, MOST_NAMED = 3, 30
# Causes that instruments share across walls.
SITE_WIDE = {
    Why.STALE.code: Text("are overdue, with no recent usable reading"),
    Why.NO_READINGS.code: Text("have no usable reading"),
    Why.UNWATCHED.code: Text("have no limit"),
    Why.FROZEN.code: Text("repeat exactly the same reading"),
}


class Merged(NamedTuple):
    kind: Kind
    reason: summary.Reason
    subjects: list[str]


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
    expectations: Sequence[Expectation] = ()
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
    for each in unit_questions(project):
        yield (
            "wall" if each.wall else "project",
            Why.UNITS.of(each.wall or "", each.question),
        )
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


def merged(reasons: Sequence[Ranked], say: Callable[[Text], str]) -> list[Merged]:
    """Makes one reason of three or more instruments that have one cause. Alarms and limits stand alone."""
    groups: dict[object, list[Ranked]] = {}
    for place, (kind, reason) in enumerate(reasons):
        wall = None if reason.code in SITE_WIDE else reason.wall
        is_alone = kind != "instrument" or reason.status == "red" or WHY[reason.code] is Why.NEAR_LIMIT
        groups.setdefault(place if is_alone else (reason.code, reason.action, wall), []).append(
            (kind, reason)
        )
    found = []
    for group in groups.values():
        (kind, first), names = group[0], list(dict.fromkeys(reason.subject for _, reason in group))
        if len(names) < LEAST_MERGED:
            found += [Merged(kind, reason, [reason.subject]) for _, reason in group]
            continue
        if first.code in SITE_WIDE:
            message = Text(
                "{count} instruments {what}: {names}.",
                count=len(names),
                what=SITE_WIDE[first.code],
                names=listed(names, MOST_NAMED),
            )
        else:
            message = sentences(
                first.message, Text("The finding at {names} is similar.", names=listed(names[1:], MOST_NAMED))
            )
        is_one_wall = len({reason.wall for _, reason in group}) == 1
        found.append(
            Merged(
                kind,
                first.model_copy(
                    update={"message": say(message), "wall": first.wall if is_one_wall else None}
                ),
                names,
            )
        )
    return found


def reasons_by_subject(
    site: Site, reasons: Sequence[Merged], walls: Iterable[WallVerdict]
) -> Mapping[Subject, list[int]]:
    """The places in `reasons` that bear on each subject, with the most urgent subject first.

    A wall takes the reasons of its instruments, and the project takes them all.
    """
    own: dict[Subject, list[int]] = {}
    for place, each in enumerate(reasons):
        for name in each.subjects:
            own.setdefault((each.kind, name), []).append(place)
    tapped = {name for wall in site.project.walls if wall.aquifer for name in wall.aquifer.piezometers}
    # These bear on every wall: a well belongs to none in particular.
    of_site = [
        place
        for place, (kind, reason, _) in enumerate(reasons)
        if (kind == "project" and WHY[reason.code] in (Why.ALARMS_UNCHECKED, Why.UNITS))
        or (WHY[reason.code] is Why.HIGH_WATER and reason.subject not in tapped)
    ]
    found: dict[Subject, list[int]] = {("project", ""): list(range(len(reasons)))}
    for wall in site.project.walls:
        of_instruments = (
            place for name in wall.instrument_names for place in own.get(("instrument", name), ())
        )
        named = (place for place, each in enumerate(reasons) if each.reason.wall == wall.name)
        found["wall", wall.name] = sorted(
            {*of_site, *named, *own.get(("wall", wall.name), ()), *of_instruments}
        )
    found |= {("face", face.name): own.get(("face", face.name), []) for face in site.project.tunnel_faces}
    found |= {("instrument", each.instrument): [] for each in site.watches if each.in_use}
    found |= {subject: places for subject, places in own.items() if subject[0] == "instrument"}
    grades = {each.wall: each.grade or UNGRADED for each in walls}
    order = sorted(
        found, key=lambda each: (min(found[each], default=len(reasons)), -grades.get(each[1], 0), each[1])
    )
    return {subject: found[subject] for subject in order}


def basis_for(site: Site, subject: Subject) -> Text:
    """What a green status of that subject rests on."""
    kind, name = subject
    if kind == "face":
        return Text("The support pressure has a window that meets the target. No reading confirms this.")
    wall = next((each for each in site.project.walls if subject == ("wall", each.name)), None)
    names = wall.instrument_names if wall else {name}
    return basis_of(
        [each for each in site.watches if kind == "project" or each.instrument in names],
        [
            each
            for each in site.expectations
            if kind == "project" or each.instrument in names or (wall and each.wall == name)
        ],
        is_analysed=kind != "instrument" and bool(site.judged),
    )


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
