"""The wall as a beam on springs.

One-sided, it is JGJ 120's elastic support method, solved afresh at each stage: the active pressure behind,
and `k v + s' Ka + u` in front, capped if asked at the passive pressure. Two-sided, each face starts at rest,
yields at its limits and keeps its slip.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.least_squares import SPRING_MODULI, fit_moduli
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.wall_model import Advice, Memo, WallModel, no_memo
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall import kernel, spring_notes
from pitwatch.methods.wall.beam import beam_of
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.mesh import node_depths_m
from pitwatch.methods.wall.model import Parameter, Response, State, design_values, support_parameters
from pitwatch.methods.wall.moduli import spring_modulus
from pitwatch.methods.wall.pressures import Coefficients
from pitwatch.methods.wall.steps import materials_of, steps_of
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text

FINE_ELEMENTS = 120
# Cubic elements converge so fast that this many are within a fraction of a per cent of the fine mesh.
SAMPLING_ELEMENTS = 30

# Two factors stand for what earth-pressure theory gets wrong, so that back-analysis need not blame the soil's
# strength for it. The first scales all soil and water pressures, the second the passive limit.
LOAD_LOG_SD = 0.35
PASSIVE_LOG_SD = 0.15
# From 0, a spring that is linear up to the passive limit, to 1, a hyperbola. The readings choose.
SOFTENING = Uncertain(0.5, 12**-0.5, "uniform")
GREATEST_PHI_DEG = 60.0


@dataclass(frozen=True)
class Pressures:
    """The earth pressures at design values, with the water's, as (stages, sides, depths), behind first."""

    depths_m: Floats
    width_m: Floats
    """The area per metre run that each acts on."""
    total_kpa: Floats
    water_kpa: Floats
    active_kpa: Floats
    passive_kpa: Floats
    passive_share: Floats
    """By stage, the reaction in front as a share of the passive resultant."""


class SpringModel(WallModel):
    """The wall as an elastic beam on soil springs that yield at the limiting earth pressures."""

    name, title = "springs", Text("spring model")
    knows_yield = is_fast = True
    fitted_by_least_squares = SPRING_MODULI

    def __init__(self, wall: Wall, elements: int = FINE_ELEMENTS) -> None:
        self.wall = wall
        self.parameters = _parameters(wall)
        node_m = node_depths_m(wall, wall.length_m / elements)
        stiffness, _ = wall.section_at((node_m[1:] + node_m[:-1]) / 2)
        self._beam = beam_of(node_m, stiffness, [support.depth_m for support in wall.supports])
        self._steps = steps_of(wall, self._beam)
        materials = materials_of(wall)
        self._soil = np.array([index for index, _ in materials])
        self._coefficients = Coefficients([soil for _, soil in materials])
        self._k0, self._ocr = np.array([(soil.k0 or np.nan, soil.hardening.ocr) for _, soil in materials]).T

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        """The response at the ends of the given stages to each row of `values`. Time has no effect."""
        stages = [state.stage for state in states]
        along, support_force, *_ = self._solve(values, max(stages) + 1)
        if stages != list(range(along.shape[2])):
            along, support_force = along[:, :, stages], support_force[:, stages]
        return Response(self._beam.node_m, along[0], along[1], along[2], support_force)

    def as_demanded(self, values: Floats, states: Sequence[State], response: Response) -> Response:
        """The given response, with each support's force as it would be if no support yielded."""
        if all(np.isinf(each.yield_kn_per_m) for each in self.wall.supports):
            return response
        elastic, support = copy(self), self._steps.support.copy()
        support[:, -1] = np.inf
        elastic._steps = self._steps._replace(support=support)
        return replace(response, support_force_kn_per_m=elastic.run(values, states).support_force_kn_per_m)

    @classmethod
    def of(cls, wall: Wall, memo: Memo = no_memo, *, for_sampling: bool = False) -> Self:
        """The model of this wall, with 30 beam elements for sampling and otherwise 120."""
        return cls(wall, SAMPLING_ELEMENTS if for_sampling else FINE_ELEMENTS)

    def best_fit(self, surveys: Sequence[Survey]) -> Floats | None:
        """The values with each spring modulus fitted to the deflections, or None if no fit is found."""
        return fit_moduli(self, surveys)

    def design_notes(self, response: Response, passive_share: Floats, is_levelled: bool) -> Iterable[Note]:
        """The moduli that were estimated, and each sign that the wall is at or near failure."""
        return spring_notes.design_notes(self.wall, response, passive_share)

    def forecast_notes(self, is_surveyed: bool) -> Iterable[Note]:
        """A warning if cohesion has cancelled most of the load on one-sided springs."""
        return spring_notes.forecast_notes(self.wall, is_surveyed)

    @classmethod
    def advice(cls, wall: Wall, is_only_model: bool) -> Advice | None:
        """The reasons to choose two-sided springs for this wall, if there are any."""
        return spring_notes.advice(wall, is_only_model)

    def pressures(self) -> Pressures:
        """The pressures on both faces at design values, with their active and passive limits."""
        results = self._solve(design_values(self)[None], len(self.wall.stages), with_pressures=True)
        ground = self._steps.ground[self._steps.stage >= 0]
        water_kpa = ground[:, :, kernel.WATER]
        total_kpa, active_kpa, passive_kpa = results.pressure[0].transpose(2, 0, 1, 3) + water_kpa
        if not self.wall.two_sided:
            active_kpa[:, kernel.IN_FRONT] = passive_kpa[:, kernel.BEHIND] = np.nan
        front = ground[:, kernel.IN_FRONT]
        buried_m = front[:, kernel.WIDTH] * (front[:, kernel.MODULUS_MULTIPLE] > 0)
        return Pressures(
            self._beam.point_m,
            ground[:, :, kernel.WIDTH],
            total_kpa,
            water_kpa,
            active_kpa,
            passive_kpa,
            (buried_m * total_kpa[:, kernel.IN_FRONT]).sum(axis=1)
            / (buried_m * passive_kpa[:, kernel.IN_FRONT]).sum(axis=1),
        )

    def _solve(self, values: Floats, stages: int, *, with_pressures: bool = False) -> kernel.Results:
        sets, soils, count = len(values), len(self.wall.soils), len(self._soil)
        phi = np.radians(np.minimum(values[:, soils + count : soils + 2 * count], GREATEST_PHI_DEG))
        limits = self._coefficients.at(values[:, soils : soils + count], phi)
        k0 = np.where(np.isnan(self._k0), (1 - np.sin(phi)) * self._ocr ** np.sin(phi), self._k0)
        materials = np.zeros((sets, count + 1, 6))
        for column, each in enumerate((limits.ka, k0, *limits[1:], values[:, self._soil])):
            materials[:, :count, column] = each
        results = kernel.Results(
            np.full((3, sets, stages, len(self._beam.node_m)), np.nan),
            np.full((sets, stages, len(self.wall.supports)), np.nan),
            np.full((sets * with_pressures, stages, 2, 3, len(self._beam.point_m)), np.nan),
        )
        given = kernel.Sets(materials, values[:, soils + 2 * count : -3].copy(), *values[:, -3:].T.copy())
        kernel.solve_stages(self._beam, self._steps, given, results)
        return results


def _parameters(wall: Wall) -> tuple[Parameter, ...]:
    """In the order that `_solve` slices them."""
    moduli = [(soil, spring_modulus(wall, soil)) for soil in wall.soils]
    materials = [soil for _, soil in materials_of(wall)]
    return (
        *(
            Parameter.stiffness(each.key, soil.name, each.value, each.key in soil.pinned)
            for soil, each in moduli
        ),
        *(Parameter(soil.cohesion_key, soil.name, soil.c_kpa.mean, soil.c_kpa) for soil in materials),
        *(Parameter("phi_deg", soil.name, soil.phi_deg.mean, soil.phi_deg) for soil in materials),
        *support_parameters(wall),
        Parameter.around("load_factor", wall.name, 1.0, LOAD_LOG_SD),
        Parameter.around("passive_factor", wall.name, 1.0, PASSIVE_LOG_SD if wall.capped else 0.0),
        Parameter(
            "softening", wall.name, 0.0, SOFTENING if wall.capped and not wall.two_sided else Uncertain(0)
        ),
    )
