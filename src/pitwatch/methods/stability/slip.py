"""Overall slip: the least factor of the circles that pass through or below the toe."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.form import form
from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.stability import slices
from pitwatch.methods.stability.checks import Check
from pitwatch.methods.stability.ground import (
    crack_depth_m,
    mean_values,
    physical,
    sublayer_edges_m,
    sublayer_ends_m,
)
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.sides import behind, in_front, undug

SLICES = 50
# In wall lengths.
BOTTOMS = (1.15, 1.4, 1.7, 2.0, 3.0, 4.2)
LEAST_REACH = 2.0
GREATEST_REACH = 6.0
# In depths of the circle's bottom.
CENTRES_X = (-0.1, 0.0, 0.1, 0.2, 0.35, 0.55)
CENTRE_HEIGHTS = (0.0, 0.1, 0.2, 0.35, 0.55, 0.9, 1.5)
QUICK_STARTS = 2
WEAK_SD = 3.0
MOST_DESIGN_POINTS = 5
SCATTERED_CIRCLES = 32
WORTHWHILE_GAIN = 2e-5


class Circle(NamedTuple):
    """A slip circle and its factor of safety.

    Its centre is `x_m` into the pit, and `depth_m` below the ground.
    """

    factor: float
    x_m: float
    depth_m: float
    radius_m: float

    def crossings_m(self, floor_m: float) -> tuple[float, float]:
        """The x at which it meets the ground behind the wall, and the pit's floor."""
        behind, in_front = (
            math.sqrt(self.radius_m**2 - (level - self.depth_m) ** 2) for level in (0, floor_m)
        )
        return self.x_m - behind, self.x_m + in_front


def deepest_m(wall: Wall, stage: int) -> float:
    """The depth to which circles are searched: from two to six wall lengths.

    Between those it stops where the known ground ends, or one pit's width below the floor.
    """
    by_width_m = wall.stages[stage].depth_m + (wall.pit_width_m or math.inf)
    return max(
        LEAST_REACH * wall.length_m, min(GREATEST_REACH * wall.length_m, wall.layers[-1].bottom_m, by_width_m)
    )


def section_of(wall: Wall, stage: int, slice_count: int = SLICES) -> slices.Section:
    """The ground, water and loads of one stage, in the arrays that the method of slices takes."""
    edges_m = sublayer_edges_m(wall, stage, 0.0, deepest_m(wall, stage))
    sides, excavation = (behind(wall, stage), in_front(wall, stage)), wall.stages[stage]
    ends_m = sublayer_ends_m(edges_m)
    at_ends = [
        [side.added_kpa(ends_m), side.pore_kpa(ends_m), side.cohesion_multiple(ends_m)] for side in sides
    ]
    top, bottom = np.split(np.array(at_ends).transpose(0, 2, 1), 2, axis=1)
    strips = [
        (-each.distance_m - each.width_m, -each.distance_m, each.pressure_kpa, each.depth_m)
        for each in excavation.strips
    ]
    if berm := excavation.berm:
        weight_kpa = np.ptp(
            undug(wall).total_kpa(np.array([excavation.depth_m - berm.height_m, excavation.depth_m]))
        )
        strips.append((0.0, (berm.top_width_m + berm.base_width_m) / 2, float(weight_kpa), 0.0))
    flooded_m = max(0.0, excavation.floor_m - wall.pit_water_m(stage))
    return slices.Section(
        edges_m,
        np.array([side.soil_at(edges_m[:-1]) for side in sides]),
        np.array([side.thickness_m(edges_m[:-1]) for side in sides]),
        np.ascontiguousarray(np.stack([top, (bottom - top) / np.diff(edges_m)[:, None]], axis=-1)),
        np.array(strips, float).reshape(-1, 4),
        mean_values(wall)[0::3].copy(),
        float(excavation.floor_m),
        float(wall.length_m),
        wall.water_kn_m3 * flooded_m**2 / 2,
        excavation.floor_m - flooded_m / 3,
        slice_count,
        False,
        crack_depth_m(wall, stage),
        float(wall.water_kn_m3 * (wall.tension_crack == "water")),
    )


def terms_of(values: Floats) -> Floats:
    """The products of c, unit weight and tan(phi) that `slices.coefficients` multiply, for rows of soil
    values.
    """
    unit_weight, c, phi = physical(values)
    weights = np.concatenate([unit_weight, np.ones((len(values), 1))], axis=1)
    friction = np.tan(phi)[:, :, None] * weights[:, None, :]
    return np.concatenate([c, friction.reshape(len(values), -1), weights], axis=1)


def circle_factors(terms: Floats, coefficients: Floats, soils: int) -> Floats:
    """The Swedish factor for each row of values and each circle.

    It is enormous if nothing drives the circle.
    """
    resistance = terms[:, : -soils - 1] @ coefficients[:, : -soils - 1].T
    load = terms[:, -soils - 1 :] @ coefficients[:, -soils - 1 :].T
    return np.divide(resistance, load, out=np.full(load.shape, 1e30), where=load > 0)


class OverallSlip(Check):
    """Each row of values takes the worst of the circles kept so far; `keep` and `explore` add to them.

    The margin is the factor less 1, times the load on the circle that is critical at the means. At the means
    that is the margin of Cao et al. (2012), and it does not jump where one circle takes over from another.
    """

    def __init__(self, wall: Wall, stage: int) -> None:
        self._section, self._soils = section_of(wall, stage), len(wall.soils)
        reach_m = deepest_m(wall, stage)
        levels_m = [*(each.bottom_m for each in wall.layers[:-1]), *(wall.length_m * np.array(BOTTOMS))]
        self._bottoms_m = np.array(
            [wall.length_m, *(m for m in levels_m if wall.length_m < m < reach_m), reach_m]
        )
        bottom_m, x, height = np.meshgrid(self._bottoms_m, CENTRES_X, CENTRE_HEIGHTS, indexing="ij")
        x_m, depth_m = x * bottom_m, -height * bottom_m
        radius_m = np.maximum(bottom_m - depth_m, np.hypot(x_m, wall.length_m - depth_m))
        self._starts = np.stack([x_m, depth_m, radius_m], axis=-1).reshape(len(self._bottoms_m), -1, 3)
        self._start_coefficients = slices.coefficients(self._section, self._starts.reshape(-1, 3))

        self._means = means = mean_values(wall)
        self.at_means = self.critical(means)
        self._kept = self._coefficients(self.at_means)
        self._load = self._kept[:, -self._soils - 1 :] @ np.append(means[0::3], 1.0)[:, None]

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """The least factor times the reference load, and that load, in kN/m."""
        factor = circle_factors(terms_of(values), self._kept, self._soils).min(axis=1, keepdims=True)
        return factor * self._load, self._load

    def critical(self, values: Floats, starts: int | None = None, *, by_bishop: bool = False) -> Circle:
        """The circle with the least factor at these soil values.

        The search starts from the best centre of a grid at each depth, or at only the `starts` most
        promising.
        """
        terms, section = terms_of(values[None]), self._section._replace(by_bishop=by_bishop)
        factors = circle_factors(terms, self._start_coefficients, self._soils).reshape(
            len(self._bottoms_m), -1
        )
        found = []
        for level in np.argsort(factors.min(axis=1), kind="stable")[:starts]:
            x_m, depth_m, _ = self._starts[level, factors[level].argmin()]
            bottom_m = self._bottoms_m[level]
            found.append(Circle(*slices.descend(section, terms[0], x_m, depth_m, bottom_m, bottom_m / 16)))
        return min(found)

    @cached_property
    def by_bishop(self) -> Circle:
        """The critical circle at the means by Bishop's method, which has a search of its own."""
        return self.critical(self._means, by_bishop=True)

    def by_bishop_margin(self, margin: float) -> float:
        """A margin with its resistance scaled by the ratio of the two methods' factors."""
        load = float(self._load[0, 0])
        return (margin + load) * self.by_bishop.factor / max(self.at_means.factor, 1e-9) - load

    def bishop_factor_of(self, changed: Wall, stage: int) -> float:
        """Bishop's factor on his critical circle, for the wall with another water level, surcharge or
        floor.
        """
        section, terms = section_of(changed, stage)._replace(by_bishop=True), terms_of(self._means[None])[0]
        return slices.circle_factor(section, terms, *self.by_bishop[1:], np.empty(0))

    def keep(self, values: Floats, starts: int | None = None) -> bool:
        """Adds the circle that is critical at these values. False if the kept ones were already as bad."""
        circle = self.critical(values, starts)
        if circle.factor >= self.factor(values[None])[0] - WORTHWHILE_GAIN:
            return False
        self._kept = np.concatenate([self._kept, self._coefficients(circle)])
        return True

    def explore(self, joint: Joint, rng: np.random.Generator) -> None:
        """Keeps the circles that govern when each soil in turn is weak, and around the design point."""
        strengths = joint.random % 3 > 0
        for soil in np.unique(joint.random[strengths] // 3):
            weak = -WEAK_SD * (strengths & (joint.random // 3 == soil))
            self.keep(joint.from_correlated(weak[None])[0], QUICK_STARTS)
        for _ in range(MOST_DESIGN_POINTS):
            point = form(self.margin, joint).point
            if not point or not self.keep(point.values):
                break
        scatter = rng.standard_normal((SCATTERED_CIRCLES, joint.dimension))
        for values in joint.values(point.standard + scatter if point else WEAK_SD * scatter):
            self.keep(values, QUICK_STARTS)

    def _coefficients(self, circle: Circle) -> Floats:
        return slices.coefficients(self._section, np.array([circle[1:]]))
