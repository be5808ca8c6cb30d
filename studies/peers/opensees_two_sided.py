"""The two-sided wall in OpenSeesPy, with elastic-plastic springs lumped at the nodes.

OpenSees cannot change a spring's limits, so each step is a new model that starts from the last one's slip.
The limits are the product's, which have tests of their own.
"""

from dataclasses import replace

import numpy as np

from pitwatch.methods.wall.moduli import spring_modulus
from pitwatch.methods.wall.pressures import Coefficients, at_rest_coefficient, faces
from pitwatch.methods.wall.steps import before_stage
from studies.peers.opensees import ops
from studies.peers.opensees_springs import FAR_M, attach, build_beam, deflection_m


def opensees_two_sided(wall, depths_m):
    """Deflections in mm by stage and depth, and forces by stage and support, at design values."""
    state, results = _State(wall, depths_m), []
    for stage, dig in enumerate(wall.stages):
        for index, support in enumerate(wall.supports):
            if support.installed == stage:
                state.start(index, support.preload_kn_per_m)
        new = {i: each for i, each in enumerate(wall.supports) if each.installed == stage}
        if jacks := {i: each.lock_off_kn_per_m for i, each in new.items() if each.lock_off_kn_per_m}:
            state.step(before_stage(wall, stage), (stage - 1, stage), jacks)
        forces = state.step(dig, (stage,), {})
        results.append((1000 * state.moved_m, forces))
    return tuple(map(np.array, zip(*results, strict=True)))


class _State:
    def __init__(self, wall, depths_m):
        self.wall, self.depths_m, self.moved_m = wall, depths_m, np.zeros(len(depths_m))
        # One spring on each face of each node, unless the ground changes there.
        halves_m = np.repeat(np.diff(depths_m) / 2, 2)
        self.middles_m, self.halves_m = np.cumsum(halves_m) - halves_m / 2, halves_m
        self.node = (np.arange(len(halves_m)) + 1) // 2
        self.slip_m = [{}, {}]
        self.support_nodes = [int(np.abs(depths_m - each.depth_m).argmin()) for each in wall.supports]
        self.slack_at_m = np.zeros(len(wall.supports))

    def start(self, index, force):
        support = self.wall.supports[index]
        stretch_m = force / support.stiffness_kn_m_per_m.mean / support.horizontal_share
        self.slack_at_m[index] = self.moved_m[self.support_nodes[index]] - stretch_m

    def step(self, dig, stages, jacks):
        load, springs = self._soil(dig)
        for index, force in jacks.items():
            load[self.support_nodes[index]] -= force * self.wall.supports[index].horizontal_share
        depths_m = self.depths_m.tolist()
        count = build_beam(depths_m, self.wall.section_at(self.middles_m[::2])[0].tolist(), load.tolist())
        for tag, (_, _, node, k, low_m, high_m, slip_m) in enumerate(springs, count):
            ops.uniaxialMaterial("ElasticPP", tag, k, high_m, low_m, slip_m)
            attach(tag, node, depths_m[node])
        acting = [
            i
            for i, each in enumerate(self.wall.supports)
            if any(map(each.acts_in, stages)) and i not in jacks
        ]
        for tag, index in enumerate(acting, count + len(springs)):
            support, at_m = self.wall.supports[index], self.slack_at_m[index]
            k = support.stiffness_kn_m_per_m.mean * support.horizontal_share**2
            yield_m = min(FAR_M, support.yield_kn_per_m * support.horizontal_share / k)
            least = -k * FAR_M * support.takes_reversal
            movements_m = (at_m - FAR_M, at_m, at_m + yield_m, at_m + 2 * FAR_M)
            forces = (least, 0.0, k * yield_m, k * yield_m)
            ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, "-strain", *movements_m, "-stress", *forces)
            attach(tag, self.support_nodes[index], support.depth_m)
        self.moved_m = deflection_m(count, "NewtonLineSearch", "KrylovNewton", "Newton")

        self.slip_m = [{}, {}]
        for side, key, node, _, low_m, high_m, slip_m in springs:
            self.slip_m[side][key] = self.moved_m[node] - min(high_m, max(low_m, self.moved_m[node] - slip_m))
        forces = np.zeros(len(self.wall.supports))
        for tag, index in enumerate(acting, count + len(springs)):
            support = self.wall.supports[index]
            forces[index] = ops.eleForce(tag, 4) / support.horizontal_share
            if forces[index] > (1 - 1e-9) * support.yield_kn_per_m:
                self.start(index, forces[index])
        for index, force in jacks.items():
            self.start(index, force)
        return forces

    def _soil(self, dig):
        """The loads at rest, and each spring's stiffness and the ends of its elastic range."""
        wall, z = replace(self.wall, stages=(dig,)), self.middles_m
        both, moduli = faces(wall, 0, z), [spring_modulus(wall, soil) for soil in wall.soils]
        area_m = self.halves_m * np.where(z > both[1].side.top_m, wall.section_at(z)[1], 1.0)
        load, springs = np.zeros(len(self.depths_m)), []
        for side, face in enumerate(both):
            limits, buried = Coefficients(face.side.soils).at_means(), z > face.side.top_m
            active, passive = face.active_kpa(limits)[0], face.passive_kpa(limits)[0]
            k0 = np.array([at_rest_coefficient(soil) for soil in face.side.soils])[face.soil]
            rest = np.clip(k0 * np.maximum(0, face.effective_kpa()) + face.pore_kpa, active, passive)
            load += (1 - 2 * side) * np.bincount(self.node, area_m * np.where(buried, rest, face.pore_kpa))
            su_multiple = replace(face.side, soils=wall.soils).cohesion_multiple(z)
            grows, follows = np.array([(each.key == "m_kn_m4", each.source == "su") for each in moduli])[
                face.soil
            ].T
            k = np.array([each.value.mean for each in moduli])[face.soil]
            k = k * np.where(grows, z - face.side.top_m, np.where(follows, su_multiple, 1.0))
            keys, spring = np.unique((self.node * len(moduli) + face.soil)[buried], return_inverse=True)
            sums = [
                np.bincount(spring, (area_m * each)[buried]) for each in (k, rest - active, passive - rest)
            ]
            for key, stiffness, to_active, to_passive in zip(
                keys.tolist(), *(each.tolist() for each in sums), strict=True
            ):
                node, (low, high) = (
                    key // len(moduli),
                    (to_active, to_passive) if side else (to_passive, to_active),
                )
                slip_m = self.slip_m[side].get(key, float(self.moved_m[node]))
                springs.append(
                    (side, key, node, stiffness, -low / stiffness - 1e-12, high / stiffness + 1e-12, slip_m)
                )
        return load, springs
