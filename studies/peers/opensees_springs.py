"""The staged wall on springs in OpenSeesPy, as a peer, with the soil lumped at the nodes."""

import numpy as np

from pitwatch.methods.soil.values import default_m_kn_m4
from studies.peers.opensees import ops
from studies.peers.rankine import active_coefficient, stresses

FAR_M = 100.0


def opensees_deflection_mm(wall, depths_m):
    """Shape (stages, depths), at design values."""
    # Each node carries the half elements above and below it, which may lie in different soils.
    halves_m = np.repeat(np.diff(depths_m) / 2, 2)
    middles_m = np.cumsum(halves_m) - halves_m / 2
    node = (np.arange(len(halves_m)) + 1) // 2
    soil = wall.soil_at(middles_m)
    c = np.array([each.c_kpa.mean for each in wall.soils])[soil]
    ka = active_coefficient(np.array([each.phi_deg.mean for each in wall.soils]))[soil]
    m = np.array(
        [s.m_kn_m4.mean if s.m_kn_m4 else default_m_kn_m4(s.c_kpa.mean, s.phi_deg.mean) for s in wall.soils]
    )[soil]
    stress = stresses(wall, middles_m)
    support_nodes = [int(np.abs(depths_m - support.depth_m).argmin()) for support in wall.supports]

    profiles_m = [np.zeros(len(depths_m))]
    for stage, dig in enumerate(wall.stages):
        buried = (middles_m > dig.depth_m) * wall.reaction_share
        front = stress.effective_in_front[stage]
        active = (
            np.maximum(0, stress.effective_behind[stage] * ka - 2 * c * np.sqrt(ka))
            + stress.water_behind[stage]
        )
        load, stiffness, reserve = (
            np.bincount(node, halves_m * pressure)
            for pressure in (
                active - buried * (front * ka + stress.water_in_front[stage]),
                buried * m * (middles_m - dig.depth_m),
                buried * (front * (1 / ka - ka) + 2 * c / np.sqrt(ka)),
            )
        )
        springs = []
        for i in np.flatnonzero(stiffness):
            yield_m = reserve[i] / stiffness[i] if wall.capped else FAR_M / 2
            springs.append(
                (int(i), [-FAR_M, yield_m, FAR_M], stiffness[i] * np.array([-FAR_M, yield_m, yield_m]))
            )
        for support, i in zip(wall.supports, support_nodes, strict=True):
            if support.acts_in(stage):
                k = support.stiffness_kn_m_per_m.mean
                slack_m = profiles_m[support.installed][i] - support.preload_kn_per_m / k
                springs.append((i, [-FAR_M, slack_m, FAR_M], [0.0, 0.0, k * (FAR_M - slack_m)]))
        profiles_m.append(_solve(wall.ei_knm2_per_m, depths_m.tolist(), load.tolist(), springs))
    return 1000 * np.array(profiles_m[1:])


def _solve(ei, depths_m, load, springs):
    count = build_beam(depths_m, [ei] * len(depths_m), load)
    for tag, (i, movements_m, forces) in enumerate(springs, count):
        ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, "-strain", *movements_m, "-stress", *forces)
        attach(tag, i, depths_m[i])
    return deflection_m(count, "Newton")


def build_beam(depths_m, ei, load):
    """Returns the number of nodes, from which other tags may start."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for i, depth_m in enumerate(depths_m):
        ops.node(i, 0.0, -depth_m)
        ops.load(i, load[i], 0.0, 0.0)
        if i:
            ops.element("elasticBeamColumn", i, i - 1, i, 1.0, ei[i - 1], 1.0, 1)
    ops.fix(len(depths_m) - 1, 0, 1, 0)
    return len(depths_m)


def attach(tag, node, depth_m):
    """The material of that tag, between a node and fixed ground."""
    ops.node(tag, 0.0, -depth_m)
    ops.fix(tag, 1, 1, 1)
    ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", 1)


def deflection_m(count, *algorithms):
    """By the first of these that converges."""
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandSPD")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.integrator("LoadControl", 1.0)
    for algorithm in algorithms:
        ops.algorithm(algorithm)
        if algorithm == algorithms[0]:
            ops.analysis("Static")
        if not ops.analyze(1):
            return np.array([ops.nodeDisp(i, 1) for i in range(count)])
    raise RuntimeError("OpenSees found no equilibrium")
