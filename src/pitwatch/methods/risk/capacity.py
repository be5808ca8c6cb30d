"""The forces in a wall's supports and the moments in its sections, against what they can bear."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.intervals import Interval, probability_above
from pitwatch.methods.calibration.mechanical import EFFECT_LOG_SD, ForecastSamples, profile_depths_m
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.stability.anchors import BOND_LOG_SD, CLEARANCE_M, Anchors, bond_centre_m
from pitwatch.methods.stability.requirements import stage_alone
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, design_values, stage_ends
from pitwatch.methods.wall.springs import LOAD_LOG_SD

# The forecast's own uncertainty in the load and in the model, before any reading.
DEMAND_LOG_SD = math.hypot(LOAD_LOG_SD, EFFECT_LOG_SD)


@dataclass(frozen=True)
class Capacity:
    """What one member can bear. It is a strength, and never the level of an alarm."""

    value: float
    event: str = "bending"
    member: str = ""
    support_weights: Floats | None = None
    """The demand is this sum of the supports' forces; with None, the greatest moment `between_m`."""
    between_m: tuple[float, float] = (0.0, math.inf)
    log_sd: float = 0.0
    required_factor: float | None = None

    def demand(self, depths_m: Floats, moment: Floats, forces: Floats) -> Floats:
        """The load on this member, from moments by depth and forces by support along their last axes."""
        if self.support_weights is None:
            return greatest_moment(depths_m, moment, self.between_m)
        return np.abs(forces) @ self.support_weights

    def check(self, stage: str, model: str, demand: Interval, pf: float) -> "CapacityCheck":
        """The record of a check of this capacity against the given demand."""
        unit = "kNm/m" if self.support_weights is None else "kN/m"
        return CapacityCheck(
            stage, model, self.event, self.member, self.value, unit, demand, pf, self.required_factor
        )


@dataclass(frozen=True)
class CapacityCheck:
    """One member at one stage: its capacity, the demand on it, and the probability that it fails."""

    stage: str
    model: str
    event: str
    member: str
    capacity: float
    unit: str
    demand: Interval
    pf: float
    required_factor: float | None = None


@dataclass(frozen=True)
class Capacities:
    """The strengths that a project gives for a wall. None stands for one that it does not give."""

    supports_kn_per_m: Mapping[str, float | None]
    moments_knm_per_m: Sequence[float | None]
    """By section, from the top."""
    required_factors: Mapping[str, float]

    def at(self, wall: Wall, stage: int) -> Iterator[Capacity]:
        """The known capacities of the supports in place, the sections, and the ground at each anchor."""
        supports = zip(np.eye(len(wall.supports)), wall.supports, strict=True)
        acting = [(own, each) for own, each in supports if each.acts_in(stage)]
        for own, support in acting:
            if force := self.supports_kn_per_m[support.name]:
                yield Capacity(force, "support", support.name, own)
        for moment, span_m in zip(self.moments_knm_per_m, section_spans_m(wall), strict=True):
            if moment:
                member = "{:g}–{:g} m".format(*span_m) if wall.lower_sections else ""
                yield Capacity(moment, "bending", member, between_m=span_m)
        for own, support in acting:
            if support.anchorage is None:
                continue
            anchors, found = Anchors(stage_alone(wall, stage)), {}
            if (force := anchors.pull_out_kn_per_m(support, support.anchorage)) is not None:
                found["pull_out"] = force, BOND_LOG_SD, own
            if centre_m := bond_centre_m(support):
                pulls = [s.horizontal_share * anchors.pulls_on_block(s, support) for s in wall.supports]
                found["anchor_block"] = *anchors.block(support, centre_m), np.array(pulls)
            for event, (force, log_sd, weights) in found.items():
                factor = self.required_factors[event]
                yield Capacity(force, event, support.name, weights, log_sd=log_sd, required_factor=factor)


def section_spans_m(wall: Wall) -> list[tuple[float, float]]:
    """The top and bottom depths of each of the wall's sections."""
    return list(pairwise([0.0, *(section.top_m for section in wall.lower_sections), wall.length_m]))


def greatest_moment(depths_m: Floats, moment: Floats, between_m: tuple[float, float]) -> Floats:
    """The greatest absolute moment between two depths, from moments by depth along the last axis."""
    first, last = (np.abs(depths_m - min(each_m, depths_m[-1])).argmin() for each_m in between_m)
    return np.abs(moment[..., first : last + 1]).max(axis=-1)


def failure_probability(demands: Floats, resistance: float, log_sd: float = 0.0) -> float:
    """The probability that the demand exceeds the resistance, given that the wall is in equilibrium.

    It is the mean of Phi(ln(demand / resistance) / log_sd) over the samples in equilibrium, or 1 if there
    is none. Having no equilibrium is another event, with a probability of its own.
    """
    demands = demands[np.isfinite(demands)]
    if not len(demands):
        return 1.0
    if not log_sd:
        return probability_above(demands, resistance)
    return float(ndtr(np.log(np.maximum(demands, 1e-300) / max(resistance, 1e-9)) / log_sd).mean())


def design_check(demand: float, capacity: Capacity) -> dict[str, Any]:
    """The `demand` as an interval, and `pf`, if the demand at design values is a lognormal one's median."""
    spread = math.exp(ndtri(0.95) * DEMAND_LOG_SD)
    pf = failure_probability(np.array([demand]), capacity.value, math.hypot(capacity.log_sd, DEMAND_LOG_SD))
    return {"demand": Interval(demand / spread, demand, demand * spread), "pf": pf}


def design_checks(given: Capacities, model: WallModel, response: Response) -> Iterator[CapacityCheck]:
    """Every capacity against the model's response at design values, at each stage that is in equilibrium."""
    asked = model.as_demanded(design_values(model)[None], stage_ends(model.wall), response)
    for stage, dig in enumerate(model.wall.stages):
        moment, forces = asked.moment_knm_per_m[0, stage], asked.support_force_kn_per_m[0, stage]
        for capacity in given.at(model.wall, stage):
            if np.isfinite(demand := float(capacity.demand(asked.depths_m, moment, forces))):
                yield capacity.check(dig.name, model.name, **design_check(demand, capacity))


def sampled_checks(
    given: Capacities, wall: Wall, stages: Sequence[int], forecasts: Mapping[str, ForecastSamples]
) -> Iterator[CapacityCheck]:
    """Every capacity against the forecasts of the given stages. Of several models, the worst decides."""
    depths_m = profile_depths_m(wall)
    for column, stage in enumerate(stages):
        effects = {model: each.effects_at(column) for model, each in forecasts.items() if each.effects}
        for capacity in given.at(wall, stage):
            checks = []
            for model, own in effects.items():
                demands = capacity.demand(depths_m, own["moment_knm_per_m"], own["support_force_kn_per_m"])
                if len(demands := demands[np.isfinite(demands)]):
                    pf = failure_probability(demands, capacity.value, capacity.log_sd)
                    checks.append(capacity.check(wall.stages[stage].name, model, Interval.of(demands), pf))
            if checks:
                yield max(checks, key=lambda each: (each.pf, each.demand.p50))


def free_length_checks(wall: Wall) -> Iterator[CapacityCheck]:
    """Each anchor's free length against the length that clears the active wedge. No model is needed."""
    for (stage, dig), support in product(enumerate(wall.stages), wall.supports):
        if support.anchorage and support.acts_in(stage):
            needed_m = Anchors(stage_alone(wall, stage)).within_wedge_m(support) + CLEARANCE_M
            free_m, demand = support.anchorage.free_length_m, Interval(None, needed_m, None)
            pf = float(needed_m > free_m)
            yield CapacityCheck(dig.name, "", "free_length", support.name, free_m, "m", demand, pf)
