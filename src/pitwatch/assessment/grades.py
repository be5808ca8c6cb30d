"""The risk of every failure at every stage of a wall, and the grade that they come to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf, isnan, nan
from typing import get_args

from scipy.special import ndtri

from pitwatch.assessment.limits import requirements_of
from pitwatch.assessment.results import CapacityCheck, StabilityCheck
from pitwatch.assessment.wall_reasons import first_of_each
from pitwatch.methods.risk import matrix
from pitwatch.schemas.grades import SHORTFALLS, STRUCTURAL_EVENTS, Risk, WallGrade
from pitwatch.schemas.project.walls import AnchorEvent, Wall
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text, sentences

# After table 3 of Cao et al. (2012).
DECISIONS = {
    1: Text("Negligible: no further measures are needed."),
    2: Text("Acceptable: monitor it, and consider precautions."),
    3: Text("Undesirable: reduce the risk and monitor more closely."),
    4: Text("Unacceptable: avoid the risk, or reduce it whatever the cost."),
}
WARNINGS = {
    "fails": Text("Failure is more likely than not: revise the design before excavating further."),
    "unknown": Text("A check has no probability: have the designer review it before excavating further."),
    "factor": Text("A factor of safety is too low: have the designer review it before excavating further."),
    "beta": Text(
        "A failure is likelier than the target allows: have the designer review it, and monitor closely."
    ),
}
LEAST_GRADE_WITH_SHORTFALL = 2


@dataclass(frozen=True)
class EventWeight:
    table = "event_weights"
    event: str
    weight: float
    consequence: float | None


@dataclass(frozen=True)
class WallChecks:
    wall: Wall
    weights: Mapping[str, EventWeight]
    stability: Sequence[StabilityCheck]
    members: Sequence[CapacityCheck] = ()
    design_members: Sequence[CapacityCheck] = ()
    """These stand in at any stage that `members` lacks."""
    fallen: Sequence[str] = ()
    """The stage at which the wall on springs finds no equilibrium, and those after it."""


def grade_wall(checks: WallChecks) -> tuple[list[Risk], WallGrade]:
    """A wall's grade covers its current stage and those to come, and never calls a shortfall acceptable."""
    found = list(_risks(checks))
    risks = [
        each
        for stage in checks.wall.stages
        for each in _with_total([r for r, _ in found if r.stage == stage.name])
    ]
    ahead = [(risk, check) for risk, check in found if risk.stage in checks.wall.names_ahead]
    ahead.sort(key=lambda pair: checks.wall.names_ahead.index(pair[0].stage))
    totals = [each for each in risks if each.event == "total" and each.stage in checks.wall.names_ahead]
    total = max(totals, key=lambda each: each.risk)

    def closeness(check: StabilityCheck) -> tuple[float, float]:
        return 0.0 if isnan(check.pf) else check.pf, -(
            inf if isnan(check.factor) else check.factor / check.required_factor
        )

    # An event that cannot occur still scores 1, but is named only if nothing possible has its grade.
    worst, _ = max(ahead, key=lambda p: (p[0].grade, p[1].status != "impossible", p[0].risk, closeness(p[1])))
    shortfalls = [
        ((-SHORTFALLS.index(r.shortfall), closeness(check)), r) for r, check in ahead if r.shortfall
    ]
    short = max(shortfalls, key=lambda pair: pair[0])[1] if shortfalls else None
    summary = Text(
        "The worst event is {name} at stage {stage}, with a risk of {risk:.1f} out of 25. The weighted risk "
        "reaches {total:.1f}.",
        name=TERMS[worst.event],
        stage=worst.stage,
        risk=worst.risk,
        total=total.risk,
    )
    grade, why = worst.grade, sentences(summary, short.why if short else None)
    if short and grade < LEAST_GRADE_WITH_SHORTFALL:
        grade, worst = LEAST_GRADE_WITH_SHORTFALL, short
        why = sentences(short.why, Text("That raises the grade from 1 to 2."))
    return risks, WallGrade(
        **worst.model_dump(include={"wall", "stage", "event", "risk"}),
        grade=grade,
        total_risk=total.risk,
        total_grade=total.grade,
        shortfall=short.shortfall if short else None,
        why=why,
        decision=WARNINGS[short.shortfall] if short and short.shortfall else DECISIONS[grade],
    )


def _risks(checks: WallChecks) -> Iterator[tuple[Risk, StabilityCheck]]:
    assumed = requirements_of(checks.wall).consequence
    consequences = {event: each.consequence or assumed for event, each in checks.weights.items()}
    for check, member in [*((each, None) for each in checks.stability), *_worst_members(checks)]:
        best = check.factor if isnan(check.bishop_factor) else check.bishop_factor
        best = nan if check.status == "needs_input" else best
        shortfall = matrix.shortfall(
            check.factor, check.required_factor, check.pf, check.beta, check.target_beta, best
        )
        score = check.probability_score
        why = shortfall and (_member_in_words(check, member) if member else _check_in_words(check, shortfall))
        if check.event == "kick_out" and check.stage in checks.fallen and shortfall != "fails":
            # The wall turns in some way that the moments about one point do not cover.
            score, shortfall = 5.0 if check.stage == checks.fallen[0] else score, "fails"
            why = Text("By stage {stage} the wall has lost its equilibrium.", stage=checks.fallen[0])
        consequence = max(consequences.values()) if member else consequences[check.event]
        risk = Risk(
            wall=checks.wall.name,
            stage=check.stage,
            event=check.event,
            weight=0.0 if member else checks.weights[check.event].weight,
            probability_score=score,
            consequence=consequence,
            risk=score * consequence,
            grade=matrix.grade(score * consequence, check.pf),
            shortfall=shortfall,
            pf=None if isnan(check.pf) else check.pf,
            why=why,
        )
        yield risk, check


def _with_total(risks: Sequence[Risk]) -> list[Risk]:
    total = {
        name: round(sum(each.weight * getattr(each, name) for each in risks), 12)
        for name in ("probability_score", "consequence", "risk")
    }
    worst = next((kind for kind in SHORTFALLS if any(each.shortfall == kind for each in risks)), None)
    place = risks[0].model_dump(include={"wall", "stage"})
    return [
        *risks,
        Risk(**place, **total, event="total", weight=1, grade=matrix.grade(total["risk"]), shortfall=worst),
    ]


def _worst_members(checks: WallChecks) -> list[tuple[StabilityCheck, CapacityCheck]]:
    """At each stage from now on, the worst support, section and anchor, each as a check of its own."""
    known, design = (
        [
            each
            for each in members
            if each.event in STRUCTURAL_EVENTS and each.stage in checks.wall.names_ahead
        ]
        for members in (checks.members, checks.design_members)
    )
    members = [*known, *(each for each in design if all(each.stage != one.stage for one in known))]
    pairs = [(_as_check(each), each) for each in members]

    def order(pair: tuple[StabilityCheck, CapacityCheck]) -> tuple[bool, float, float]:
        # An anchor with little uncertainty can miss its factor, yet be less likely to fail than another.
        check = pair[0]
        return (
            not (check.factor < check.required_factor or check.beta < check.target_beta),
            -check.pf,
            check.factor,
        )

    worst = first_of_each(sorted(pairs, key=order), lambda pair: (pair[0].stage, pair[0].event))
    return sorted(worst, key=lambda pair: pair[0].event, reverse=True)


def _as_check(member: CapacityCheck) -> StabilityCheck:
    return StabilityCheck(
        member.stage,
        member.event,
        member.required_factor,
        matrix.STRUCTURAL_TARGET_BETA,
        matrix.score_of_pf(member.pf),
        factor=member.capacity / member.demand if member.demand else inf,
        beta=-ndtri(member.pf),
        pf=member.pf,
    )


def _member_in_words(check: StabilityCheck, member: CapacityCheck) -> Text:
    if member.event in get_args(AnchorEvent):
        return Text(
            "At stage {stage} the factor of safety of {member} against {name} is {value:.2f} where "
            "{wanted:g} is required ({pf:probability} probability of failure).",
            stage=check.stage,
            name=TERMS[check.event],
            member=member.member,
            value=check.factor,
            wanted=check.required_factor,
            pf=check.pf,
        )
    return Text(
        "At stage {stage} the predicted {what} is {demand:,.0f} {unit}, against a capacity of "
        "{capacity:,.0f} {unit} ({pf:probability} probability of exceeding it).",
        stage=check.stage,
        what=Text("force in {name}", name=member.member)
        if member.event == "support"
        else Text("bending moment"),
        demand=member.demand,
        unit=member.unit,
        capacity=member.capacity,
        pf=check.pf,
    )


def _check_in_words(check: StabilityCheck, shortfall: str) -> Text:
    name, stage = TERMS[check.event], check.stage
    if check.status == "needs_input":
        return Text(
            "At stage {stage} the floor lies over water-bearing sand, and no `aquifer` is given. Without "
            "pumping, the factor of safety against uplift would be {factor:.2f}.",
            stage=stage,
            factor=check.factor,
        )
    if shortfall == "unknown":
        return Text(
            "At stage {stage} the probability of {name} could not be computed.", stage=stage, name=name
        )
    is_index = shortfall == "beta" and not isnan(check.beta)
    value, wanted = (check.beta, check.target_beta) if is_index else (check.factor, check.required_factor)
    measured = Text(
        "At stage {stage} the {measure} against {name} is {value} where {wanted:g} is required.",
        stage=stage,
        measure=Text("reliability index") if is_index else Text("factor of safety"),
        name=name,
        # A near miss must not print as equal to what is required.
        value=f"{value:.{2 if abs(wanted - value) > 0.01 else 4}f}",
        wanted=wanted,
    )
    parts = [measured]
    if abs(check.bishop_factor - check.factor) > 0.05:
        parts.append(Text("Bishop's method gives {factor:.2f}.", factor=check.bishop_factor))
    if not isnan(check.beta):
        percent = f"{100 * check.pf:.2g}%" if check.pf < 0.99 else ">99%"
        parts.append(Text("The probability of failure is {percent}.", percent=percent))
    return sentences(*parts)
