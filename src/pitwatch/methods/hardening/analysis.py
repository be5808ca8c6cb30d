"""One run through the excavation stages, and a factor of safety by strength reduction."""

from collections.abc import Iterator
from copy import deepcopy

import numpy as np

from pitwatch.methods.continuum.mesh import Grid, Spacing, grid_of
from pitwatch.methods.hardening.pit import Layout, Pit, Values
from pitwatch.methods.hardening.solver import Carried, Solver
from pitwatch.methods.wall.geometry import Wall

WALL_ELEMENTS = 12
GROWTH = 1.8
# The least and the greatest width near the wall, as shares of an element's height.
TOE_SHARE, WIDEST_SHARE = 0.2, 1.0
STEPS_PER_DIG = 4
STEPS_PER_JACKING = 2
# In wall lengths: how far back the mesh goes, the least and most that it goes below the toe, and the
# movement in one stage that is a collapse.
REACH = 4.0
BELOW_TOE = (0.6, 4.0)
FALLEN = 0.08
GREATEST_FACTOR = 4.0
FACTOR_PRECISION = 0.015


def hardening_grid(wall: Wall, fineness: float = 1.0) -> Grid:
    """The grid for the hardening model, which goes down through the known ground below the toe."""
    below_m = np.clip(wall.layers[-1].bottom_m - wall.length_m, *(wall.length_m * np.array(BELOW_TOE)))
    element_m = wall.length_m / WALL_ELEMENTS / fineness
    # The ground shears behind the active wedge, and behind the anchors' bonds.
    anchors_m = [
        each.anchorage.free_length_m + (each.anchorage.bond_length_m or 0.0)
        for each in wall.supports
        if each.anchorage
    ]
    near_m = min(2 * wall.length_m, max([0.6 * wall.length_m, *anchors_m]))
    growth, far_m = GROWTH ** (1 / fineness), REACH * wall.length_m
    least_m, widest_m = TOE_SHARE * element_m, WIDEST_SHARE * element_m
    return grid_of(wall, Spacing(element_m, least_m, growth, far_m, float(below_m), near_m, widest_m))


def dug(layout: Layout, values: Values, steps_per_dig: int = STEPS_PER_DIG) -> Iterator[tuple[Pit, Carried]]:
    """The pit at the end of each stage, up to the first that is not carried."""
    wall, pit = layout.wall, Pit(layout, values)
    solver = Solver(pit, layout.elements.size, FALLEN * wall.length_m)
    iterations = 0
    for step, ground in zip(layout.steps, layout.grounds, strict=True):
        pit.begin(step, ground)
        carried = solver.carry(STEPS_PER_JACKING if step.ends is None else steps_per_dig)
        if step.ends is not None or carried.status != "converged":
            share = carried.share * (step.ends is not None)
            yield pit, Carried(carried.status, share, solver.iterations - iterations)
            iterations = solver.iterations
        if carried.status != "converged":
            return


def strength_factor(pit: Pit) -> float:
    """The most by which c, su and tan(phi) can be divided, up to GREATEST_FACTOR.

    The wall stays elastic, so it finds heave and kick-out as well as overall slip.
    """
    wall, size = pit.layout.wall, pit.layout.elements.size
    factor, rise = 1.0, 0.16
    while rise > FACTOR_PRECISION and factor < GREATEST_FACTOR:
        trial = deepcopy(pit, {id(each): each for each in (pit.layout, pit.layout.elements, pit.ground)})
        tried = min(GREATEST_FACTOR, factor * (1 + rise))
        trial.weaken(tried)
        if Solver(trial, size, FALLEN * wall.length_m).settle():
            pit, factor = trial, tried
        else:
            rise /= 2
    return factor
