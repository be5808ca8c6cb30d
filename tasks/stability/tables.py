"""The rows that one stage of one wall adds to the stability tables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from scipy.special import ndtri

from pitwatch.methods.arrays import Generators
from pitwatch.methods.risk.matrix import interval_eta, probability_score
from pitwatch.methods.stability.doubted import Doubted
from pitwatch.methods.stability.events import CHECKS, Outcome, any_failure, examine
from pitwatch.methods.stability.ground import PARAMETERS, joint_of, soil_values
from pitwatch.methods.stability.slip import OverallSlip, deepest_m
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.stability import DOUBTS

Row = dict[str, Any]

MARGIN_UNITS = {"overall": "kN/m", "kick_out": "kNm/m", "heave": "kPa", "uplift": "kPa", "seepage": "kPa"}
IMPOSSIBLE = {"probability_score": 1.0, "pf": 0.0, "status": "impossible"}
UNDECLARED = {"status": "needs_input", "probability_score": 3.0} | dict.fromkeys(
    ("pf", "pf_error", "beta", "form_beta")
)
# Below this a sensitivity is the rounding error of a difference.
LEAST_SENSITIVITY = 1e-6


def stage_tables(
    wall: Wall, required_factors: Mapping[str, float], target_beta: float, generators: Generators
) -> Iterator[tuple[str, Rows]]:
    """For a wall that has one stage."""
    (dig,) = wall.stages
    where = {"wall": wall.name, "stage": dig.name}
    joint = joint_of(wall)
    examined = {event: examine(wall, 0, event, joint, generators) for event in CHECKS}
    outcomes = {event: outcome for event, outcome in examined.items() if outcome}
    checks: list[Row] = [
        where
        | {"event": event, "required_factor": required_factors[event], "target_beta": target_beta}
        | {"margin_unit": MARGIN_UNITS[event]}
        | (_check_row(wall, outcome) if outcome else IMPOSSIBLE)
        for event, outcome in examined.items()
    ]
    for row in checks:
        # The head of an aquifer that nobody declared is a guess, too poor to call the floor safe or lost on.
        if (
            row["event"] == "uplift"
            and not wall.aquifer
            and (row.get("factor") or math.inf) < row["required_factor"]
        ):
            row |= UNDECLARED
            del outcomes["uplift"]
    yield "stability", checks
    drivers = [
        where | {"event": event} | row for event in outcomes for row in _driver_rows(wall, outcomes[event])
    ]
    yield "stability_drivers", drivers
    slips = [outcome.plain for outcome in outcomes.values() if isinstance(outcome.plain, OverallSlip)]
    yield "slip_circles", [where | _circle_row(slip, wall) for slip in slips]

    union: Row = {}
    is_known = all(row["status"] != "needs_input" for row in checks)
    if probabilities := is_known and any_failure(list(outcomes.values()), joint, generators(dig.name, "any")):
        pf, low, high = probabilities
        union = {"pf": pf, "pf_low": low, "pf_high": high, "beta": _finite(-ndtri(pf))}
    yield "any_failure", [where | union]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _named(wall: Wall, column: int) -> tuple[str, str]:
    soil, parameter = divmod(column, len(PARAMETERS))
    if soil == len(wall.soils):
        return "", DOUBTS
    return wall.soils[soil].name, PARAMETERS[parameter].replace("c_kpa", wall.soils[soil].cohesion_key)


def _check_row(wall: Wall, outcome: Outcome) -> Row:
    result = outcome.assessment
    soil, parameter = (None, None) if outcome.driver is None else _named(wall, outcome.driver)
    slip = outcome.plain if isinstance(outcome.plain, OverallSlip) else None
    ends = outcome.margin_low, outcome.margin_high
    return {
        "bishop_factor": slip and _finite(slip.by_bishop.factor),
        "doubt_log_sd": outcome.check.log_sd if isinstance(outcome.check, Doubted) else 0.0,
        "factor": _finite(outcome.factor),
        "margin": outcome.margin,
        "margin_low": outcome.margin_low,
        "margin_high": outcome.margin_high,
        "eta": interval_eta(outcome.margin_low, outcome.margin_high),
        "probability_score": probability_score(*(map(slip.by_bishop_margin, ends) if slip else ends)),
        "beta": result.beta,
        "pf": result.pf,
        "pf_error": result.error,
        "status": result.status,
        "form_beta": result.points[0].beta if result.points else None,
        "driver_soil": soil or None,
        "driver_parameter": parameter,
    }


def _driver_rows(wall: Wall, outcome: Outcome) -> Iterator[Row]:
    for point in outcome.assessment.points[:1]:
        for column, sensitivity in enumerate(point.sensitivities):
            soil, parameter = _named(wall, column)
            if isinstance(outcome.check, Doubted) and parameter == DOUBTS:
                mean, value = 1.0, math.exp(outcome.check.log_sd * point.values[column])
            else:
                mean, value = soil_values(wall)[column].mean, point.values[column]
            if abs(sensitivity) > LEAST_SENSITIVITY:
                yield {
                    "soil": soil,
                    "parameter": parameter,
                    "mean": mean,
                    "design_value": value,
                    "sensitivity": sensitivity,
                    "partial_factor": _finite(mean / value) if value else None,
                }


def _circle_row(slip: OverallSlip, wall: Wall) -> Row:
    circle, reach_m = slip.at_means, deepest_m(wall, 0)
    entry_x_m, exit_x_m = circle.crossings_m(wall.stages[0].floor_m)
    return {
        "centre_x_m": circle.x_m,
        "centre_depth_m": circle.depth_m,
        "radius_m": circle.radius_m,
        "entry_x_m": entry_x_m,
        "exit_x_m": exit_x_m,
        "factor": circle.factor,
        "searched_to_m": reach_m,
        "at_edge": any(each.depth_m + each.radius_m > 0.99 * reach_m for each in (circle, slip.by_bishop)),
    }
