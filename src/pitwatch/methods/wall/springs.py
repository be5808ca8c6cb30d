"""The wall as a beam on springs: JGJ 120's elastic support method, solved afresh at each stage.

Behind, `pa = max(0, s' Ka - 2 c sqrt(Ka)) + u`. In front, `ps = m (z - h) v + s' Ka + u`, capped if asked at
`pp = s' Kp + 2 c sqrt(Kp) + u`. A support gives `max(0, k (v - v0) + preload)`.
"""

from collections.abc import Sequence

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.values import Uncertain, default_m_kn_m4
from pitwatch.methods.wall import kernel
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.mesh import node_depths_m
from pitwatch.methods.wall.model import Parameter, Response, State, design_values
from pitwatch.methods.wall.pressures import active_coefficient, stresses

FINE_ELEMENTS = 120
# Cubic elements converge so fast that this many are within a fraction of a per cent of the fine mesh.
SAMPLING_ELEMENTS = 30

# Two factors stand for what Rankine's theory gets wrong, so that back-analysis need not blame the soil's
# strength for it. The first scales all soil and water pressures, the second the passive limit.
LOAD_LOG_SD = 0.35
PASSIVE_LOG_SD = 0.15
GREATEST_PHI_DEG = 60.0


class SpringModel:
    name = "springs"

    def __init__(self, wall: Wall, elements: int = FINE_ELEMENTS) -> None:
        self.wall = wall
        self.parameters = _parameters(wall)
        self._beam = _beam(wall, node_depths_m(wall, wall.length_m / elements))

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        stages = [state.stage for state in states]
        along, support_force, _ = self._solve(values, max(stages) + 1)
        if stages != list(range(along.shape[2])):
            along, support_force = along[:, :, stages], support_force[:, stages]
        return Response(self._beam.node_m, along[0], along[1], along[2], support_force)

    def linearise(self, values: Floats, states: Sequence[State]) -> tuple[Response, Response]:
        """By central differences, which a batch makes cheap."""
        steps = 1e-4 * np.maximum(np.abs(values), 1e-2)
        batch = self.run(np.vstack([values, values + np.diag(steps), values - np.diag(steps)]), states)
        count = len(values)
        return (
            batch.transformed(lambda field: field[:1]),
            batch.transformed(lambda field: ((field[1 : count + 1] - field[count + 1 :]).T / (2 * steps)).T),
        )

    def passive_share(self) -> Floats:
        """At design values, the reaction in front as a share of the passive resultant, by stage."""
        return self._solve(design_values(self)[None], len(self.wall.stages))[2][0]

    def _solve(self, values: Floats, stages: int) -> tuple[Floats, Floats, Floats]:
        soils, sets = len(self.wall.soils), len(values)
        along = np.full((3, sets, stages, len(self._beam.node_m)), np.nan)
        support_force = np.full((sets, stages, len(self.wall.supports)), np.nan)
        passive_share = np.full((sets, stages), np.nan)
        kernel.solve_stages(
            self._beam,
            stages,
            self.wall.capped,
            active_coefficient(np.minimum(values[:, 2 * soils : 3 * soils], GREATEST_PHI_DEG, order="C")),
            values[:, soils : 2 * soils].copy(),
            values[:, :soils].copy(),
            values[:, 3 * soils : -2].copy(),
            values[:, -2].copy(),
            values[:, -1].copy(),
            along,
            support_force,
            passive_share,
        )
        return along, support_force, passive_share


def _parameters(wall: Wall) -> tuple[Parameter, ...]:
    """In the order that `_solve` slices them."""
    return (
        *(
            Parameter.stiffness(
                "m_kn_m4",
                soil.name,
                soil.m_kn_m4 or Uncertain(default_m_kn_m4(soil.c_kpa.mean, soil.phi_deg.mean)),
                "m_kn_m4" in soil.pinned,
            )
            for soil in wall.soils
        ),
        *(Parameter("c_kpa", soil.name, soil.c_kpa.mean, soil.c_kpa) for soil in wall.soils),
        *(Parameter("phi_deg", soil.name, soil.phi_deg.mean, soil.phi_deg) for soil in wall.soils),
        *(
            Parameter.stiffness(
                "stiffness_kn_m_per_m", support.name, support.stiffness_kn_m_per_m, support.pinned
            )
            for support in wall.supports
        ),
        Parameter.around("load_factor", wall.name, 1.0, LOAD_LOG_SD),
        Parameter.around("passive_factor", wall.name, 1.0, PASSIVE_LOG_SD if wall.capped else 0.0),
    )


def _beam(wall: Wall, node_m: Floats) -> kernel.Beam:
    length_m = np.diff(node_m)
    h = np.repeat(length_m, 2)
    x = np.tile(0.5 + np.array([-0.5, 0.5]) / np.sqrt(3), len(length_m))
    point_m = np.repeat(node_m[:-1], 2) + x * h
    stress = stresses(wall, point_m)
    stages = range(len(wall.stages))
    return kernel.Beam(
        node_m=node_m,
        bending=wall.ei_knm2_per_m * np.column_stack([12 / length_m**3, 6 / length_m**2, 2 / length_m]),
        point_m=point_m,
        weight_m=h / 2,
        shape=np.column_stack(
            [1 - x**2 * (3 - 2 * x), h * x * (1 - x) ** 2, x**2 * (3 - 2 * x), h * x**2 * (x - 1)]
        ),
        point_soil=wall.soil_at(point_m).astype(np.int64),
        dig_m=np.array([stage.depth_m for stage in wall.stages], float),
        effective_behind=stress.effective_behind,
        water_behind=stress.water_behind,
        effective_in_front=stress.effective_in_front,
        water_in_front=stress.water_in_front,
        reaction_share=float(wall.reaction_share),
        support_node=np.array([np.abs(node_m - s.depth_m).argmin() for s in wall.supports], np.int64),
        support_installed=np.array([support.installed for support in wall.supports], np.int64),
        support_acts=np.array(
            [[support.acts_in(stage) for support in wall.supports] for stage in stages], bool
        ),
        preload=np.array([support.preload_kn_per_m for support in wall.supports], float),
    )
