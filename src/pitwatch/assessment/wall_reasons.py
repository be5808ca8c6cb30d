"""Why a wall is not green, apart from its instruments."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from pitwatch.assessment.limits import requirements_of
from pitwatch.assessment.results import COMBINED, WallResults
from pitwatch.schemas.grades import SHORTFALLS
from pitwatch.schemas.instruments.kinds import INCLINOMETERS
from pitwatch.schemas.reasons import FAILED, LIKELY, NOTABLE_AT_NEXT_STAGE, Reason, Why
from pitwatch.wording.changes import change_in_words
from pitwatch.wording.notes import Note
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text, about, sentences

# The probabilities that call for a review: of a failure, and of no equilibrium.
NOTABLE_PF = 0.01
NOTABLE_COLLAPSE = 0.1
Item = TypeVar("Item")


def wall_reasons(results: WallResults) -> Iterator[Reason]:
    for rule in (checks, free_lengths, collapse, deflection, loads, short_casing, ground, buildings, gaps):
        yield from rule(results)


def first_of_each(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[Item]:
    first: dict[Hashable, Item] = {}
    for item in items:
        first.setdefault(key(item), item)
    return list(first.values())


def checks(results: WallResults) -> Iterator[Reason]:
    """Each design check that is not satisfied, at its worst stage from now on."""
    wall = results.wall
    short = [
        (SHORTFALLS.index(each.shortfall), -(each.pf or 0), each, each.why)
        for each in results.risks
        if each.stage in wall.names_ahead and each.shortfall and each.why
        # With the site's uncertainties counted, many walls that meet their factors miss the default target.
        if each.shortfall != "beta" or (each.pf or 0) > NOTABLE_PF or wall.target_beta
    ]
    for *_, risk, finding in first_of_each(
        sorted(short, key=lambda each: each[:2]), lambda each: each[2].event
    ):
        unknown = Why.AQUIFER if risk.event == "uplift" and not wall.aquifer else Why.UNTRUSTED
        yield {"fails": Why.FAILURE, "unknown": unknown}.get(str(risk.shortfall), Why.CHECK).of(
            wall.name, finding
        )


def free_lengths(results: WallResults) -> Iterator[Reason]:
    ahead = [each for each in results.design_checks if each.stage in results.wall.names_ahead]
    short = [each for each in ahead if each.event == "free_length" and each.demand > each.capacity]
    for check in first_of_each(sorted(short, key=lambda each: each.demand)[::-1], lambda each: each.member)[
        ::-1
    ]:
        finding = Text(
            "at {stage} anchor {support} needs a free length of {needed:.1f} m to clear the active wedge, "
            "and has {given:g} m.",
            stage=check.stage,
            support=check.member,
            needed=check.demand,
            given=check.capacity,
        )
        yield Why.CHECK.of(results.wall.name, finding)


def collapse(results: WallResults) -> Iterator[Reason]:
    """Names the first stage at risk: a wall that has failed stays so, and later stages would rank higher."""
    likely = [each for each in results.combined if each.no_equilibrium_probability > LIKELY]
    notable = [each for each in results.combined if each.no_equilibrium_probability >= NOTABLE_COLLAPSE]
    for first in (likely or notable)[:1]:
        finding = Text(
            "at {stage} the probability that the wall fails, with no equilibrium, is {pf:probability}.",
            stage=first.stage,
            pf=first.no_equilibrium_probability,
        )
        yield (Why.FAILURE if likely else Why.FORECAST).of(results.wall.name, finding)


def deflection(results: WallResults) -> Iterator[Reason]:
    for each in results.combined:
        least = NOTABLE_AT_NEXT_STAGE if each is results.next_stage else LIKELY
        if each.exceed_probability >= least and each.max_deflection_p50_mm is not None:
            finding = Text(
                "at {stage} the predicted deflection is {median:fixed} mm, against a limit of {limit:given} "
                "mm ({p:probability} probability of exceeding it).",
                stage=each.stage,
                median=each.max_deflection_p50_mm,
                limit=each.deflection_limit_mm,
                p=each.exceed_probability,
            )
            remedy = next((one for one in results.remedies if one.stage == each.stage), None)
            offer = Text("One change to check: {change}.", change=change_in_words(remedy)) if remedy else None
            yield Why.FORECAST.of(results.wall.name, sentences(finding, offer))
            return


def loads(results: WallResults) -> Iterator[Reason]:
    """Forecasts above an alarm level. One above a capacity is among the `checks`."""
    wall = results.wall
    standing = {
        each.stage: each for each in results.combined if each.no_equilibrium_probability < NOTABLE_COLLAPSE
    }
    forces = [each for each in results.supports if each.model == COMBINED and each.stage in standing]
    high = [each for each in forces if each.force_p50_kn_per_m > each.limit_kn_per_m]
    for force in first_of_each(high, lambda each: each.support):
        finding = Text(
            "at {stage} the predicted force in support {support} is {force:,.0f} kN/m, which exceeds its "
            "alarm level of {limit:,.0f} kN/m.",
            stage=force.stage,
            support=force.support,
            force=force.force_p50_kn_per_m,
            limit=force.limit_kn_per_m,
        )
        yield Why.FORECAST.of(wall.name, finding)
    for stage, forecast in standing.items():
        limit = results.limits.moment_knm_per_m(stage)
        if limit and limit != wall.moment_capacity_knm_per_m and forecast.max_moment_p50_knm_per_m > limit:
            finding = Text(
                "at {stage} the predicted bending moment is {moment:,.0f} kNm/m, which exceeds its alarm "
                "level of {limit:,.0f} kNm/m.",
                stage=stage,
                moment=forecast.max_moment_p50_knm_per_m,
                limit=limit,
            )
            yield Why.FORECAST.of(wall.name, finding)
            return


def short_casing(results: WallResults) -> Iterator[Reason]:
    for check in results.checks:
        if check.event == "deflection":
            finding = Text(
                "with the movement of its inclinometer's foot added, the wall is now at about {median:fixed} "
                "mm ({low:fixed} to {high:fixed}), against a limit of {limit:given} mm.",
                median=check.demand,
                low=check.demand_p05,
                high=check.demand_p95,
                limit=check.capacity,
            )
            reason = Why.SHORT_TUBE.of(results.wall.name, finding)
            yield replace(reason, status="amber") if check.pf >= NOTABLE_AT_NEXT_STAGE else reason


def ground(results: WallResults) -> Iterator[Reason]:
    """What a model of the whole ground shows: a collapse, or a low factor of safety by strength reduction."""
    wall = results.wall
    for each in results.ground_stages:
        if each.status == "collapse":
            finding = Text(
                "at mean values the hardening model collapses in stage {stage}, after {share:.0%} of its "
                "load.",
                stage=each.stage,
                share=each.share_carried,
            )
            has_stood = Text(
                "The real wall has stood at that stage, so check the soils' values. If they are right, it is "
                "close to failure."
            )
            is_past = any(stage.name == each.stage for stage in wall.stages[: wall.stages_done])
            yield (
                Why.CHECK.of(wall.name, finding, has_stood) if is_past else Why.FAILURE.of(wall.name, finding)
            )
    required = requirements_of(wall).factors["overall"]
    low = [
        each
        for each in results.ground_stages
        if each.stage in wall.names_ahead and each.strength_factor < required
    ]
    if worst := min(low, key=lambda each: each.strength_factor, default=None):
        finding = Text(
            "at {stage} strength reduction gives a factor of safety of {factor:.2f}, where {wanted:g} is "
            "required.",
            stage=worst.stage,
            factor=worst.strength_factor,
            wanted=required,
        )
        yield Why.CHECK.of(wall.name, finding)


def buildings(results: WallResults) -> Iterator[Reason]:
    near = [stage.name for stage in results.wall.stages[: results.wall.stages_done + 1]]
    at_risk = [
        each
        for each in results.buildings
        if each.exceed_probability >= (NOTABLE_AT_NEXT_STAGE if each.stage in near else LIKELY)
        and each.settlement_p50_mm is not None
    ]
    for first in first_of_each(at_risk, lambda each: each.building):
        finding = Text(
            "at {stage} the estimated settlement of {building} is {settlement:fixed} mm, with {damage} "
            "damage ({p:probability} probability of exceeding one of its limits).",
            stage=first.stage,
            building=first.building,
            settlement=first.settlement_p50_mm,
            damage=TERMS[f"damage_{first.category}"],
            p=first.exceed_probability,
        )
        yield Why.BUILDING.of(results.wall.name, finding)


def gaps(results: WallResults) -> Iterator[Reason]:
    wall = results.wall
    yield from untrusted_results(wall.name, results.notes)
    if results.has_failed:
        yield Why.FAILED.of(wall.name, FAILED)
    if wall.stages_done and not any(
        each.in_use and each.readings == INCLINOMETERS.table for each in results.watches
    ):
        action = Text("List its inclinometers under `inclinometers`, and add their surveys.")
        yield Why.NO_READINGS.of(
            wall.name, Text("it is being excavated, and no inclinometer watches it."), action
        )


def untrusted_results(subject: str, notes: Iterable[Note]) -> Iterator[Reason]:
    """What the analyses could not trust, of a wall or a face and of its soils."""
    open_notes = (note for note in notes if note.remedy)
    for note in first_of_each(open_notes, lambda note: (note.subject, note.message.en)):
        finding = note.message if note.subject == subject else about(note.subject or "", note.message)
        yield Why.UNTRUSTED.of(subject, finding, note.remedy)
