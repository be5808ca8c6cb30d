"""The rules that compare instruments with each other, and water levels with the design."""

from collections.abc import Iterator

import numpy as np

from pitwatch.assessment.instruments import Instrument, Instruments, read_beside
from pitwatch.methods.monitoring.quality import dead, frozen
from pitwatch.methods.monitoring.track import CLEAR_SD, Track
from pitwatch.schemas.expectations import Check, Expectation
from pitwatch.schemas.instruments.kinds import (
    INCLINOMETERS,
    SETTLEMENTS,
    SUPPORT_LOADS,
    WALL_TOPS,
    WATER_LEVELS,
)
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.reasons import Why
from pitwatch.wording.text import Text

# Instruments on one thing disagree if they differ by this factor, and by a material amount.
TOP_FACTOR, PEER_FACTOR = 2.0, 4.0
MATERIAL_MM, MATERIAL_KN = 3.0, 100.0
# Settlement over the wall's greatest deflection, by distance over excavation depth (Hsieh and Ou 1998).
TROUGH_DISTANCES, TROUGH_SHARES = (0.0, 0.5, 2.0, 4.0), (0.375, 0.75, 0.075, 0.0)
LEAST_SHARE_OF_TROUGH, GREATEST_SETTLEMENT_FACTOR = 1 / 6, 2.0
FROZEN_SURVEYS = 2
# A successor begins within this many days before its predecessor's last reading, or after it.
OVERLAP_DAYS = 7


def judge_agreement(instrument: Instrument, others: Instruments) -> Iterator[Expectation]:
    yield from _frozen(instrument)
    if instrument.kind is WATER_LEVELS:
        yield _water(instrument)
    if not (wall := instrument.wall):
        return
    casings = [
        each for each in read_beside(instrument, wall, INCLINOMETERS.table, others) if not each.retired
    ]
    yield from _predecessors(instrument, read_beside(instrument, wall, instrument.kind.table, others))
    if instrument.kind is WALL_TOPS:
        yield _top(instrument, casings)
    elif instrument.kind is SETTLEMENTS:
        yield _settlement(instrument, wall, casings)
    elif instrument.kind is INCLINOMETERS:
        yield from _peers(instrument, casings, MATERIAL_MM, "mm")
    elif instrument.kind is SUPPORT_LOADS:
        level = [
            each
            for each in read_beside(instrument, wall, SUPPORT_LOADS.table, others)
            if each.places[0] == instrument.places[0]
        ]
        yield from _peers(instrument, [each for each in level if not each.retired], MATERIAL_KN, "kN")


def _frozen(instrument: Instrument) -> Iterator[Expectation]:
    whole = instrument.whole
    if len(whole.points_m) > 1:
        is_stuck = frozen(whole.values)
        is_stuck &= is_stuck[-FROZEN_SURVEYS:].all()
    else:
        is_stuck = dead(whole.values[:, 0], whole.days, instrument.kind.table)
    if is_stuck[-1]:
        since = whole.moments[int(np.flatnonzero(~is_stuck).max(initial=0))]
        finding = Text("it has repeated exactly the same reading since {day:day}.", day=since)
        yield instrument.unexpected(Check.LIVE, Why.FROZEN, finding)


def _changes(first: Track, second: Track) -> tuple[float, float] | None:
    """What each has moved in the time that both were read. From a common start, their whole readings."""
    start, end = max(first.days[0], second.days[0]), min(first.days[-1], second.days[-1])
    if start > end:
        return None
    is_common = abs(first.days[0] - second.days[0]) < 1

    def change(track: Track) -> float:
        # The median of three, so that one bad last reading is no disagreement.
        last = float(np.median([track.level_on(day) for day in (end, *first.days[first.days < end][-2:])]))
        return last - (0.0 if is_common else track.level_on(start))

    return change(first), change(second)


def _top(point: Instrument, casings: list[Instrument]) -> Expectation:
    pairs = [
        (*pair, casing)
        for casing in casings
        if (pair := _changes(point.track, casing.track_at(casing.daily.points_m[0])))
    ]
    if not pairs:
        return point.not_checked(
            Check.AGREEMENT, Text("no inclinometer on its wall was read in the same period.")
        )
    top_mm, head_mm, casing = min(pairs, key=lambda pair: abs(pair[0] - pair[1]))
    finding = Text(
        "the surveyed top has moved {top:.1f} mm, and the top of inclinometer {name} {head:.1f} mm.",
        top=top_mm,
        name=casing.name,
        head=head_mm,
    )
    allowed_mm = max(
        MATERIAL_MM, CLEAR_SD * point.track.noise.sd, min(abs(top_mm), abs(head_mm)) * (TOP_FACTOR - 1)
    )
    # The toe's movement adds to the top's whatever their ratio, and has a limit of its own.
    if point.wall and top_mm - head_mm > min(allowed_mm, point.wall.toe_limit_mm):
        return point.unexpected(Check.AGREEMENT, Why.TOP_DISAGREES, finding)
    if head_mm - top_mm > allowed_mm and not point.is_checked:
        return point.unexpected(Check.AGREEMENT, Why.IMPLAUSIBLE, finding)
    return point.as_expected(Check.AGREEMENT, finding)


def _settlement(point: Instrument, wall: Wall, casings: list[Instrument]) -> Expectation:
    pairs = [pair for casing in casings if (pair := _changes(point.track, casing.track))]
    if not (pairs and wall.stages_done):
        return point.not_checked(
            Check.AGREEMENT, Text("no inclinometer on its wall was read in the same period.")
        )
    settled_mm, wall_mm = max(pairs, key=lambda pair: pair[1])
    depth_m = wall.stages[wall.stages_done - 1].dig_to_m
    expected_mm = wall_mm * np.interp(
        wall.settlement_points[point.name] / depth_m, TROUGH_DISTANCES, TROUGH_SHARES
    )
    finding = Text(
        "it has settled {settled:.1f} mm, where the wall's deflection of {wall:.1f} mm suggests "
        "{expected:.1f} mm.",
        settled=settled_mm,
        wall=wall_mm,
        expected=expected_mm,
    )
    noise_mm = point.track.noise.sd
    if settled_mm > GREATEST_SETTLEMENT_FACTOR * max(wall_mm, 0) + max(MATERIAL_MM, CLEAR_SD * noise_mm):
        return point.unexpected(Check.AGREEMENT, Why.GROUND_LOSS, finding)
    is_slight = expected_mm >= MATERIAL_MM and settled_mm + noise_mm < LEAST_SHARE_OF_TROUGH * expected_mm
    if (is_slight or settled_mm < -max(MATERIAL_MM, CLEAR_SD * noise_mm)) and not point.is_checked:
        return point.unexpected(Check.AGREEMENT, Why.IMPLAUSIBLE, finding)
    return point.as_expected(Check.AGREEMENT, finding)


def _peers(
    instrument: Instrument, peers: list[Instrument], material: float, unit: str
) -> Iterator[Expectation]:
    """It is compared with the one nearest to it, since a corner of a pit moves less than a side."""
    pairs = [(*pair, peer.name) for peer in peers if (pair := _changes(instrument.track, peer.track))]
    if pairs:
        own, other, name = min(pairs, key=lambda pair: abs(pair[0] - pair[1]))
        finding = Text(
            "it shows {own:,.1f} {unit}, and {name} shows {other:,.1f} {unit}.",
            own=own,
            name=name,
            other=other,
            unit=unit,
        )
        if other - own > material and other > PEER_FACTOR * own and not instrument.is_checked:
            yield instrument.unexpected(Check.AGREEMENT, Why.IMPLAUSIBLE, finding)
        else:
            yield instrument.as_expected(Check.AGREEMENT, finding)


def _predecessors(instrument: Instrument, peers: list[Instrument]) -> Iterator[Expectation]:
    """A new instrument beside a retired one counts from zero, and so forgets the movement before it."""
    own = instrument.track
    for peer in peers if instrument.kind.is_movement and not instrument.is_checked else ():
        old = peer.track
        is_later = own.days[0] > max(old.days[0], old.days[-1] - OVERLAP_DAYS)
        if peer.retired and is_later and abs(old.values[-1]) > max(MATERIAL_MM, 2 * abs(own.values[0])):
            finding = Text(
                "it began after {name} had moved {old:.1f} mm, and reads {own:.1f} mm. If it replaces that "
                "instrument, the movement is {both:.1f} mm.",
                name=peer.name,
                old=old.values[-1],
                own=own.values[-1],
                both=old.values[-1] + own.values[-1],
            )
            yield instrument.unexpected(Check.AGREEMENT, Why.SUCCESSOR, finding)


def water_depth_m(level_m: float, datum: str | None, wall: Wall) -> float | None:
    """A water level as a depth behind that wall; None if its datum, or the ground's level, is not known."""
    if datum == "elevation" and wall.ground_level_m is not None:
        return wall.ground_level_m - level_m
    return level_m if datum == "depth" else None


def _water(well: Instrument) -> Expectation:
    """A piezometer is compared with its aquifer's head. A well must exceed every wall's design level."""
    tapped = [wall for wall in well.project.walls if wall.aquifer and well.name in wall.aquifer.piezometers]
    level_m = well.state.level
    pairs = [
        (depth_m, wall.aquifer.head_depth_m if tapped and wall.aquifer else wall.design_water_depth_m, wall)
        for wall in tapped or well.project.walls
        if (depth_m := water_depth_m(level_m, well.readings.datum, wall)) is not None
    ]
    if not pairs:
        return well.not_checked(
            Check.WATER, Text("there is no wall, or its level cannot be turned into a depth.")
        )
    depth_m, design_m, wall = (max if tapped else min)(pairs, key=lambda each: each[1] - each[0])
    finding = Text(
        "its water stands {depth:.1f} m below the ground, where {wall} was designed for {design:.1f} m.",
        depth=depth_m,
        wall=wall.name,
        design=design_m,
    )
    if design_m - depth_m > 2 * wall.uncertainty.water_sd_m + well.state.level_sd:
        return well.unexpected(Check.WATER, Why.HIGH_WATER, finding)
    return well.as_expected(Check.WATER, finding)
