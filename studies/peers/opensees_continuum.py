"""The staged pit in OpenSeesPy, as a peer: the same grid and moduli, with elements taken out stage by stage.

Its loads come from the stress in each dug or drained element, where the product's come from the bared faces.
"""

import itertools

import numpy as np

from pitwatch.methods.continuum import ground
from pitwatch.methods.soil.values import WATER_KN_M3
from pitwatch.methods.wall.pressures import at_rest_coefficient
from studies.peers.opensees import ops
from studies.peers.rankine import thickness_above_m

FAR_M = 100.0
BEAM, SUPPORT = 200_000, 300_000
# Each corner's step in row and column, anticlockwise with y upward.
CORNERS = ((1, 0), (1, 1), (0, 1), (0, 0))


class PeerPit:
    """Prepared beforehand, so that `analyse` holds nothing but calls to OpenSees."""

    def __init__(self, wall, mesh):
        self.wall, self.mesh = wall, mesh
        self.x_m, self.z_m = mesh.x_m.tolist(), mesh.depths_m.tolist()
        self.floors = [mesh.row_at(dig.depth_m) for dig in wall.stages]
        self.cells = list(itertools.product(range(len(self.z_m) - 1), range(len(self.x_m) - 1)))
        x_m, z_m = mesh.centres_m()
        self.soils = [wall.soils[index] for index in wall.soil_at(z_m)]
        self.materials = [
            (
                1000 * float(factor) * (soil.e_mpa.mean if soil.e_mpa else ground.estimated_e_mpa(soil)),
                soil.poisson.mean if soil.poisson else ground.default_poisson(soil),
            )
            for soil, factor in zip(self.soils, ground.stiffening(wall, x_m, z_m), strict=True)
        ]
        self.corners = [
            [self._node(row + down, column + across, column >= mesh.wall_column) for down, across in CORNERS]
            for row, column in self.cells
        ]
        self.loads = [self._released(stage) for stage in range(len(wall.stages))]

    def _node(self, row, column, in_front=False):
        """Tags run row by row, the wall's among them, which gives OpenSees its narrowest band."""
        slips = in_front and column == self.mesh.wall_column and row < self.mesh.toe_row
        return 1 + 3 * (row * len(self.x_m) + column) + 2 * slips

    def _wall_node(self, row):
        return self._node(row, self.mesh.wall_column) + 1

    def _released(self, stage):
        """Total forces by node: what dug elements carried, and what drained ones have lost."""
        wall, forces = self.wall, {}
        weights = np.array([soil.unit_weight_kn_m3.mean for soil in wall.soils])
        for (row, column), soil, nodes in zip(self.cells, self.soils, self.corners, strict=True):
            if column < self.mesh.wall_column or row >= self.mesh.toe_row:
                continue
            width, height = self.x_m[column + 1] - self.x_m[column], self.z_m[row + 1] - self.z_m[row]
            share = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
            z_m = self.z_m[row] + share * height
            water = WATER_KN_M3 * soil.separate_water * np.maximum(0, z_m - wall.water_depth_m)
            if row < self.floors[stage]:
                vertical, weight = thickness_above_m(wall, z_m) @ weights, soil.unit_weight_kn_m3.mean
                horizontal = at_rest_coefficient(soil) * (vertical + wall.surcharge_kpa - water) + water
            else:
                left = WATER_KN_M3 * soil.separate_water * np.maximum(0, z_m - wall.pit_water_m(stage))
                horizontal, vertical, weight = water - left, water - left, 0.0
            for (down, across), node in zip(CORNERS, nodes, strict=True):
                push = (1 - 2 * across) * height * np.mean(horizontal * (share if down else 1 - share))
                lift = (2 * down - 1) * width / 2 * vertical.mean() + weight * width * height / 4
                forces[node] = forces.get(node, 0) + np.array([push, lift])
        return forces

    def analyse(self, system="BandSPD"):
        """Results by the names of `Response`, each with the stage as its first axis."""
        self._build(system)
        wall, mesh, results = self.wall, self.mesh, []
        for stage, floor in enumerate(self.floors):
            self._dig(self.floors[stage - 1] if stage else 0, floor)
            self._change_supports(stage)
            ops.pattern("Plain", stage + 1, 1)
            before = self.loads[stage - 1] if stage else {}
            for node, force in self.loads[stage].items():
                ops.load(node, *(force - before.get(node, 0)).tolist())
            if ops.analyze(1):
                raise RuntimeError("OpenSees found no equilibrium")
            results.append(
                {
                    "deflection_mm": [
                        1000 * ops.nodeDisp(self._wall_node(row), 1) for row in range(mesh.toe_row + 1)
                    ],
                    "moment_knm_per_m": [ops.eleForce(BEAM + row, 3) for row in range(mesh.toe_row)] + [0.0],
                    "support_force_kn_per_m": [
                        ops.eleForce(SUPPORT + index, 4) if support.acts_in(stage) else 0.0
                        for index, support in enumerate(wall.supports)
                    ],
                    "settlement_mm": [
                        -1000 * ops.nodeDisp(self._node(0, column), 2)
                        for column in range(mesh.wall_column, -1, -1)
                    ],
                    "heave_mm": 1000 * ops.nodeDisp(self._node(floor, len(self.x_m) - 1), 2),
                }
            )
        return {name: np.array([each[name] for each in results]) for name in results[0]}

    def _build(self, system):
        mesh = self.mesh
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        for row in range(mesh.toe_row + 1):
            ops.node(self._wall_node(row), 0.0, -self.z_m[row])
            if row:
                ends = self._wall_node(row - 1), self._wall_node(row)
                ops.element("elasticBeamColumn", BEAM + row - 1, *ends, 1.0, self.wall.ei_knm2_per_m, 1.0, 1)
        ops.fix(self._wall_node(mesh.toe_row), 0, 1, 0)
        for index, support in enumerate(self.wall.supports):
            ops.node(SUPPORT + index, 0.0, -self.z_m[mesh.row_at(support.depth_m)])
            ops.fix(SUPPORT + index, 1, 1, 1)

        ops.model("basic", "-ndm", 2, "-ndf", 2)
        for (row, z_m), (column, x_m) in itertools.product(enumerate(self.z_m), enumerate(self.x_m)):
            for node in {self._node(row, column), self._node(row, column, in_front=True)}:
                ops.node(node, x_m, -z_m)
                if row == len(self.z_m) - 1:
                    ops.fix(node, 1, 1)
                elif column in (0, len(self.x_m) - 1):
                    ops.fix(node, 1, 0)
                elif column == mesh.wall_column and row <= mesh.toe_row:
                    ops.equalDOF(self._wall_node(row), node, 1)
        for tag, (material, nodes) in enumerate(zip(self.materials, self.corners, strict=True)):
            ops.nDMaterial("ElasticIsotropic", tag, *material)
            ops.element("bbarQuad", tag, *nodes, 1.0, tag)
        ops.timeSeries("Constant", 1)
        ops.constraints("Transformation")
        ops.numberer("Plain")
        ops.system(system)
        ops.test("NormUnbalance", 1e-3, 20)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")

    def _dig(self, from_row, to_row):
        for tag, (row, column) in enumerate(self.cells):
            if from_row <= row < to_row and column >= self.mesh.wall_column:
                ops.remove("element", tag)
        for row in range(from_row, to_row):
            for column in range(self.mesh.wall_column, len(self.x_m)):
                loose_across = self.mesh.wall_column < column < len(self.x_m) - 1
                ops.fix(self._node(row, column, in_front=True), int(loose_across), 1)

    def _change_supports(self, stage):
        """A zero-length element measures its strain from the moment that it is added."""
        for index, support in enumerate(self.wall.supports):
            tag, k = SUPPORT + index, support.stiffness_kn_m_per_m.mean
            if support.installed == stage:
                slack_m = -support.preload_kn_per_m / k - 1e-12
                curve = "-strain", -FAR_M, slack_m, FAR_M, "-stress", 0.0, 0.0, k * (FAR_M - slack_m)
                ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, *curve)
                ops.element(
                    "zeroLength",
                    tag,
                    tag,
                    self._wall_node(self.mesh.row_at(support.depth_m)),
                    "-mat",
                    tag,
                    "-dir",
                    1,
                )
            if support.removed == stage:
                ops.remove("element", tag)


def differences(ours, peers):
    """For each result, the worst stage's greatest difference as a share of that stage's greatest value."""
    shares = {}
    for name, theirs in peers.items():
        own = getattr(ours, name)[0].reshape(len(theirs), -1)
        theirs = theirs.reshape(len(own), -1)[:, : own.shape[1]]
        shares[name] = (np.abs(own - theirs).max(axis=1) / (np.abs(theirs).max(axis=1) + 1e-9)).max()
    return shares
