from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from pitwatch.methods.soil.values import Rise, Soil, Uncertain
from pitwatch.methods.wall.geometry import (
    Berm,
    ExcavationStage,
    Layer,
    SpringCurve,
    Strip,
    Support,
    Wall,
    Zone,
)
from pitwatch.methods.wall.model import design_values, stage_ends
from pitwatch.methods.wall.moduli import spring_modulus
from pitwatch.methods.wall.pressures import Coefficients, limit_coefficients
from pitwatch.methods.wall.sides import behind, in_front
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.peers.d_sheet_piling import CASES, greatest_shares
from studies.sites.anchored import anchored_wall, elaborate_wall
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall
from tests.field_data import needs_references

SAND = Soil("sand", Uncertain(18), Uncertain(0), Uncertain(30), subgrade_kn_m3=Uncertain(2e4))
SOFTENING = SpringCurve((0.5, 0.8, 1.0), (1.0, 0.3, 0.1), 2.0)


def respond(wall, elements=120):
    model = SpringModel(wall, elements)
    return model.run(design_values(model)[None], stage_ends(wall))


def pit(*stages, soil=SAND, **changes):
    return Wall("w", (soil,), (Layer(0, 99),), 16.0, 2e5, stages, two_sided=True, **changes)


def test_the_anchored_example_gives_d_sheet_pilings_figures():
    """Tutorial 3a of Deltares' program, from GEOLib."""
    response = respond(first_wall(DATA / "anchored"))
    assert response.deflection_mm[0].max(axis=1) == pytest.approx([7.042, 6.626, 109.018], rel=0.005)
    assert np.abs(response.moment_knm_per_m[0]).max(axis=1) == pytest.approx(
        [11.78, 35.28, 345.98], rel=0.005
    )
    assert response.support_force_kn_per_m[0, :, 0] == pytest.approx([0, 80, 147.22], rel=0.005)


@needs_references
def test_every_d_sheet_piling_case_at_every_stage():
    shares = {path.stem: greatest_shares(path) for path in CASES.glob("*.yaml")}
    assert len(shares) == 12
    for case, own in shares.items():
        assert np.max(list(own.values())) < (0.03 if case in ("tutorial-8a", "tutorial-11a") else 0.02), case


@pytest.mark.parametrize(
    ("make", "seed"), [(anchored_wall, 0), (anchored_wall, 1), (elaborate_wall, 2), (elaborate_wall, 3)]
)
def test_agrees_with_opensees(make, seed):
    from studies.peers.opensees_two_sided import opensees_two_sided

    wall = make(np.random.default_rng(seed))
    ours = respond(wall)
    peer_mm, peer_forces = opensees_two_sided(wall, ours.depths_m)
    assert (np.abs(ours.deflection_mm[0] - peer_mm).max(axis=1) < 0.01 * np.abs(peer_mm).max(axis=1)).all()
    assert ours.support_force_kn_per_m[0] == pytest.approx(peer_forces, abs=0.002 * peer_forces.max())


@pytest.mark.parametrize("seed", range(24))
def test_every_stage_is_in_equilibrium_and_within_its_limits(seed):
    wall = (anchored_wall, elaborate_wall)[seed % 2](np.random.default_rng(seed))
    wall = replace(wall, two_sided=seed % 8 < 6, curve=SOFTENING if seed % 3 == 0 else SpringCurve())
    found, response = SpringModel(wall).pressures(), respond(wall)
    assert response.stands[0, 0]
    levels_m, shares = np.array([(each.depth_m, each.horizontal_share) for each in wall.supports]).T
    for stage in np.flatnonzero(response.stands[0]):
        total, forces = found.total_kpa[stage], response.support_force_kn_per_m[0, stage]
        pushed, held = total * found.width_m[stage]
        assert (pushed - held).sum() == pytest.approx(forces @ shares, abs=1e-5 * pushed.sum())
        assert (pushed - held) @ found.depths_m == pytest.approx(
            (forces * shares) @ levels_m, abs=1e-4 * pushed.sum()
        )
        assert response.moment_knm_per_m[0, stage, -1] == pytest.approx(0, abs=1e-4 * pushed.sum())
        assert not (
            (total < found.active_kpa[stage] - 1e-6) | (total > found.passive_kpa[stage] + 1e-6)
        ).any()
        for force, each in zip(forces, wall.supports, strict=True):
            assert force <= each.yield_kn_per_m + 1e-6 and (force >= 0 or each.takes_reversal)


def spare_by_statics(wall, found, stage):
    """The share of every point's range that pressures in equilibrium can leave unused."""
    (low, front_low), (high, front_high) = (
        each[stage] * found.width_m[stage] for each in (found.active_kpa, found.passive_kpa)
    )
    middle, half = (low + high - front_low - front_high) / 2, (high - low + front_high - front_low) / 2
    acting = [each for each in wall.supports if each.acts_in(stage)]
    arms = np.array([np.ones_like(middle), found.depths_m])
    held = (
        np.array([(-each.horizontal_share, -each.horizontal_share * each.depth_m) for each in acting])
        .reshape(-1, 2)
        .T
    )
    count = len(middle)
    # Variables: each point's net force over its half range, the supports' forces, and the greatest such
    # share.
    within = np.hstack(
        [
            np.vstack([np.eye(count), -np.eye(count)]),
            np.zeros((2 * count, len(acting))),
            -np.ones((2 * count, 1)),
        ]
    )
    result = linprog(
        np.eye(count + len(acting) + 1)[-1],
        within,
        np.zeros(2 * count),
        np.hstack([arms * half, held, np.zeros((2, 1))]),
        -arms @ middle,
        [(None, None)] * count + [(0, each.yield_kn_per_m) for each in acting] + [(0, None)],
    )
    return 1 - result.fun


@pytest.mark.parametrize("seed", range(30))
def test_a_wall_falls_only_where_no_pressures_could_hold_it(seed):
    rng = np.random.default_rng(seed)
    wall = anchored_wall(rng)
    supports = tuple(
        replace(each, yield_kn_per_m=rng.uniform(1.2, 4) * each.lock_off_kn_per_m) for each in wall.supports
    )
    wall = replace(wall, length_m=wall.stages[-1].depth_m * rng.uniform(1.1, 1.6), supports=supports)
    wall = replace(wall, curve=SOFTENING if seed % 2 else SpringCurve())
    stands = respond(wall, SAMPLING_ELEMENTS).stands[0]
    stage = min(stands.sum(), len(stands) - 1)
    # The limits are not stored for a stage that falls, so they come from the same wall with a fixed toe.
    fixed = [Support(f"pin {z}", z, Uncertain(1e7), 0, takes_reversal=True) for z in (0.0, wall.length_m)]
    found = SpringModel(replace(wall, supports=(*supports, *fixed)), SAMPLING_ELEMENTS).pressures()
    spare = spare_by_statics(wall, found, stage)
    assert abs(spare) < 2e-4 or stands[stage] == (spare > 0)


def test_undug_ground_stays_at_rest():
    found = SpringModel(pit(ExcavationStage("none", 0.0), soil=replace(SAND, k0=0.8))).pressures()
    assert found.total_kpa[0] == pytest.approx(np.tile(0.8 * 18 * found.depths_m, (2, 1)))


def test_slip_is_remembered_when_a_load_is_taken_off():
    wall = pit(
        ExcavationStage("dig", 4),
        ExcavationStage("load", 4, surcharge_kpa=60.0),
        ExcavationStage("unload", 4),
    )
    before, loaded, after = respond(wall).deflection_mm[0, :, 0]
    assert 1.5 * before < after < loaded
    before, _, after = respond(replace(wall, two_sided=False)).deflection_mm[0, :, 0]
    assert after == pytest.approx(before)


@pytest.mark.parametrize("two_sided", [True, False])
def test_a_jack_sets_the_force_before_its_stage_is_dug(two_sided):
    anchor = Support("A", 2.0, Uncertain(8e3), 1, angle_deg=30, lock_off_kn_per_m=120.0)
    apart = replace(
        pit(
            ExcavationStage("a", 3), ExcavationStage("stress", 3), ExcavationStage("b", 7), supports=(anchor,)
        ),
        two_sided=two_sided,
    )
    slow, quick = respond(apart), respond(replace(apart, stages=apart.stages[::2]))
    assert slow.support_force_kn_per_m[0, 1, 0] == pytest.approx(120)
    assert quick.deflection_mm[0, -1] == pytest.approx(slow.deflection_mm[0, -1], abs=1e-4)
    moved_mm = np.diff(slow.deflection_mm[0, 1:, list(slow.depths_m).index(2.0)])[0]
    assert slow.support_force_kn_per_m[0, 2, 0] == pytest.approx(120 + 8 * moved_mm * np.cos(np.pi / 6))


def test_a_strut_goes_slack_where_a_slab_pulls():
    def top_force(**changes):
        supports = (
            Support("top", 0.0, Uncertain(1e5), 1, **changes),
            Support("jack", 1.0, Uncertain(1e4), 2, lock_off_kn_per_m=150.0),
        )
        return respond(
            pit(ExcavationStage("a", 2), ExcavationStage("b", 2), ExcavationStage("c", 2), supports=supports)
        ).support_force_kn_per_m[0, 2, 0]

    assert top_force() == 0
    assert top_force(takes_reversal=True) < -20


def test_a_support_that_yields_is_still_asked_for_more():
    model = SpringModel(
        pit(
            ExcavationStage("a", 2),
            ExcavationStage("b", 7),
            supports=(Support("S", 1.0, Uncertain(1e5), 1, yield_kn_per_m=60.0),),
        )
    )
    elastic = SpringModel(replace(model.wall, supports=(Support("S", 1.0, Uncertain(1e5), 1),)))
    real = model.at_design()
    asked = model.as_demanded(design_values(model)[None], stage_ends(model.wall), real)
    assert real.support_force_kn_per_m[0, 1, 0] == pytest.approx(60)
    assert asked.support_force_kn_per_m[0, 1, 0] > 70
    assert real.deflection_mm[0, 1].max() > elastic.at_design().deflection_mm[0, 1].max()


def test_branches_of_one_stiffness_are_a_plain_spring():
    wall = elaborate_wall(np.random.default_rng(1))
    branched = replace(wall, curve=SpringCurve((0.3, 0.7, 1.0), (1.0, 1.0, 1.0)))
    assert respond(branched).deflection_mm == pytest.approx(respond(wall).deflection_mm, abs=1e-4)


def test_a_berm_treatment_and_water_in_the_pit_help_and_a_strip_load_does_not():
    grout = replace(SAND, c_kpa=Uncertain(200), subgrade_kn_m3=Uncertain(2e5))

    def top_mm(**changes):
        return respond(
            replace(pit(ExcavationStage("d", 4, **changes), water_depth_m=2.0), soils=(SAND, grout))
        ).deflection_mm[0, 0, 0]

    plain = top_mm()
    for help_ in ({"berm": Berm(2, 2, 6)}, {"treated": (Zone(1, 4, 6),)}, {"pit_water_depth_m": 2.0}):
        assert top_mm(**help_) < 0.7 * plain
    assert top_mm(strips=(Strip(1, 2, 50),)) > 1.3 * plain
    assert top_mm(strips=(Strip(0, 1e3, 20),)) == pytest.approx(top_mm(surcharge_kpa=20.0))


@pytest.mark.parametrize(("phi_deg", "delta_deg"), [(30, 0), (30, 20), (35, 35), (20, 10)])
def test_the_coefficients_are_those_of_eurocode_7(phi_deg, delta_deg):
    """Annex C.2's procedure, in which the active limit takes negative angles."""

    def annex_c(phi, delta):
        at_ground, at_wall = (np.pi / 2 - phi) / 2, (np.arccos(np.sin(delta) / np.sin(phi)) - phi - delta) / 2
        ratio = (1 + np.sin(phi) * np.sin(2 * at_wall + phi)) / (
            1 - np.sin(phi) * np.sin(2 * at_ground + phi)
        )
        return ratio * np.exp(2 * (at_ground - at_wall) * np.tan(phi))

    angles = np.radians([phi_deg, delta_deg])
    assert limit_coefficients(*angles) == pytest.approx((annex_c(*-angles), annex_c(*angles)))


def test_given_coefficients_hold_at_the_mean_and_move_with_phi():
    coefficients = Coefficients([replace(SAND, ka=0.25, kp=5.0)])
    assert np.ravel(coefficients.at_means()[:2]) == pytest.approx([0.25, 5])
    weaker = coefficients.at(np.zeros((1, 1)), np.radians([[25.0]]))
    assert weaker.kp[0, 0] == pytest.approx(5 * np.tan(np.radians(57.5)) ** 2 / 3)


def test_stresses_count_saturation_open_water_and_fill():
    wall = pit(
        ExcavationStage("wet", 6, 3.0, backfill=Zone(0, 5, 6)),
        soil=replace(SAND, saturation_kn_m3=2),
        water_depth_m=2.0,
        water_kn_m3=9.81,
    )
    at = np.array([10.0])
    assert behind(wall, 0).total_kpa(at) == pytest.approx(2 * 18 + 8 * 20)
    assert in_front(wall, 0).total_kpa(at) == pytest.approx(2 * 9.81 + 5 * 20)
    assert in_front(wall, 0).pore_kpa(np.array([4.0, 10.0])) == pytest.approx([9.81, 7 * 9.81])


def test_su_and_its_modulus_rise_from_the_layers_top_and_a_fluid_still_pushes():
    clay = Soil("clay", Uncertain(20), Uncertain(100), Uncertain(0), separate_water=False, rise=Rise(0.08))
    wall = replace(pit(ExcavationStage("d", 6)), soils=(SAND, clay), layers=(Layer(0, 2), Layer(1, 99)))
    found = SpringModel(wall).pressures()
    z, active, passive = found.depths_m, found.active_kpa[0, 0], found.passive_kpa[0, 1]
    assert active[(z > 2) & (z < 8)] == pytest.approx(5 * z[(z > 2) & (z < 8)])
    assert passive[z > 6] == pytest.approx((20 * (z - 6) + 2 * (100 + 8 * (z - 2)))[z > 6])
    assert spring_modulus(wall, clay).value.mean == 25000
