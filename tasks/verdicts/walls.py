"""A wall's grade with its reason, and what its next dig will do."""

from typing import Any

import pandas as pd

from pitwatch.schemas.summary import NextDig
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.schemas.tables.verdicts import LIKELY, POSSIBLE
from pitwatch.tasks.stage import Context
from pitwatch.tasks.verdicts.alarms import SIGNS_OF_FAILURE
from pitwatch.tasks.verdicts.reasons import reason_rows
from pitwatch.tasks.verdicts.wall_reasons import wall_causes
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words


def judge_wall(context: Context) -> dict[str, Rows]:
    wall, dig = context.wall.name, _next_dig(context)
    graded, design = context.row("wall_grades"), context.row("wall_grades_design")
    chance, in_alarm = _greatest_chance(context, dig), len(context.tables["active_alarms"]) > 0
    row = {
        "wall": wall,
        "design_grade": design and design.grade,
        "in_alarm": in_alarm,
        "greatest_chance": chance,
    }
    why: list[Text | str]
    if graded is None:
        why = [Text("not graded, because a calculation failed. Do not read this as safe.")]
        # Monitoring only lowers strengths, so a warning from before it stands, and a reassurance does not.
        if design and not _is_mild(design):
            why += [Text("Before monitoring:"), _reason(context.words, design)]
    else:
        row |= {
            key: getattr(graded, key)
            for key in ("grade", "stage", "event", "shortfall", "total_risk", "total_grade")
        }
        why = [
            _reason(
                context.words,
                graded,
                Text("The grade does not count alarms, and the wall is in alarm.") if in_alarm else "",
            )
        ]
        if design and design.grade != graded.grade and len(context.tables["back_analysis_checks"]):
            why.append(Text("Before monitoring it was grade {grade}.", grade=design.grade))
    return {
        "wall_verdicts": [row | {"why": context.words.about(wall, context.words.sentences(*why))}],
        "next_digs": [{"wall": wall, **dig.model_dump()}] if dig else [],
        "wall_reasons": reason_rows(context.words, wall_causes(context), wall=wall),
    }


def _greatest_chance(context: Context, dig: NextDig | None) -> float:
    """With no forecast, nothing says that it is small."""
    if dig is None or dig.exceed_probability is None:
        return float(dig is not None)
    return max([dig.exceed_probability, *_strained_parts(context, dig.stage).values()])


def _is_mild(row: Any) -> bool:
    return row.grade <= 2 and pd.isna(row.shortfall)


def _reason(words: Words, row: Any, warning: Text | str = "") -> str:
    """With no decision: that is the status's, which counts more."""
    return words.sentences(
        Text("grade {grade} of 4.", grade=row.grade),
        getattr(row, f"why_{words.language}"),
        warning,
    )


def _next_dig(context: Context) -> NextDig | None:
    entry, words, stage = context.wall, context.words, context.wall.next_stage
    if stage is None:
        return None
    rows = context.rows("forecast", model="combined")
    row = next((row for _, row in rows[rows.stage == stage.name].iterrows()), None)
    low, middle, high = (
        None if row is None else show.known(row[column]) for column in band_columns("max_deflection", "mm")
    )
    place = words.say(
        "{wall}, {name} (to {dig_to_m:g} m)", wall=entry.name, name=stage.name, dig_to_m=stage.dig_to_m
    )
    if entry.ground_level_m is not None:
        level_m = entry.ground_level_m - stage.dig_to_m
        place = words.say(
            "{wall}, {name} (to level {level_m:+.2f} m)", wall=entry.name, name=stage.name, level_m=level_m
        )
    if row is None:
        message = words.say("no forecast could be made.")
    else:
        later = _later(row, rows[rows.stage != stage.name])
        message = words.sentences(
            _movement(words, row),
            _disagreement(context, row),
            _other_limits(context, row),
            later,
            _proviso(context, row),
        )
    return NextDig(
        stage=stage.name,
        dig_to_m=stage.dig_to_m,
        p05_mm=low,
        p50_mm=middle,
        p95_mm=high,
        limit_mm=entry.deflection_limit_at(stage.name),
        exceed_probability=None if row is None else row.exceed_probability,
        message=words.about(place, message),
    )


def _movement(words: Words, row: pd.Series) -> str:
    decimals = int(row.max_deflection_p50_mm < 100)
    low, middle, high = (show.fixed(row[column], decimals) for column in band_columns("max_deflection", "mm"))
    chance, limit = show.chance(row.exceed_probability), show.given(row.deflection_limit_mm)
    failing = show.chance(row.no_equilibrium_probability)
    if pd.isna(row.max_deflection_p50_mm):
        return words.say(
            "the wall is expected to fail (no equilibrium in {failing} of the draws).", failing=failing
        )
    spread = words.say("90% band {low} to {high}", low=low, high=high)
    if pd.isna(row.max_deflection_p95_mm):
        spread = words.say("but a {failing} chance that it cannot stand", failing=failing)
    return words.sentences(
        words.say(
            "expect {middle} mm of deflection ({spread}); the chance of passing the {limit} mm limit is "
            "{chance}.",
            middle=middle,
            spread=spread,
            limit=limit,
            chance=chance,
        ),
        words.say("This rests on design values alone.") if row.basis == "design" else "",
    )


def _disagreement(context: Context, row: pd.Series) -> Text | str:
    members = context.rows("forecast", stage=row.stage)
    members = members[members.model != "combined"]
    if len(members) < 2 or members.weight.max() < 1 or context.tables["back_analysis_checks"].surveys.any():
        return ""
    each = [
        f"{context.words.term(one.model)} {show.fixed(one.max_deflection_p50_mm)} mm"
        for one in members.itertuples()
    ]
    return Text(
        "The models disagree ({each}), and no survey chooses between them, so the worse is taken.", each=each
    )


def _proviso(context: Context, row: pd.Series) -> Text | str:
    """A forecast that cannot see a collapse must not read as ruling one out."""
    if context.tables["active_alarms"].rule.isin(SIGNS_OF_FAILURE).any():
        return Text("Do not rely on this: it takes the wall as sound, and the readings say that it is not.")
    if set(context.rows("forecast", stage=row.stage).model) <= {"trend", "combined"}:
        return Text("This rests on the trend alone, which cannot foresee a failure.")
    graded = context.row("wall_grades")
    if graded and graded.shortfall == "fails" and row.exceed_probability < LIKELY:
        return Text("This holds only if the wall stands, which its checks doubt.")
    return ""


def _strained_parts(context: Context, stage: str) -> dict[str, float]:
    """The supports and the moment that may pass their limits, each with its chance."""
    supports = context.rows("forecast_supports", stage=stage, model="combined")
    chances = dict(zip(supports.support, supports.exceed_probability, strict=True))
    for chance in context.rows("forecast", stage=stage, model="combined").moment_exceed_probability:
        chances[context.words.say("the bending moment")] = chance
    return {part: chance for part, chance in chances.items() if chance >= POSSIBLE}


def _other_limits(context: Context, row: pd.Series) -> Text | str:
    parts = _strained_parts(context, row.stage)
    named = ", ".join(f"{part} ({show.chance(chance)})" for part, chance in parts.items())
    return Text("Other limits at risk: {named}.", named=named) if named else ""


def _later(row: pd.Series, later: pd.DataFrame) -> Text | str:
    likely = later[later.exceed_probability >= LIKELY]
    if row.exceed_probability >= LIKELY or likely.empty:
        return ""
    stage, chance = likely.stage.iloc[0], show.chance(likely.exceed_probability.iloc[0])
    return Text("By stage {stage} the chance of passing its limit is {chance}.", stage=stage, chance=chance)
