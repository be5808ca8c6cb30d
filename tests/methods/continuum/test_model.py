import math
from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.continuum.mesh import REACH, build_mesh
from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.geometry import Layer, Support, Wall
from pitwatch.methods.wall.model import State, design_values, stage_ends
from studies.peers.opensees_continuum import PeerPit, differences
from studies.sites.creeping import with_creep
from studies.sites.random import random_wall
from tests.methods.continuum.pits import ELASTIC, PROPPED, coarse_model, digs, response, soil


def test_a_wide_floor_heaves_and_creeps_as_a_confined_column():
    wall = Wall(
        "wide", (soil("clay", 10.0, 500.0),), (Layer(0, 50.0),), 20.0, 1e6, digs(3.0, 8.0), pit_width_m=4e3
    )
    heave_mm = response(wall, [State(1, 0.0), State(1, 45.0)], build_mesh(wall, 2.0)).heave_mm[0]
    # Three times the confined modulus down to the toe, and growing with the fourth power of depth below it.
    mm_per_kpa = (12 + 20 / 3 * (1 - 4.0**-3)) / (3 * 10.0 * 0.7 / (1.3 * 0.4))
    expected = [mm_per_kpa * 18 * (3 * (1 + (20 + days) / 50) + 5 * (1 + days / 50)) for days in (0, 45)]
    assert heave_mm == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("days", [3.0, 60.0, 2000.0])
def test_creep_against_a_propped_wall_obeys_the_correspondence_principle(days):
    """Stehfest's inversion of elastic solutions, whose modulus is the Maxwell body's in Laplace's domain."""
    wall = replace(PROPPED, stages=digs(6.0), supports=(Support("S1", 2.0, Uncertain(8e4), 0),))
    creeping, elastic = coarse_model(wall), coarse_model(replace(wall, soils=ELASTIC.soils))
    weights = np.array([-1 / 3, 145 / 3, -906, 16394 / 3, -43130 / 3, 18730, -35840 / 3, 8960 / 3])
    terms = np.arange(1, 9)
    values = np.tile(design_values(elastic), (8, 1))
    values[:, 1] = 1 / (1 / 8.0 + days / (900.0 * terms * math.log(2)))
    expected_mm = weights / terms @ elastic.run(values, [State(0)]).deflection_mm[:, 0]
    before_mm, after_mm = creeping.run(
        design_values(creeping)[None], [State(0), State(0, days)]
    ).deflection_mm[0]
    assert np.abs(after_mm - expected_mm).max() < 0.005 * np.abs(after_mm - before_mm).max()


def test_one_dig_or_five_end_alike_without_supports_or_creep():
    five = replace(ELASTIC, supports=(), stages=digs(1.0, 2.5, 4.0, 5.0, 7.0))
    mesh = build_mesh(five)
    at_once = response(replace(five, stages=digs(7.0)), mesh=mesh)
    for name, result in response(five, [State(4)], mesh).results().items():
        assert result == pytest.approx(getattr(at_once, name), abs=1e-6)


def test_a_wait_cut_into_stages_creeps_alike_though_a_support_goes_slack():
    supports = (Support("S1", 1.5, Uncertain(3e5), 1), replace(PROPPED.supports[1], preload_kn_per_m=400.0))
    whole = replace(PROPPED, supports=supports, stages=(*digs(2.0, 5.0), *digs(10.0, days=1000.0)))
    cut = replace(whole, stages=(*digs(2.0, 5.0), *digs(*[10.0] * 20, days=50.0)))
    once, in_steps = response(whole, [State(2), State(2, 1000.0)]), response(cut, [State(21, 50.0)])
    assert once.support_force_kn_per_m[0, 0, 0] > 0 == once.support_force_kn_per_m[0, 1, 0]
    crept_mm = np.abs(np.diff(once.deflection_mm[0], axis=0)).max()
    assert once.deflection_mm[0, 1] == pytest.approx(in_steps.deflection_mm[0, 0], abs=0.02 * crept_mm)


def test_a_staged_pit_with_preload_and_removal_agrees_with_opensees():
    first, second, third = ELASTIC.supports
    wall = replace(
        ELASTIC, stages=digs(2.0, 5.0, 8.0, 10.0, 10.0), supports=(first, replace(second, removed=4), third)
    )
    mesh = build_mesh(wall)
    assert max(differences(response(wall, mesh=mesh), PeerPit(wall, mesh).analyse()).values()) < 1e-6


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", [{"fineness": 2.0}, {"reach": 2 * REACH}])
def test_neither_mesh_nor_boundaries_decide_the_answer(seed, change):
    wall = with_creep(random_wall(np.random.default_rng(seed)))
    last = stage_ends(wall)[-1:]
    usual, other = response(wall, last), response(wall, last, build_mesh(wall, **change))
    peak_mm = other.deflection_mm.max()
    assert usual.deflection_mm.max() == pytest.approx(peak_mm, rel=0.01)
    assert usual.settlement_mm.max() == pytest.approx(other.settlement_mm.max(), abs=0.02 * peak_mm)
    assert usual.heave_mm == pytest.approx(other.heave_mm, rel=0.02)
    assert np.abs(usual.moment_knm_per_m).max() == pytest.approx(
        np.abs(other.moment_knm_per_m).max(), rel=0.03
    )


def test_signs_and_shear_follow_the_interface():
    result = response(PROPPED, stage_ends(PROPPED)[-1:], build_mesh(PROPPED, 2.0))
    deflection, moment, shear = (
        result.deflection_mm[0, 0],
        result.moment_knm_per_m[0, 0],
        result.shear_kn_per_m[0, 0],
    )
    assert min(deflection.max(), moment[deflection.argmax()], result.settlement_mm.max(), result.heave_mm) > 0
    clear = np.abs(result.depths_m[:, None] - [0, 1.5, 4.5, 7.5, 20]).min(axis=1) > 0.01
    assert shear[clear] == pytest.approx(np.gradient(moment, result.depths_m)[clear], abs=1e-3)
    at_strut = np.flatnonzero(result.depths_m == 7.5)[0]
    assert abs(shear[at_strut]) >= result.support_force_kn_per_m[0, 0, 2] / 2


def test_sensitivities_match_finite_differences():
    wall = replace(PROPPED, supports=(replace(PROPPED.supports[0], removed=3), *PROPPED.supports[1:]))
    model, states = coarse_model(wall), [State(0), State(2, 7.0), State(3), State(3, 90.0)]
    values = design_values(model)
    at_values, slopes = model.linearise(values, states)
    assert at_values.deflection_mm == pytest.approx(model.run(values[None], states).deflection_mm)
    up, down = (model.run(values + sign * 1e-4 * np.diag(values), states) for sign in (1, -1))
    for name, exact in slopes.results().items():
        by_differences = (getattr(up, name) - getattr(down, name)) / 2e-4
        for parameter, value, own, other in zip(model.parameters, values, exact, by_differences, strict=True):
            assert value * own == pytest.approx(other, abs=1e-3 * np.abs(other).max() + 1e-5), (
                name,
                parameter,
            )


@pytest.mark.parametrize(
    "change",
    [
        {"pit_width_m": 0.5},
        {"pit_width_m": None, "water_depth_m": math.inf},
        {"stages": digs(0.01, 5.0, 8.0, 19.99, days=0.0)},
        {"layers": (Layer(0, 0.01), Layer(1, 20.01), Layer(2, 20.02), Layer(1, 500.0))},
        {"supports": (Support("a", 0.0, Uncertain(1e9), 0), Support("b", 0.0, Uncertain(1e9), 1))},
        {"soils": (soil("a", 1e5, 1.0), soil("b", 0.1), soil("c", 9.0, poisson=Uncertain(0.4999)))},
        {"soils": (soil("a", 9.0), soil("b", 0.1, 1e12), soil("c", 9.0))},
    ],
)
def test_extreme_but_valid_walls_have_a_finite_answer(change):
    model = ContinuumModel(replace(PROPPED, **change))
    for part in model.linearise(design_values(model), stage_ends(model.wall)):
        assert all(np.isfinite(result).all() for result in part.results().values())
