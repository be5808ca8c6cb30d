"""The conic programmes on coarse meshes. `make validate ONLY=tunnel` has the full sizes."""

import numpy as np
import pytest

from pitwatch.methods.tunnel.face import Face, Ground, NotSolved
from pitwatch.methods.tunnel.fela import solve_face
from pitwatch.methods.tunnel.heading import adapted_heading
from pitwatch.methods.tunnel.meshes import face_mesh, reach_of_failure
from pitwatch.methods.tunnel.simplices import refined
from studies.peers.prandtl_footing import footing_bounds, prandtl_nc
from studies.sites.tunnel_cases import undrained_bounds

FACE, CLAY = Face(10, 10), Ground(18, 7, 17)


def coarse(mode, phi_deg):
    return face_mesh(1, reach_of_failure(1, mode, phi_deg), sectors=3, rays=1, rings=3)


@pytest.mark.parametrize("phi_deg", [0, 20])
def test_plane_bounds_bracket_prandtls_footing(phi_deg):
    static, kinematic = np.array(footing_bounds(phi_deg, 1000)) / prandtl_nc(phi_deg)
    assert 0.97 < static < 1 < kinematic < 1.03


@pytest.mark.parametrize(("mode", "low", "high"), [("collapse", 77.3, 80.6), ("blow_out", 626, 666)])
def test_plane_bounds_of_a_heading_are_close_and_overlap_an_independent_pair(mode, low, high):
    kinematic, static = adapted_heading(FACE, mode, CLAY, 900).bounds_kpa(7, 17)
    lesser, greater = (kinematic, static) if mode == "collapse" else (static, kinematic)
    assert lesser < greater < 1.08 * lesser
    assert lesser < high and greater > low


def test_an_undrained_heading_lies_within_the_bounds_of_davis():
    bounds = adapted_heading(Face(10, 10, 50), "collapse", Ground(18, 200, 0), 600).bounds_kpa(200, 0)
    kinematic, static = (50 + 18 * 15 - np.array(bounds)) / 200
    assert 2 + 2 * np.log(2) < static < kinematic < 4 * np.sqrt(1.25)


@pytest.mark.parametrize(("mode", "steps"), [("collapse", np.eye(3)), ("blow_out", np.array([[1, 2, 1]]))])
def test_gradients_from_the_duals_match_finite_differences(mode, steps):
    mesh, face = coarse(mode, 17), Face(10, 10, 20, water_depth_m=12)
    limit = solve_face(mesh, face, mode, CLAY, 1e-6).limit
    slopes = limit.per_unit_weight, limit.per_kpa, limit.per_degree
    for step, slope in zip(0.1 * steps, steps @ slopes, strict=True):
        more, less = (solve_face(mesh, face, mode, Ground(*(CLAY + s)), 1e-6).limit for s in (step, -step))
        assert slope == pytest.approx((more.pressure_kpa - less.pressure_kpa) / 0.2, rel=0.005)


def test_undrained_clay_does_not_lock_and_its_modes_mirror_each_other():
    mesh, face, stiff = coarse("collapse", 0), Face(10, 10, 40), Ground(18, 1800, 0)
    collapse, blow_out = (solve_face(mesh, face, mode, stiff).limit for mode in ("collapse", "blow_out"))
    static, kinematic = undrained_bounds(1)
    assert static < (40 + 18 * 15 - collapse.pressure_kpa) / 1800 < kinematic
    assert collapse.per_kpa == pytest.approx(-blow_out.per_kpa, rel=0.005)


def test_a_submerged_face_feels_the_buoyant_weight():
    mesh = coarse("collapse", 17)
    dry = solve_face(mesh, FACE, "collapse", CLAY).limit
    wet = solve_face(mesh, Face(10, 10, water_depth_m=0), "collapse", Ground(28, 7, 17)).limit
    assert wet.pressure_kpa == pytest.approx(dry.pressure_kpa, rel=0.005)


def test_no_uniform_pressure_holds_very_soft_clay():
    with pytest.raises(NotSolved):
        solve_face(coarse("collapse", 0), FACE, "collapse", Ground(18, 5, 0))


@pytest.mark.parametrize("cover", [0.5, 1, 4])
def test_refinement_leaves_no_gap_and_no_hanging_node(cover):
    mesh = face_mesh(cover, reach_of_failure(cover, "collapse", 10), 6, 2, 4)
    finer = refined(mesh, np.random.default_rng(0).random(len(mesh.edges)), 2500)
    assert 2400 < len(finer.cells) <= 2500
    assert finer.sizes_of(finer.cells).min() > 0
    assert finer.sizes_of(finer.cells).sum() == pytest.approx(mesh.sizes_of(mesh.cells).sum())
    assert finer.sizes_of(finer.boundary).sum() == pytest.approx(mesh.sizes_of(mesh.boundary).sum())


def test_sand_is_solved_as_accurately_as_cohesive_soil():
    mesh, sand = coarse("collapse", 18), Ground(18, 0, 18.6)
    usual, tight = (solve_face(mesh, FACE, "collapse", sand, *tolerance).limit for tolerance in ((), (1e-7,)))
    assert usual.pressure_kpa == pytest.approx(tight.pressure_kpa, rel=0.002)
    assert usual.per_kpa == pytest.approx(tight.per_kpa, rel=0.01)
