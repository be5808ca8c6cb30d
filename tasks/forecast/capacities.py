"""The supports and the wall's section against what they can bear, now and at each stage to come."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.draws import chance_above, percentiles
from pitwatch.methods.calibration.outlook import Outlook
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.walls.inputs import capacities


def capacity_rows(
    entry: keys.Wall, wall: Wall, stages: Sequence[int], outlooks: Mapping[str, Outlook]
) -> Iterator[dict[str, Any]]:
    """Of several outlooks, the worst decides. A draw with no equilibrium is a failure of another kind."""
    for column, stage in enumerate(stages):
        for index, row in capacities(entry, wall, stage):
            demands = {name: _demand(each, column, index) for name, each in outlooks.items() if each.effects}
            rows = [judged(row | {"model": name}, demand) for name, demand in demands.items() if len(demand)]
            if rows:
                yield max(rows, key=lambda each: (each["pf"], each["demand"]))


def judged(row: dict[str, Any], draws: Floats) -> dict[str, Any]:
    low, middle, high = percentiles(draws, (5, 50, 95))
    return row | {
        "demand": middle,
        "demand_p05": low,
        "demand_p95": high,
        "pf": chance_above(draws, row["capacity"]),
    }


def _demand(outlook: Outlook, column: int, support: int | None) -> Floats:
    if support is None:
        draws = np.abs(outlook.effects["moment_knm_per_m"][:, column]).max(axis=-1)
    else:
        draws = outlook.effects["support_force_kn_per_m"][:, column, support]
    return draws[np.isfinite(draws)]
