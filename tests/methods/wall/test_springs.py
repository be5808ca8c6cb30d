from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall import sections
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall
from pitwatch.methods.wall.model import design_values, stage_ends
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.peers.rankine import active_coefficient, stresses
from studies.sites.random import random_wall

SAND = Soil("sand", Uncertain(18), Uncertain(0), Uncertain(30), m_kn_m4=Uncertain(8000))


def respond(wall, elements=120):
    model = SpringModel(wall, elements)
    return model.run(design_values(model)[None], stage_ends(wall))


def cantilever(length_m, dig_m=5.0, **changes):
    return Wall("w", (SAND,), (Layer(0, 99),), length_m, 5e5, (ExcavationStage("dig", dig_m),), **changes)


def test_a_cantilever_solves_its_differential_equation():
    """Below the dig, EI d4v/dz4 + m z v = q with q = Ka gamma h, under the moment and shear from above."""
    ei, m, h, depth_m = 5e5, 8000.0, 5.0, 20.0
    q = 18 * h / 3
    # The state (v, v', v'', v''', 1) through thin slices of constant modulus.
    slices = 4000
    transfer = np.eye(5)
    for z in (np.arange(slices) + 0.5) * depth_m / slices:
        rates = np.diag([1.0, 1, 1, 0], 1)
        rates[3, 0], rates[3, 4] = -m * z / ei, q / ei
        transfer = expm(rates * depth_m / slices) @ transfer
    known = np.array([q * h**2 / 6 / ei, q * h / 2 / ei, 1])
    exact_m = np.linalg.solve(transfer[2:4, :2], -transfer[2:4, 2:] @ known)[0]

    response = respond(cantilever(h + depth_m, capped=False))
    at_dig_mm = np.interp(h, response.depths_m, response.deflection_mm[0, 0])
    assert at_dig_mm == pytest.approx(1000 * exact_m, rel=1e-4)


def test_the_kernel_matches_hetenyis_beam_on_an_elastic_foundation():
    """A force P on the end of a long beam: v = 2 P b / k exp(-b z) cos(b z), with b^4 = k / (4 EI)."""
    wall = replace(cantilever(40.0, 1.0), supports=(Support("jack", 0.0, Uncertain(1e-9), 0, None, 100.0),))
    k, weightless = 20000.0, Uncertain(0)
    soil = Soil("s", weightless, weightless, weightless, subgrade_kn_m3=Uncertain(k))
    response = respond(
        replace(wall, soils=(soil,), stages=(ExcavationStage("none", 0.0),), capped=False), 160
    )
    along = np.array([response.deflection_mm, response.moment_knm_per_m])

    b, z = (k / (4 * wall.ei_knm2_per_m)) ** 0.25, response.depths_m
    assert along[0, 0, 0] == pytest.approx(-1000 * 2 * 100 * b / k * np.exp(-b * z) * np.cos(b * z), abs=1e-4)
    assert along[1, 0, 0] == pytest.approx(100 / b * np.exp(-b * z) * np.sin(b * z), abs=1e-2)


def test_the_error_falls_with_the_fourth_power_of_the_element():
    wall = cantilever(20.0, capped=False)
    finest_mm = respond(wall, 256).deflection_mm[0, 0, 0]
    errors = [abs(respond(wall, elements).deflection_mm[0, 0, 0] - finest_mm) for elements in (8, 16, 32)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(4, abs=0.4)


def test_a_cantilever_stands_just_beyond_its_limit_length_and_not_short_of_it():
    limit_m = brentq(lambda length: 3 * (length - 5) ** 3 - length**3 / 3, 6, 20)
    assert respond(cantilever(1.03 * limit_m)).stands.all()
    failed = respond(cantilever(0.99 * limit_m))
    assert not failed.stands.any()
    assert np.isnan(failed.moment_knm_per_m).all()


@pytest.mark.parametrize("seed", range(25))
def test_random_walls_are_in_equilibrium(seed):
    rng = np.random.default_rng(seed)
    wall = replace(
        random_wall(rng),
        capped=bool(seed % 3),
        constant_below_dig=seed % 4 == 0,
        reaction_share=rng.choice([1, 0.8]),
    )
    if seed % 2:
        wall = replace(
            wall, supports=(replace(wall.supports[0], removed=len(wall.stages) - 1), *wall.supports[1:])
        )
    model = SpringModel(wall)
    response = model.run(design_values(model)[None], stage_ends(wall))
    assert response.stands[0, 0]

    # The pressures again, from the deflection alone, on a finer grid.
    step_m = 0.01
    z = np.arange(step_m / 2, wall.length_m, step_m)
    m, c, phi = design_values(model)[: 3 * len(wall.soils)].reshape(3, -1)[:, wall.soil_at(z)]
    ka, stress = active_coefficient(phi), stresses(wall, z)
    levels_m = np.array([support.depth_m for support in wall.supports])
    for stage in np.flatnonzero(response.stands[0]):
        v = np.interp(z, response.depths_m, response.deflection_mm[0, stage]) / 1000
        below_m, front = z - wall.stages[stage].depth_m, stress.effective_in_front[stage]
        active = (
            np.maximum(0, stress.effective_behind[stage] * ka - 2 * c * np.sqrt(ka))
            + stress.water_behind[stage]
        )
        reaction = np.minimum(
            m * below_m * v + front * ka, front / ka + 2 * c / np.sqrt(ka) if wall.capped else np.inf
        )
        net = step_m * (
            active - wall.reaction_share * (below_m > 0) * (reaction + stress.water_in_front[stage])
        )
        forces, total = response.support_force_kn_per_m[0, stage], step_m * active.sum()
        assert (forces >= 0).all()
        assert net.sum() - forces.sum() == pytest.approx(0, abs=2e-3 * total)
        assert net @ z - forces @ levels_m == pytest.approx(0, abs=2e-3 * total * wall.length_m)
        assert response.moment_knm_per_m[0, stage, -1] == pytest.approx(0, abs=1e-5 * total)
        assert response.shear_kn_per_m[0, stage, -1] == pytest.approx(0, abs=1e-5 * total)


@pytest.mark.parametrize("seed", range(6))
def test_a_wall_fails_only_where_statics_says_that_it_must(seed):
    """The mechanism is rotation about the lowest support, with every spring at its limit."""
    rng = np.random.default_rng(seed)
    wall = random_wall(rng)
    wall = replace(wall, length_m=wall.stages[-1].depth_m * rng.uniform(1.05, 1.5))
    model = SpringModel(wall, SAMPLING_ELEMENTS)
    prior = Prior(model)
    values = prior.values(rng.standard_normal((200, prior.dimension)))
    stands = model.run(values, stage_ends(wall)).stands
    beam, soils = model._beam, len(wall.soils)
    stress, soil = stresses(wall, beam.point_m), wall.soil_at(beam.point_m)
    c, ka = (
        values[:, soils : 2 * soils][:, soil],
        active_coefficient(values[:, 2 * soils : 3 * soils])[:, soil],
    )
    for stage in range(1, len(wall.stages)):
        active = (
            np.maximum(0, stress.effective_behind[stage] * ka - 2 * c * np.sqrt(ka))
            + stress.water_behind[stage]
        )
        passive = (
            values[:, -2:-1] * (stress.effective_in_front[stage] / ka + 2 * c / np.sqrt(ka))
            + stress.water_in_front[stage]
        )
        lever_m = beam.weight_m * (beam.point_m - wall.supports[stage - 1].depth_m)
        margin = ((beam.point_m > wall.stages[stage].depth_m) * passive - active) @ lever_m
        clear = stands[:, stage - 1] & (np.abs(margin) > 0.01 * np.abs(active) @ np.abs(lever_m))
        assert (stands[clear, stage] == (margin[clear] > 0)).all()


def test_a_set_gives_the_same_result_alone_and_in_a_batch():
    rng = np.random.default_rng(3)
    model = SpringModel(random_wall(rng))
    prior = Prior(model)
    values = prior.values(rng.standard_normal((20, prior.dimension)))
    together = model.run(values, stage_ends(model.wall)).deflection_mm
    alone = model.run(values[-1:], stage_ends(model.wall)).deflection_mm
    np.testing.assert_array_equal(together[-1], alone[0])


def test_preload_pushes_the_wall_back_and_removal_lets_it_go():
    def propped(preload, removed):
        stages = (ExcavationStage("a", 3), ExcavationStage("b", 6), ExcavationStage("c", 6))
        return respond(
            replace(
                cantilever(18),
                stages=stages,
                supports=(Support("S", 2, Uncertain(5e4), 1, removed, preload),),
            )
        )

    loose, tight, gone = propped(0, None), propped(80, None), propped(80, 2)
    assert tight.deflection_mm[0, 1, 0] < loose.deflection_mm[0, 1, 0]
    assert tight.support_force_kn_per_m[0, 1, 0] > loose.support_force_kn_per_m[0, 1, 0]
    assert gone.support_force_kn_per_m[0, 2, 0] == 0
    assert gone.deflection_mm[0, 2, 0] == pytest.approx(
        respond(cantilever(18, 6)).deflection_mm[0, 0, 0], rel=1e-3
    )


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_opensees(seed):
    from studies.peers.opensees_springs import opensees_deflection_mm

    wall = random_wall(np.random.default_rng(seed))
    response = respond(wall)
    peer_mm = opensees_deflection_mm(wall, response.depths_m)
    assert (
        np.abs(response.deflection_mm[0] - peer_mm).max(axis=1) < 0.01 * np.abs(peer_mm).max(axis=1)
    ).all()


def test_sections():
    assert sections.diaphragm_ei_knm2_per_m(30000, 0.8) == pytest.approx(1.28e6)
    assert sections.pile_ei_knm2_per_m(30000, 1.0, 1.2) == pytest.approx(1.2272e6, rel=1e-4)
    assert sections.pile_reaction_share(0.8, 2.0) == pytest.approx(1.53 / 2)
    assert sections.pile_reaction_share(1.2, 2.5) == pytest.approx(1.98 / 2.5)
    assert sections.pile_reaction_share(0.8, 1.0) == 1
