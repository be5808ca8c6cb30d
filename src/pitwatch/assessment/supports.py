"""The rules on a support's force that need no limit: a loss of load, or load at the wrong stage."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from pitwatch.assessment.breaches import breach_of, with_episode
from pitwatch.assessment.instruments import Instrument, Instruments, read_beside
from pitwatch.methods.monitoring.creep import creep_at_rest
from pitwatch.methods.monitoring.support_loss import LEAST_LOAD_KN, RECOVERED, SHED, WHOLE, falls, has_settled
from pitwatch.methods.monitoring.track import CLEAR_SD
from pitwatch.schemas.expectations import Check, Expectation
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
GAINED_SHARE = 0.1
# Cooling unloads every level, each by at least this share of what any other loses.
SHARED = 1 / 3


def judge_support(
    gauge: Instrument, others: Instruments, newest: datetime
) -> Iterator[Breach | Episode | Sign | Expectation]:
    if gauge.kind is SUPPORT_LOADS and not gauge.places:
        yield _on_no_wall(gauge, others)
    for wall, support in gauge.places[:1]:
        if support:
            found = list(_losses(gauge, wall, support, others, newest))
            yield from (*found, *_load_out_of_turn(gauge, wall, support))
            if not any(
                isinstance(each, Sign) or (isinstance(each, Episode) and each.active) for each in found
            ):
                yield _holding(gauge, support, read_beside(gauge, wall, SUPPORT_LOADS.table, others))


def _on_no_wall(gauge: Instrument, others: Instruments) -> Expectation:
    """With no stages, a loss cannot be told from a planned removal, so a recent one calls for a look."""
    loose = [
        each for each in others.values() if each.kind is gauge.kind and not each.places and len(each.daily)
    ]
    track, neighbours = gauge.track, [each.track for each in loose if each is not gauge]
    for fall in falls(track, np.ones(len(track), bool), neighbours, []):
        is_recent = track.days[-1] - track.days[fall.first] <= gauge.project.alarms.recent_days
        if is_recent and not fall.recovered and not gauge.is_in_diary[fall.first]:
            finding = Text(
                "its force fell suddenly from {force:,.0f} kN on {since:day}, and no stage or diary entry "
                "explains that.",
                force=fall.from_kn,
                since=gauge.times[fall.first],
            )
            return gauge.unexpected(Check.HOLDING, Why.SHEDDING, finding)
    return gauge.not_checked(Check.LOAD, Text("the design gives no value to compare it with."))


def _holding(gauge: Instrument, support: Support, neighbours: list[Instrument]) -> Expectation:
    """While the work rests, a support keeps its load, and any gain slows."""
    track, rest_day = gauge.track, gauge.rest_day
    if rest_day is None or len(rest := track.cleaned.values[track.cleaned.days >= rest_day]) < 3:
        return gauge.not_checked(Check.HOLDING, Text("it has too few readings while the work rests."))
    # Two readings running, so that neither the earlier level nor the present one is a spike.
    held, days = np.minimum(rest[1:], rest[:-1]), track.cleaned.days[track.cleaned.days >= rest_day]
    held_kn, now_kn = held.max(), rest[-2:].max()
    held_day = days[1:][held >= min(held_kn, WHOLE * held_kn)][-1]
    noise_kn = track[track.days <= held_day].noise.sd
    if now_kn < RECOVERED * held_kn and held_kn - now_kn > max(LEAST_LOAD_KN, CLEAR_SD * noise_kn):
        others = [
            each.track for each in neighbours if each.is_in_use and each.places[0].support is not support
        ]
        shared_kn = min((each.level_on(held_day) - each.level_on(days[-1]) for each in others), default=0.0)
        if support.kind != "anchor" and shared_kn >= SHARED * (track.level_on(held_day) - now_kn):
            return gauge.as_expected(
                Check.HOLDING, Text("its force fell with that of every other level, as in cold weather.")
            )
        finding = Text(
            "its force has fallen from {held:,.0f} to {now:,.0f} kN with no excavation, where it was "
            "expected to hold.",
            held=held_kn,
            now=now_kn,
        )
        return gauge.unexpected(Check.HOLDING, Why.SHEDDING, finding)
    creep = creep_at_rest(track, rest_day)
    if creep and creep.excess >= max(LEAST_LOAD_KN, GAINED_SHARE * abs(now_kn)):
        finding = Text(
            "its force has risen by {rate:,.1f} kN a day for {days:.0f} days with no excavation, where "
            "{expected:,.1f} or less was expected.",
            rate=creep.rate,
            days=creep.days,
            expected=creep.expected_rate,
        )
        return gauge.unexpected(Check.HOLDING, Why.SHEDDING, finding)
    return gauge.as_expected(Check.HOLDING, Text("its force is holding while the work rests."))


def _losses(
    gauge: Instrument, wall: Wall, support: Support, others: Instruments, newest: datetime
) -> Iterator[Breach | Episode | Sign]:
    times, force_kn = gauge.times, gauge.daily.values[:, 0]
    removal = next((index for index, stage in enumerate(wall.stages) if support.name in stage.remove), None)
    before, removing = (wall.stages[removal - 1], wall.stages[removal]) if removal else (None, None)
    due = before and (before.left or before.reached)
    neighbours = [each.track for each in read_beside(gauge, wall, SUPPORT_LOADS.table, others)]
    deflections = [
        each.track_at(support.depth_m) for each in read_beside(gauge, wall, INCLINOMETERS.table, others)
    ]
    for drop in falls(gauge.track, gauge.is_at_rest, neighbours, deflections):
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
            if has_settled(gauge.track, max(least_kn, locked_kn * is_next), days * is_next):
                finding = Text(
                    "it reads {force:,.0f} kN, but its support is installed only at {stage}. Has that stage "
                    "been reached?",
                    force=last_kn,
                    stage=stage.name,
                )
                yield gauge.sign(Why.LOADED_EARLY, last_kn, finding, stage=stage.name)
        is_read_since = stage.reached and gauge.times[-1].date() > stage.reached
        if support.name in stage.remove and is_read_since and has_settled(gauge.track, least_kn, 1):
            finding = Text(
                "it reads {force:,.0f} kN, but its support was removed at {stage}.",
                force=last_kn,
                stage=stage.name,
            )
            yield gauge.sign(Why.LOADED_LATE, last_kn, finding, stage=stage.name)
