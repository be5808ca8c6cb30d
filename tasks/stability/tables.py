"""The rows that one stage of one wall adds to the stability tables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from scipy.special import ndtri

from pitwatch.methods.risk.matrix import interval_eta, probability_score
from pitwatch.methods.stability.events import CHECKS, Generators, Outcome, any_failure, examine
from pitwatch.methods.stability.ground import PARAMETERS, joint_of, soil_values
from pitwatch.methods.stability.slip import OverallSlip
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.tables import Rows

Row = dict[str, Any]

MARGIN_UNITS = {"overall": "kN/m", "kick_out": "kNm/m", "heave": "kPa", "uplift": "kPa", "seepage": "kPa"}
IMPOSSIBLE = {"probability_score": 1.0, "pf": 0.0, "status": "impossible"}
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
    checks = [
        where
        | {"event": event, "required_factor": required_factors[event], "target_beta": target_beta}
        | {"margin_unit": MARGIN_UNITS[event]}
        | (_check_row(wall, outcome) if outcome else IMPOSSIBLE)
        for event, outcome in examined.items()
    ]
    yield "stability", checks
    drivers = [
        where | {"event": event} | row for event in outcomes for row in _driver_rows(wall, outcomes[event])
    ]
    yield "stability_drivers", drivers
    slips = [outcome.check for outcome in outcomes.values() if isinstance(outcome.check, OverallSlip)]
    yield "slip_circles", [where | _circle_row(slip, dig.depth_m) for slip in slips]

    union: Row = {}
    if probabilities := any_failure(list(outcomes.values()), joint, generators(dig.name, "any")):
        pf, low, high = probabilities
        union = {"pf": pf, "pf_low": low, "pf_high": high, "beta": _finite(-ndtri(pf))}
    yield "any_failure", [where | union]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _named(wall: Wall, column: int) -> tuple[str, str]:
    soil, parameter = divmod(column, len(PARAMETERS))
    return wall.soils[soil].name, PARAMETERS[parameter]


def _check_row(wall: Wall, outcome: Outcome) -> Row:
    result = outcome.assessment
    soil, parameter = (None, None) if outcome.driver is None else _named(wall, outcome.driver)
    return {
        "factor": _finite(outcome.factor),
        "margin": outcome.margin,
        "margin_low": outcome.margin_low,
        "margin_high": outcome.margin_high,
        "eta": interval_eta(outcome.margin_low, outcome.margin_high),
        "probability_score": probability_score(outcome.margin_low, outcome.margin_high),
        "beta": result.beta,
        "pf": result.pf,
        "pf_error": result.error,
        "status": result.status,
        "form_beta": result.points[0].beta if result.points else None,
        "driver_soil": soil,
        "driver_parameter": parameter,
    }


def _driver_rows(wall: Wall, outcome: Outcome) -> Iterator[Row]:
    for point in outcome.assessment.points[:1]:
        for column, value in enumerate(soil_values(wall)):
            if abs(point.sensitivities[column]) > LEAST_SENSITIVITY:
                soil, parameter = _named(wall, column)
                yield {
                    "soil": soil,
                    "parameter": parameter,
                    "mean": value.mean,
                    "design_value": point.values[column],
                    "sensitivity": point.sensitivities[column],
                    "partial_factor": _finite(point.partial_factors[column]),
                }


def _circle_row(slip: OverallSlip, dig_m: float) -> Row:
    circle = slip.at_means
    entry_x_m, exit_x_m = circle.crossings_m(dig_m)
    return {
        "centre_x_m": circle.x_m,
        "centre_depth_m": circle.depth_m,
        "radius_m": circle.radius_m,
        "entry_x_m": entry_x_m,
        "exit_x_m": exit_x_m,
        "factor": circle.factor,
    }
