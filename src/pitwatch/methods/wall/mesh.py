"""Nodes along a wall."""

import itertools
import math

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.sides import behind, in_front

# A shorter element would spoil the conditioning and gain nothing.
SHORTEST_ELEMENT_M = 0.03


def node_depths_m(wall: Wall, element_m: float) -> Floats:
    """The depths of nodes at most `element_m` apart, with one at each support, level and change of ground."""
    wanted = [
        *(support.depth_m for support in wall.supports),
        *(stage.depth_m for stage in wall.stages),
        *(layer.bottom_m for layer in wall.layers),
        wall.water_depth_m,
        *(section.top_m for section in wall.lower_sections),
        *(depth_m for stage in range(len(wall.stages)) for depth_m in _steps_in_pressure_m(wall, stage)),
    ]
    levels = [0.0, wall.length_m]
    for depth_m in wanted:
        if depth_m < wall.length_m and all(abs(depth_m - level) >= SHORTEST_ELEMENT_M for level in levels):
            levels.append(depth_m)
    spans = [
        np.linspace(top, bottom, math.ceil((bottom - top) / element_m - 1e-9), endpoint=False)
        for top, bottom in itertools.pairwise(sorted(levels))
    ]
    return np.concatenate([*spans, [wall.length_m]]).round(9)


def _steps_in_pressure_m(wall: Wall, stage: int) -> list[float]:
    front = in_front(wall, stage, against_wall=True)
    return [*behind(wall, stage).breaks_m(), *(stratum.top_m for stratum in front.strata)]
