"""The supports and the wall's section against what they can bear, now and at each stage to come."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.draws import percentiles
from pitwatch.methods.calibration.outlook import Outlook, profile_depths_m
from pitwatch.methods.risk.capacity import Capacity
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.walls.capacities import capacities


def capacity_rows(
    entry: keys.Wall, wall: Wall, stages: Sequence[int], outlooks: Mapping[str, Outlook]
) -> Iterator[dict[str, Any]]:
    """Of several outlooks, the worst decides. A draw with no equilibrium is a failure of another kind."""
    for column, stage in enumerate(stages):
        for capacity, row in capacities(entry, wall, stage):
            demands = {
                name: _demand(each, column, capacity, wall) for name, each in outlooks.items() if each.effects
            }
            rows = [
                judged(row | {"model": name}, demand, capacity)
                for name, demand in demands.items()
                if len(demand)
            ]
            if rows:
                yield max(rows, key=lambda each: (each["pf"], each["demand"]))


def judged(row: dict[str, Any], draws: Floats, capacity: Capacity) -> dict[str, Any]:
    low, middle, high = percentiles(draws, (5, 50, 95))
    found = {"demand": middle, "demand_p05": low, "demand_p95": high, "pf": capacity.chance_passed(draws)}
    return row | found | {"capacity": capacity.value}


def _demand(outlook: Outlook, column: int, capacity: Capacity, wall: Wall) -> Floats:
    moment, forces = (
        outlook.effects[name][:, column] for name in ("moment_knm_per_m", "support_force_kn_per_m")
    )
    draws = capacity.demand(profile_depths_m(wall), moment, forces)
    return draws[np.isfinite(draws)]
