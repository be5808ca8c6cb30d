"""What the soil's scatter leaves out: the water, the surcharge, over-excavation and the method's error.

Together they are one lognormal multiplier on a check's resistance, R' = bias exp(sd z) R, with z standard
normal. sd^2 is the method's variance plus, for each of the others, the square of the change in ln F for one
standard deviation. That change is a secant over three of them on the adverse side, where failure lies.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.stability.checks import Check
from pitwatch.methods.wall.geometry import SiteUncertainty, Wall

MULTIPLIER = "site_and_method"
"""The multiplier's name where it stands beside the soil's parameters."""
# The first three are from the JCSS Probabilistic Model Code, part 3.7. The last two are by judgement.
METHOD_COV = {"overall": 0.10, "kick_out": 0.10, "heave": 0.15, "uplift": 0.05, "seepage": 0.15}
SECANT_SD = 3.0
# Over-excavation is never taken through more than this share of the embedment.
MOST_OF_EMBEDMENT = 0.9
# By judgement: over-excavation can remove all the soil above an aquifer, and ln F must still be finite.
LEAST_FACTOR_SHARE = 0.01


class UncertainCheck(Check):
    """A check whose resistance has the lognormal multiplier. Its rows of values end with a column for z."""

    def __init__(self, check: Check, bias: float, log_sd: float) -> None:
        self.check, self.bias, self.log_sd = check, bias, log_sd

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """The resistance times bias exp(log_sd z), and the unchanged load."""
        resistance, load = self.check.forces(values[:, :-1])
        return resistance * self.bias * np.exp(self.log_sd * values[:, -1:]), load


def log_sd(
    wall: Wall, stage: int, event: str, uncertainty: SiteUncertainty, factor_of: Callable[[Wall], float]
) -> float:
    """The standard deviation of ln F from the method's error, the water, the surcharge and over-
    excavation.
    """
    planned = factor_of(wall)
    shifted = (
        max(factor_of(each), LEAST_FACTOR_SHARE * planned) for each in _adverse(wall, stage, uncertainty)
    )
    slopes = [math.log(planned / each) / SECANT_SD for each in shifted if 0 < each < planned < math.inf]
    return math.hypot(dict(uncertainty.method_log_sd)[event], *slopes)


def _adverse(wall: Wall, stage: int, uncertainty: SiteUncertainty) -> Iterator[Wall]:
    excavation, rise_m = wall.stages[stage], SECANT_SD * uncertainty.water_sd_m
    pit_water_m = wall.pit_water_m(stage)

    def with_stage(**changes: Any) -> Wall:
        changed = replace(excavation, **{"pit_water_depth_m": pit_water_m} | changes)
        return replace(wall, stages=(*wall.stages[:stage], changed, *wall.stages[stage + 1 :]))

    yield replace(
        with_stage(water_depth_m=max(0.0, wall.water_m(stage) - rise_m)),
        aquifer=wall.aquifer and replace(wall.aquifer, head_depth_m=wall.aquifer.head_depth_m - rise_m),
    )
    heavier = 1 + SECANT_SD * uncertainty.surcharge_cov
    strips = tuple(replace(strip, pressure_kpa=heavier * strip.pressure_kpa) for strip in excavation.strips)
    yield with_stage(surcharge_kpa=heavier * wall.surcharge_at(stage), strips=strips)
    over_m = min(
        SECANT_SD * uncertainty.over_dig_sd_m, MOST_OF_EMBEDMENT * (wall.length_m - excavation.depth_m)
    )
    depth_m, is_flooded = excavation.depth_m + over_m, pit_water_m < excavation.depth_m
    yield with_stage(
        depth_m=depth_m,
        pit_water_depth_m=pit_water_m if is_flooded else max(depth_m, pit_water_m),
        backfill=excavation.backfill
        and replace(excavation.backfill, top_m=excavation.backfill.top_m + over_m, bottom_m=depth_m),
    )
