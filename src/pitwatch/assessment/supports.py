"""The rules on a support's force that need no limit: a loss of load, or load at the wrong stage."""

from collections.abc import Iterator
from datetime import datetime

from pitwatch.assessment.breaches import breach_of, with_episode
from pitwatch.assessment.instruments import Instrument, Instruments
from pitwatch.methods.monitoring.series import Series
from pitwatch.methods.monitoring.support_loss import (
    LEAST_LOAD_KN,
    SHED,
    drops,
    has_settled,
    partly_shed_from_kn,
)
from pitwatch.schemas.instruments.kinds import INCLINOMETERS, SUPPORT_LOADS, SUPPORT_LOSS
from pitwatch.schemas.project.supports import Support
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.reasons import Why
from pitwatch.schemas.watch import Breach, Episode, Sign
from pitwatch.wording.text import Text

# A support takes load while the next stage is excavated. Once the load has stood this long, that is over.
SETTLED_DAYS = {"at_rest": 2.0, "left": 5.0}
LOADED_SHARE = 0.05
PRELOAD_MARGIN = 1.3


def judge_support(
    gauge: Instrument, others: Instruments, newest: datetime
) -> Iterator[Breach | Episode | Sign]:
    for wall, support in gauge.places[:1]:
        if support and len(gauge.daily):
            yield from _losses(gauge, wall, support, others, newest)
            yield from _load_out_of_turn(gauge, wall, support)


def _losses(
    gauge: Instrument, wall: Wall, support: Support, others: Instruments, newest: datetime
) -> Iterator[Breach | Episode | Sign]:
    def read(table: str) -> list[Series]:
        own = (others[table, name] for name in wall.instruments[table])
        return [each.daily for each in own if each is not gauge and len(each.daily)]

    times, force_kn = gauge.daily.moments, gauge.daily.values[:, 0]
    removal = next((index for index, stage in enumerate(wall.stages) if support.name in stage.remove), None)
    before, removing = (wall.stages[removal - 1], wall.stages[removal]) if removal else (None, None)
    due = before and (before.left or before.reached)
    evidence = (
        gauge.daily,
        gauge.periods,
        read(SUPPORT_LOADS.table),
        lambda: [each.at(support.depth_m) for each in read(INCLINOMETERS.table)],
    )
    found = drops(*evidence)
    is_whole = all(drop.recovered for drop in found) and not (due and times[-1].date() >= due)
    if is_whole and (from_kn := partly_shed_from_kn(*evidence)):
        finding = Text(
            "its force fell suddenly from {force:,.0f} kN, while the wall moved in and other supports "
            "gained.",
            force=from_kn,
        )
        yield gauge.sign(Why.SHEDDING, from_kn, finding)
    for drop in found:
        since = times[drop.first]
        if before and removing and due and since.date() >= due:
            if not (drop.recovered or removing.reached or before.left):
                finding = Text(
                    "its force fell from {force:,.0f} kN on {since:day}. Its support is to be removed at "
                    "{stage}, which has no date.",
                    force=drop.from_kn,
                    since=since,
                    stage=removing.name,
                )
                yield gauge.sign(Why.REMOVED_EARLY, drop.from_kn, finding, since, removing.name)
        elif drop.is_loss:
            own, least_kn = range(drop.first, drop.recovered or len(times)), round(SHED * drop.from_kn)
            breaches = [breach_of(gauge, SUPPORT_LOSS, times[at], force_kn[at], least_kn) for at in own]
            yield from with_episode(
                gauge, breaches, times[drop.recovered] if drop.recovered else None, newest
            )
        elif not drop.recovered:
            finding = Text(
                "its force fell from {force:,.0f} kN on {since:day}, and nothing else has responded. The "
                "instrument may have failed.",
                force=drop.from_kn,
                since=since,
            )
            yield gauge.sign(Why.GAUGE_DROP, drop.from_kn, finding, since)


def _load_out_of_turn(gauge: Instrument, wall: Wall, support: Support) -> Iterator[Sign]:
    current, last_kn = wall.stages_done - 1, gauge.daily.values[-1, 0]
    least_kn = max(LEAST_LOAD_KN, LOADED_SHARE * (support.strut_capacity_kn or 0))
    for index, stage in enumerate(wall.stages):
        if support.name in stage.install and index > current:
            locked_kn = PRELOAD_MARGIN * support.prestress_kn_per_m * (support.carried_m or 0)
            days = SETTLED_DAYS["left" if current >= 0 and wall.stages[current].left else "at_rest"]
            is_next = index == current + 1
            if has_settled(gauge.daily, max(least_kn, locked_kn * is_next), days * is_next):
                finding = Text(
                    "it reads {force:,.0f} kN, but its support is installed only at {stage}. Has that stage "
                    "been reached?",
                    force=last_kn,
                    stage=stage.name,
                )
                yield gauge.sign(Why.LOADED_EARLY, last_kn, finding, stage=stage.name)
        is_read_since = stage.reached and gauge.daily.moments[-1].date() > stage.reached
        if support.name in stage.remove and is_read_since and has_settled(gauge.daily, least_kn, 1):
            finding = Text(
                "it reads {force:,.0f} kN, but its support was removed at {stage}.",
                force=last_kn,
                stage=stage.name,
            )
            yield gauge.sign(Why.LOADED_LATE, last_kn, finding, stage=stage.name)
