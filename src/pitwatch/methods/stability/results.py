"""The results of the five checks at one stage, as records that the stability tables export."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scipy.special import ndtri

from pitwatch.methods.arrays import Generators
from pitwatch.methods.codes import Requirements
from pitwatch.methods.risk.matrix import interval_eta, probability_score
from pitwatch.methods.stability.events import CHECKS, Outcome, any_failure, examine
from pitwatch.methods.stability.ground import PARAMETERS, joint_of, soil_values
from pitwatch.methods.stability.slip import OverallSlip, deepest_m
from pitwatch.methods.stability.uncertainty import MULTIPLIER, UncertainCheck
from pitwatch.methods.wall.geometry import Wall

MARGIN_UNITS = {"overall": "kN/m", "kick_out": "kNm/m", "heave": "kPa", "uplift": "kPa", "seepage": "kPa"}
# Below this a sensitivity is the rounding error of a difference.
LEAST_SENSITIVITY = 1e-6


@dataclass(frozen=True)
class CheckResult:
    """One check at one stage. The defaults are those of a failure that the ground and the water rule out.

    The table `stability` describes each field.
    """

    stage: str
    event: str
    required_factor: float
    target_beta: float
    margin_unit: str
    status: str = "impossible"
    probability_score: float = 1.0
    pf: float | None = 0.0
    pf_error: float | None = None
    beta: float | None = None
    form_beta: float | None = None
    factor: float | None = None
    bishop_factor: float | None = None
    margin: float | None = None
    margin_low: float | None = None
    margin_high: float | None = None
    eta: float | None = None
    doubt_log_sd: float | None = None
    driver_soil: str | None = None
    driver_parameter: str | None = None


@dataclass(frozen=True)
class Driver:
    """One variable at a check's design point, which is the most likely combination of values at failure."""

    event: str
    soil: str
    parameter: str
    mean: float
    design_value: float
    sensitivity: float
    partial_factor: float | None


@dataclass(frozen=True)
class SlipCircle:
    """The critical circle at mean values. x runs from the wall, and is positive into the pit."""

    stage: str
    factor: float
    centre_x_m: float
    centre_depth_m: float
    radius_m: float
    entry_x_m: float
    exit_x_m: float
    searched_to_m: float
    at_edge: bool


@dataclass(frozen=True)
class AnyFailure:
    """The probability of at least one of the five failures, with its bounds, if it is known."""

    pf: float | None = None
    pf_low: float | None = None
    pf_high: float | None = None
    beta: float | None = None


def check_stage(
    wall: Wall, required: Requirements, generators: Generators
) -> tuple[list[CheckResult], list[Driver], list[SlipCircle], list[AnyFailure]]:
    """Makes the five checks on a wall of one stage, such as `stage_alone` gives."""
    (stage,) = wall.stages
    joint, checks, outcomes = joint_of(wall), [], {}
    for event in CHECKS:
        check = CheckResult(
            stage.name, event, required.factors[event], required.target_beta, MARGIN_UNITS[event]
        )
        if outcome := examine(wall, 0, event, joint, generators):
            check = _with_outcome(check, wall, outcome)
            # The head of an aquifer that nobody declared is a guess, and too poor a one for a probability.
            if event == "uplift" and not wall.aquifer and (check.factor or math.inf) < check.required_factor:
                check = replace(check, status="needs_input", probability_score=3.0)
                check = replace(check, pf=None, pf_error=None, beta=None, form_beta=None)
            else:
                outcomes[event] = outcome
        checks.append(check)
    drivers = [driver for event, outcome in outcomes.items() for driver in _drivers(wall, event, outcome)]
    circles = [_circle(wall, each.plain) for each in outcomes.values() if isinstance(each.plain, OverallSlip)]
    is_known = all(check.status != "needs_input" for check in checks)
    pfs = any_failure(list(outcomes.values()), joint, generators(stage.name, "any")) if is_known else None
    return checks, drivers, circles, [AnyFailure(*pfs, _finite(-ndtri(pfs[0]))) if pfs else AnyFailure()]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _named(wall: Wall, column: int) -> tuple[str, str]:
    soil, parameter = divmod(column, len(PARAMETERS))
    if soil == len(wall.soils):
        return "", MULTIPLIER
    return wall.soils[soil].name, PARAMETERS[parameter].replace("c_kpa", wall.soils[soil].cohesion_key)


def _with_outcome(check: CheckResult, wall: Wall, outcome: Outcome) -> CheckResult:
    result, ends = outcome.assessment, (outcome.margin_low, outcome.margin_high)
    soil, parameter = (None, None) if outcome.driver is None else _named(wall, outcome.driver)
    slip = outcome.plain if isinstance(outcome.plain, OverallSlip) else None
    return replace(
        check,
        status=result.status,
        probability_score=probability_score(*(map(slip.by_bishop_margin, ends) if slip else ends)),
        pf=result.pf,
        pf_error=result.error,
        beta=result.beta,
        form_beta=result.points[0].beta if result.points else None,
        factor=_finite(outcome.factor),
        bishop_factor=_finite(slip.by_bishop.factor) if slip else None,
        margin=outcome.margin,
        margin_low=outcome.margin_low,
        margin_high=outcome.margin_high,
        eta=interval_eta(*ends),
        doubt_log_sd=outcome.check.log_sd if isinstance(outcome.check, UncertainCheck) else 0.0,
        driver_soil=soil or None,
        driver_parameter=parameter,
    )


def _drivers(wall: Wall, event: str, outcome: Outcome) -> Iterator[Driver]:
    for point in outcome.assessment.points[:1]:
        for column, sensitivity in enumerate(point.sensitivities):
            soil, parameter = _named(wall, column)
            if isinstance(outcome.check, UncertainCheck) and parameter == MULTIPLIER:
                mean, value = 1.0, math.exp(outcome.check.log_sd * point.values[column])
            else:
                mean, value = soil_values(wall)[column].mean, point.values[column]
            if abs(sensitivity) > LEAST_SENSITIVITY:
                partial_factor = _finite(mean / value) if value else None
                yield Driver(event, soil, parameter, mean, value, sensitivity, partial_factor)


def _circle(wall: Wall, slip: OverallSlip) -> SlipCircle:
    stage, circle, reach_m = wall.stages[0], slip.at_means, deepest_m(wall, 0)
    at_edge = any(each.depth_m + each.radius_m > 0.99 * reach_m for each in (circle, slip.by_bishop))
    return SlipCircle(stage.name, *circle, *circle.crossings_m(stage.floor_m), reach_m, at_edge)
