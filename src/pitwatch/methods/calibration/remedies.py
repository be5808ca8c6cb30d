"""Searches for single changes that bring a forecast back within its limit.

Each kind of change is a ladder from the smallest step up, and the first rung that is enough is kept.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from pitwatch.methods.calibration.changes import Plan, WhatIf
from pitwatch.methods.wall.geometry import Support

Kind = Literal["preload", "stiffer", "extra_support", "shallower"]
"""From the least upheaval to the most."""

PRELOADS_KN_PER_M = (50.0, 100.0, 150.0, 200.0, 300.0, 400.0, 600.0)
STIFFNESS_FACTORS = (1.5, 2.0, 3.0, 4.0)
DEPTH_STEP_M = 0.25
# A support goes in this far above the floor, and is of no use closer than twice that to the final level.
WORKING_ROOM_M = 0.5
EXTRA_NAME = "{} again"


@dataclass(frozen=True)
class Change:
    """One change to the plan, with the plan that results."""

    kind: Kind
    subject: str
    """The support, or the stage."""
    amount: float
    """The preload added in kN per m, the factor on the stiffness, or a depth in m."""
    plan: Plan


@dataclass(frozen=True)
class Remedy:
    """A change that keeps the wall within its limit at a stage, with the forecast after it."""

    change: Change
    stage: str
    max_deflection_p50_mm: float
    exceed_probability: float


def remedies(
    what_if: WhatIf, stage: int, limit_mm: float, enough: float, force_limits: Mapping[str, float]
) -> Iterator[Remedy]:
    """The least change of each kind that keeps the wall within its deflection limit at that stage.

    The probability of exceeding the limit must fall below `enough`, and the changed support must stay within
    its own force limit.
    """
    plan = what_if.plan
    wall = replace(plan.wall, stages=plan.wall.stages[: stage + 1])
    plan = Plan(wall, plan.end_days[: stage + 1 - plan.coming.start])

    def tried(change: Change) -> Remedy | None:
        modelled, peak_mm = what_if.forecast(change.plan)
        probability = float(np.mean(peak_mm[:, -1] > limit_mm))
        forces = np.median(np.nan_to_num(modelled.effects["support_force_kn_per_m"]), axis=0).max(axis=0)
        is_overloaded = any(
            force > force_limits.get(change.subject, np.inf)
            for each, force in zip(change.plan.wall.supports, forces, strict=True)
            if each.name in (change.subject, EXTRA_NAME.format(change.subject))
        )
        if probability < enough and not is_overloaded:
            return Remedy(change, plan.wall.stages[stage].name, float(np.median(peak_mm[:, -1])), probability)
        return None

    for ladder in filter(None, _ladders(plan)):
        if found := next(filter(None, map(tried, ladder)), None):
            yield found


def _ladders(plan: Plan) -> Iterator[list[Change]]:
    wall, last = plan.wall, plan.coming[-1]
    dig, dug_m = wall.stages[last], wall.stages[last - 1].depth_m if last else 0.0

    def changed(**changes: Any) -> Plan:
        return replace(plan, wall=replace(wall, **changes))

    def with_support(old: Support, new: Support) -> Plan:
        return changed(supports=tuple(new if each is old else each for each in wall.supports))

    to_come = [each for each in wall.supports if each.installed in plan.coming and each.acts_in(last)]
    if lowest := max(to_come, key=lambda each: each.depth_m, default=None):
        yield [
            Change("preload", lowest.name, added, with_support(lowest, _preloaded(lowest, added)))
            for added in PRELOADS_KN_PER_M
        ]
        yield [
            Change("stiffer", lowest.name, factor, with_support(lowest, _stiffened(lowest, factor)))
            for factor in STIFFNESS_FACTORS
        ]
    if dig.berm or dig.backfill:
        return
    acting = [each for each in wall.supports if each.acts_in(last)]
    like = max(acting, key=lambda each: each.depth_m, default=None)
    if like and dig.depth_m - dug_m >= 4 * WORKING_ROOM_M:
        halfway_m = round((dug_m + dig.depth_m) / 2 / DEPTH_STEP_M) * DEPTH_STEP_M
        yield [_with_extra(plan, like, halfway_m - WORKING_ROOM_M)]
    step_m = DEPTH_STEP_M * np.ceil((dig.depth_m - dug_m) / DEPTH_STEP_M / 8 + 1e-9)
    yield [
        Change(
            "shallower",
            dig.name,
            float(to_m),
            changed(stages=(*wall.stages[:-1], replace(dig, depth_m=to_m))),
        )
        for to_m in np.arange(dig.depth_m - step_m, dug_m + 1e-06, -step_m)
    ]


def _preloaded(support: Support, added_kn_per_m: float) -> Support:
    if support.lock_off_kn_per_m is None:
        return replace(support, preload_kn_per_m=support.preload_kn_per_m + added_kn_per_m)
    return replace(support, lock_off_kn_per_m=support.lock_off_kn_per_m + added_kn_per_m)


def _stiffened(support: Support, factor: float) -> Support:
    was = support.stiffness_kn_m_per_m
    return replace(support, stiffness_kn_m_per_m=replace(was, mean=factor * was.mean, sd=factor * was.sd))


def _with_extra(plan: Plan, like: Support, depth_m: float) -> Change:
    """The last stage is excavated in two steps, and a support like the lowest goes in between."""
    wall, dig = plan.wall, plan.wall.stages[-1]
    count, name = len(wall.stages), EXTRA_NAME.format(like.name)
    extra = replace(like, name=name, depth_m=depth_m, installed=count, removed=None)

    # Whatever the plan did after this stage must not fall on the new one.
    def moved(stage: int) -> int:
        return stage + (stage >= count)

    kept = [
        replace(s, installed=moved(s.installed), removed=s.removed and moved(s.removed))
        for s in wall.supports
    ]
    halfway = replace(dig, name="", depth_m=depth_m + WORKING_ROOM_M)
    changed = replace(wall, stages=(*wall.stages[:-1], halfway, dig), supports=(*kept, extra))
    end_days = (*plan.end_days[:-1], None, plan.end_days[-1])
    return Change("extra_support", like.name, depth_m, Plan(changed, end_days))
