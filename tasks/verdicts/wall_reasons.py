"""Why a wall is not green, apart from its instruments."""

from collections.abc import Iterator

from pitwatch.schemas.tables.risk import SHORTFALLS
from pitwatch.schemas.tables.verdicts import LIKELY, NOTABLE_AT_NEXT_DIG
from pitwatch.tasks.stage import Context
from pitwatch.tasks.verdicts.ground_reasons import ground_causes
from pitwatch.tasks.verdicts.reasons import FAILED, REDESIGN, RERUN, REVIEW, SURVEY_THE_TOP, Cause, doubts
from pitwatch.wording import formats as show
from pitwatch.wording.changes import change_in_words
from pitwatch.wording.text import Text

# The chances that call for a review: of a failure, and of no equilibrium.
NOTABLE_PF = 0.01
NOTABLE_COLLAPSE = 0.1


def wall_causes(context: Context) -> Iterator[Cause]:
    wall = context.wall
    yield from _checks(context)
    yield from _free_lengths(context)
    yield from _forecasts(context)
    yield from ground_causes(context)
    yield from doubts(context, wall.name)
    if context.absent & {"wall_stages", "forecast", "risk"}:
        yield Cause("unknown", "failed", wall.name, FAILED, RERUN)
    if (
        wall.current_stage is not None
        and not context.rows("alarm_limits", readings="inclinometers").in_use.any()
    ):
        action = Text("List its tubes under `inclinometers`, and add their surveys.")
        yield Cause(
            "unknown", "no_readings", wall.name, Text("it is being dug, and no tube watches it."), action
        )


def _checks(context: Context) -> Iterator[Cause]:
    """Each event at its worst stage from now on. The design's checks stand in if the later ones failed."""
    wall, risk = context.wall, context.tables["risk_design" if "risk" in context.absent else "risk"]
    ahead = risk[risk.stage.isin(wall.names_ahead) & risk.why_en.notna()]
    # With the site's doubts counted, many walls that meet their factors miss the default target.
    ahead = ahead[(ahead.shortfall != "beta") | (ahead.pf > NOTABLE_PF) | bool(wall.target_beta)]
    ahead = ahead.assign(order=ahead.shortfall.map(list(SHORTFALLS).index))
    ahead = ahead.sort_values(["order", "pf"], ascending=[True, False], kind="stable")
    for row in ahead.drop_duplicates("event").itertuples():
        told = getattr(row, f"why_{context.project.language}")
        if row.shortfall == "fails":
            yield Cause("red", "failure", wall.name, told, REDESIGN)
        elif row.shortfall != "unknown":
            yield Cause("amber", "check", wall.name, told, REVIEW)
        elif row.event == "uplift" and not wall.aquifer:
            action = Text("Find the sand's head, and give it under `aquifer`, before the next dig.")
            yield Cause("amber", "aquifer", wall.name, told, action)
        else:
            yield Cause("unknown", "untrusted", wall.name, told, REVIEW)


def _free_lengths(context: Context) -> Iterator[Cause]:
    wall, rows = context.wall, context.rows("capacity_checks_design", event="free_length")
    short = rows[rows.stage.isin(wall.names_ahead) & (rows.demand > rows.capacity)]
    for row in short.sort_values("demand").drop_duplicates("member", keep="last").itertuples():
        told = Text(
            "at {stage} anchor {support} needs a free length of {needed:.1f} m to clear the active wedge, "
            "and has {given:g} m.",
            stage=row.stage,
            support=row.member,
            needed=row.demand,
            given=row.capacity,
        )
        yield Cause("amber", "check", wall.name, told, REVIEW)


def _forecasts(context: Context) -> Iterator[Cause]:
    wall, rows = context.wall, context.rows("forecast", model="combined")
    # A wall that has fallen stays so, and the greatest chance would always name a late stage.
    chance = rows.no_equilibrium_probability
    fails = (chance > LIKELY).any()
    for row in rows[chance > LIKELY if fails else chance >= NOTABLE_COLLAPSE].head(1).itertuples():
        told = Text(
            "the chance that it cannot stand at {stage} is {chance}.",
            stage=row.stage,
            chance=show.chance(row.no_equilibrium_probability),
        )
        if fails:
            yield Cause("red", "failure", wall.name, told, REDESIGN)
        else:
            yield Cause("amber", "forecast", wall.name, told, REVIEW)
    is_next = rows.stage == (wall.next_stage.name if wall.next_stage else None)
    passing = rows[
        (rows.exceed_probability >= is_next.map({True: NOTABLE_AT_NEXT_DIG, False: LIKELY}))
        & rows.max_deflection_p50_mm.notna()
    ]
    for row in passing.head(1).itertuples():
        told = Text(
            "at {stage} the chance of passing the {limit} mm limit is {chance}; expect {middle} mm.",
            stage=row.stage,
            limit=show.given(row.deflection_limit_mm),
            chance=show.chance(row.exceed_probability),
            middle=show.fixed(row.max_deflection_p50_mm),
        )
        remedy = context.row("remedies", stage=row.stage)
        offer = Text("One change to check: {change}.", change=change_in_words(remedy)) if remedy else ""
        yield Cause("amber", "forecast", wall.name, context.words.sentences(told, offer), REVIEW)
    limit_mm = context.rows("alarm_limits", rule="deflection", in_use=True).next_limit.min()
    for row in rows[is_next & (rows.max_deflection_p50_mm > limit_mm) & passing.empty].itertuples():
        told = Text(
            "at {stage} expect {middle} mm, past a tube's own limit of {limit} mm.",
            stage=row.stage,
            middle=show.fixed(row.max_deflection_p50_mm),
            limit=show.given(limit_mm),
        )
        yield Cause("amber", "forecast", wall.name, told, REVIEW)
    supports = context.rows("forecast_supports", model="combined")
    supports = supports[supports.stage.isin(rows.stage[chance < NOTABLE_COLLAPSE])]
    for row in (
        supports[supports.force_p50_kn_per_m > supports.limit_kn_per_m]
        .drop_duplicates("support")
        .itertuples()
    ):
        told = Text(
            "at {stage} support {support} is forecast to carry {force:,.0f} kN/m, past its alarm level of "
            "{limit:,.0f}.",
            stage=row.stage,
            support=row.support,
            force=row.force_p50_kn_per_m,
            limit=row.limit_kn_per_m,
        )
        yield Cause("amber", "forecast", wall.name, told, REVIEW)
    for row in context.rows("capacity_checks", event="deflection").itertuples():
        told = Text(
            "with the movement of its tube's foot added, the wall is now at about {middle} mm ({low} to "
            "{high}), against a limit of {limit} mm.",
            middle=show.fixed(row.demand),
            low=show.fixed(row.demand_p05),
            high=show.fixed(row.demand_p95),
            limit=show.given(row.capacity),
        )
        status = "amber" if row.pf >= NOTABLE_AT_NEXT_DIG else "unknown"
        yield Cause(status, "short_tube", wall.name, told, SURVEY_THE_TOP)
