"""Why the ground round a wall, or a building on it, keeps the wall from green."""

from collections.abc import Iterator

from pitwatch.methods.stability.requirements import REQUIRED_FACTORS
from pitwatch.schemas.tables.verdicts import LIKELY, NOTABLE_AT_NEXT_DIG
from pitwatch.tasks.stage import Context
from pitwatch.tasks.verdicts.reasons import REDESIGN, REVIEW, Cause
from pitwatch.wording import formats as show
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text


def ground_causes(context: Context) -> Iterator[Cause]:
    yield from _hardening(context)
    yield from _buildings(context)


def _hardening(context: Context) -> Iterator[Cause]:
    wall, stages = context.wall, context.tables["hardening_stages"]
    to_come = [stage.name for stage in wall.stages[wall.stages_done :]]
    for row in stages[stages.status == "collapse"].itertuples():
        told = Text(
            "at mean values the hardening model collapses in stage {stage}, after {share:.0%} of its load.",
            stage=row.stage,
            share=row.share_carried,
        )
        if row.stage in to_come:
            yield Cause("red", "failure", wall.name, told, REDESIGN)
        else:
            action = Text(
                "The real wall has stood there, so check the soils' values; if they are right, it is close "
                "to failure."
            )
            yield Cause("amber", "check", wall.name, told, action)
    required = wall.required_factors.get("overall", REQUIRED_FACTORS["overall"][wall.safety_class - 1])
    ahead = stages[stages.stage.isin(wall.names_ahead)]
    for row in ahead[ahead.strength_factor < required].nsmallest(1, "strength_factor").itertuples():
        told = Text(
            "at {stage} strength reduction gives a factor of safety of {factor:.2f}, where {wanted:g} is "
            "required.",
            stage=row.stage,
            factor=row.strength_factor,
            wanted=required,
        )
        yield Cause("amber", "check", wall.name, told, REVIEW)


def _buildings(context: Context) -> Iterator[Cause]:
    wall, rows = context.wall, context.tables["building_damage"]
    is_near = rows.stage.isin([stage.name for stage in wall.stages[: wall.stages_done + 1]])
    passing = rows[rows.exceed_probability >= is_near.map({True: NOTABLE_AT_NEXT_DIG, False: LIKELY})]
    for row in passing[passing.settlement_p50_mm.notna()].drop_duplicates("building").itertuples():
        told = Text(
            "at {stage} the chance that {building} passes its limit is {chance}; expect {settlement} mm of "
            "settlement, and {damage} damage.",
            stage=row.stage,
            building=row.building,
            chance=show.chance(row.exceed_probability),
            settlement=show.fixed(row.settlement_p50_mm),
            damage=TERMS[f"damage_{row.category}"],
        )
        action = Text("Survey the building, and have the designer review its protection before the next dig.")
        yield Cause("amber", "building", wall.name, told, action)
