"""What a wall's supports, anchors and sections can bear at one stage."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from pitwatch.assessment.limits import requirements_of
from pitwatch.methods.risk.capacity import Capacity
from pitwatch.methods.stability.anchors import BOND_LOG_SD, CLEARANCE_M, Anchors, bond_centre_m
from pitwatch.methods.stability.requirements import stage_alone
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import walls as keys

Row = dict[str, Any]


def _row(wall: Wall, stage: int, event: str, member: str, capacity: float, unit: str) -> Row:
    place = {"wall": wall.name, "stage": wall.stages[stage].name}
    return place | {"event": event, "member": member, "capacity": capacity, "unit": unit}


def capacities(entry: keys.Wall, wall: Wall, stage: int) -> Iterator[tuple[Capacity, Row]]:
    """Each with the start of its row."""
    given = {each.name: each.wall_capacity_kn_per_m or each.yield_kn_per_m for each in entry.supports}
    for own, support in zip(np.eye(len(wall.supports)), wall.supports, strict=True):
        if support.acts_in(stage) and (force := given[support.name]):
            yield Capacity(force, own), _row(wall, stage, "support", support.name, force, "kN/m")
    for capacity in moment_capacities(entry):
        member = "{:g}–{:g} m".format(*capacity.between_m) if entry.sections else ""
        yield capacity, _row(wall, stage, "bending", member, capacity.value, "kNm/m")
    yield from _anchor_capacities(entry, wall, stage)


def moment_capacities(entry: keys.Wall) -> list[Capacity]:
    """Of each section that has one."""
    edges_m = [0.0, *(section.top_m for section in entry.sections), entry.length_m]
    moments = [each.moment_capacity_knm_per_m for each in (entry, *entry.sections)]
    spans = zip(moments, pairwise(edges_m), strict=True)
    return [Capacity(moment, between_m=span_m) for moment, span_m in spans if moment]


def _anchors_at(wall: Wall, stage: int) -> Anchors | None:
    alone = stage_alone(wall, stage)
    return Anchors(alone) if any(support.anchorage for support in alone.supports) else None


def _anchor_capacities(entry: keys.Wall, wall: Wall, stage: int) -> Iterator[tuple[Capacity, Row]]:
    if not (anchors := _anchors_at(wall, stage)):
        return
    required = requirements_of(entry).factors
    for own, support in zip(np.eye(len(wall.supports)), wall.supports, strict=True):
        if not (support.anchorage and support.acts_in(stage)):
            continue
        found = {}
        if (force := anchors.pull_out_kn_per_m(support, support.anchorage)) is not None:
            found["pull_out"] = Capacity(force, own, log_sd=BOND_LOG_SD)
        if centre_m := bond_centre_m(support):
            force, log_sd = anchors.block(support, centre_m)
            pulling = [
                each.horizontal_share * anchors.pulls_on_block(each, support) for each in wall.supports
            ]
            found["anchor_block"] = Capacity(force, np.array(pulling), log_sd=log_sd)
        for event, capacity in found.items():
            row = _row(wall, stage, event, support.name, capacity.value, "kN/m")
            yield capacity, row | {"required_factor": required[event]}


def free_length_rows(wall: Wall) -> Iterator[Row]:
    """They depend on no model."""
    for stage in range(len(wall.stages)):
        anchors = _anchors_at(wall, stage)
        for support in wall.supports:
            if anchors and support.anchorage and support.acts_in(stage):
                row = _row(wall, stage, "free_length", support.name, support.anchorage.free_length_m, "m")
                needed_m = anchors.within_wedge_m(support) + CLEARANCE_M
                yield row | {"model": "", "demand": needed_m, "pf": float(needed_m > row["capacity"])}
