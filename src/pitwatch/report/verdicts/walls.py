"""A wall's grade with its reason, and what its next dig will do."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pitwatch.report.view import View
from pitwatch.schemas.summary import ActiveAlarm, NextDig, WallSummary
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show

POSSIBLE = 0.05
LIKELY = 0.5


def wall_summary(active: Sequence[ActiveAlarm], view: View, wall: str) -> WallSummary:
    graded, design = (view.row(name, wall=wall) for name in ("wall_grades", "wall_grades_design"))
    summary = WallSummary(name=wall, design_grade=design and design.grade, next_dig=_next_dig(view, wall))
    if graded is None:
        why = view.say("not graded, because a calculation failed. Do not read this as safe.")
        # Monitoring only lowers strengths, so a warning from before it stands, and a reassurance does not.
        if design and not _is_mild(design):
            why = view.sentences(why, view.say("Before monitoring:"), _reason(view, design))
        return summary.model_copy(update={"why": view.about(wall, why)})
    why = _reason(view, graded, _movement_aside(view, summary, active))
    if design and design.grade != graded.grade:
        before = view.say("Before monitoring it was grade {grade}.", grade=design.grade)
        why = view.sentences(why, before)
    return summary.model_copy(
        update={
            "grade": graded.grade,
            "stage": graded.stage,
            "event": graded.event,
            "shortfall": None if pd.isna(graded.shortfall) else graded.shortfall,
            "why": view.about(wall, why),
        }
    )


def urgency(alarms: Sequence[ActiveAlarm], wall: WallSummary) -> tuple[bool, int, float]:
    chance = wall.next_dig.exceed_probability if wall.next_dig else None
    return any(alarm.wall == wall.name for alarm in alarms), wall.grade or 5, chance or 0.0


def greatest_chance(view: View, wall: WallSummary) -> float:
    """Of passing any limit in the next stage. With no forecast, nothing says that it is small."""
    dig = wall.next_dig
    if dig is None or dig.exceed_probability is None:
        return float(dig is not None)
    return max([dig.exceed_probability, *_strained_parts(view, wall.name, dig.stage).values()])


def _is_mild(row: Any) -> bool:
    return row.grade <= 2 and pd.isna(row.shortfall)


def _reason(view: View, row: Any, warning: str = "") -> str:
    """The warning takes the place of a decision that would reassure."""
    return view.sentences(
        view.say("grade {grade} of 4.", grade=row.grade),
        getattr(row, f"why_{view.language}"),
        "" if warning and _is_mild(row) else getattr(row, f"decision_{view.language}"),
        warning,
    )


def _movement_aside(view: View, summary: WallSummary, active: Sequence[ActiveAlarm]) -> str:
    """A mild grade must not read as leave to dig on."""
    wall, entry = summary.name, view.wall(summary.name)
    if any(alarm.wall == wall or alarm.instrument in entry.inclinometers for alarm in active):
        return view.say("That grades collapse alone: the wall is in alarm, so review it before digging on.")
    if view.failed("alarms"):
        return view.say("That grades collapse alone: the readings were not checked for alarms.")
    if greatest_chance(view, summary) >= LIKELY:
        return view.say("That grades collapse alone: the next dig may well pass a limit, so review it first.")
    return ""


def _next_dig(view: View, wall: str) -> NextDig | None:
    name = view.next_stage(wall)
    if name is None:
        return None
    entry = view.wall(wall)
    dig_to_m = next(stage.dig_to_m for stage in entry.stages if stage.name == name)
    rows = view.rows("forecast", wall=wall, model="combined")
    row = next((row for _, row in rows[rows.stage == name].iterrows()), None)
    low, middle, high = (
        None if row is None else show.known(row[column]) for column in band_columns("max_deflection", "mm")
    )
    place = view.say("{wall}, {name} (to {dig_to_m:g} m)", wall=wall, name=name, dig_to_m=dig_to_m)
    if row is None:
        message = view.say("no forecast could be made.")
    else:
        later = rows[rows.stage != name]
        message = view.sentences(
            _movement(view, row), _other_limits(view, row), _later(view, row, later), _proviso(view, row)
        )
    return NextDig(
        stage=name,
        dig_to_m=dig_to_m,
        p05_mm=low,
        p50_mm=middle,
        p95_mm=high,
        limit_mm=entry.allowed_deflection_mm,
        exceed_probability=None if row is None else row.exceed_probability,
        message=view.about(place, message),
    )


def _movement(view: View, row: pd.Series) -> str:
    decimals = int(row.max_deflection_p50_mm < 100)
    low, middle, high = (show.fixed(row[column], decimals) for column in band_columns("max_deflection", "mm"))
    chance, limit = show.chance(row.exceed_probability), show.given(row.deflection_limit_mm)
    failing = show.chance(row.no_equilibrium_probability)
    if pd.isna(row.max_deflection_p50_mm):
        return view.say(
            "the wall is expected to fail (no equilibrium in {failing} of the draws).", failing=failing
        )
    spread = view.say("90% band {low} to {high}", low=low, high=high)
    if pd.isna(row.max_deflection_p95_mm):
        spread = view.say("but a {failing} chance that it cannot stand", failing=failing)
    return view.sentences(
        view.say(
            "expect {middle} mm of deflection ({spread}); the chance of passing the {limit} mm limit is "
            "{chance}.",
            middle=middle,
            spread=spread,
            limit=limit,
            chance=chance,
        ),
        view.say("This rests on design values alone.") if row.basis == "design" else "",
    )


def _proviso(view: View, row: pd.Series) -> str:
    """A forecast that cannot see a collapse must not read as ruling one out."""
    if set(view.rows("forecast", wall=row.wall, stage=row.stage).model) <= {"trend", "combined"}:
        return view.say("This rests on the trend alone, which cannot foresee a failure.")
    graded = view.row("wall_grades", wall=row.wall)
    if graded and graded.shortfall == "fails" and row.exceed_probability < LIKELY:
        return view.say("This holds only if the wall stands, which the stability checks doubt.")
    return ""


def _strained_parts(view: View, wall: str, stage: str) -> dict[str, float]:
    """The supports and the moment that may pass their limits, each with its chance."""
    supports = view.rows("forecast_supports", wall=wall, stage=stage, model="combined")
    chances = dict(zip(supports.support, supports.exceed_probability, strict=True))
    for chance in view.rows("forecast", wall=wall, stage=stage, model="combined").moment_exceed_probability:
        chances[view.say("the bending moment")] = chance
    return {part: chance for part, chance in chances.items() if chance >= POSSIBLE}


def _other_limits(view: View, row: pd.Series) -> str:
    parts = _strained_parts(view, row.wall, row.stage)
    named = ", ".join(f"{part} ({show.chance(chance)})" for part, chance in parts.items())
    return view.say("Other limits at risk: {named}.", named=named) if named else ""


def _later(view: View, row: pd.Series, later: pd.DataFrame) -> str:
    likely = later[later.exceed_probability >= LIKELY]
    if row.exceed_probability >= LIKELY or likely.empty:
        return ""
    stage, chance = likely.stage.iloc[0], show.chance(likely.exceed_probability.iloc[0])
    return view.say(
        "By stage {stage} the chance of passing its limit is {chance}.", stage=stage, chance=chance
    )
