from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.hardening import solver
from pitwatch.methods.hardening.analysis import hardening_grid
from pitwatch.methods.hardening.soils import moduli_of
from pitwatch.methods.soil.values import Hardening, Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall, Zone
from studies.measuring.element_tests import bearing_factor
from studies.measuring.hardening_runs import hardening_run
from studies.sites import crow
from studies.sites.anchored import elaborate_wall
from studies.sites.folders import DATA
from studies.sites.ordinary import SKEMPTON_NC, braced_cut
from studies.sites.project_walls import first_wall

SAND = Soil("sand", Uncertain(19), Uncertain(0), Uncertain(33))


def coarse(wall):
    return hardening_run(wall, hardening_grid(wall, 0.6))


def cantilever(length_m, *stages, **changes):
    return replace(
        Wall("w", (SAND,), (Layer(0, 30),), length_m, 1e5, stages or (ExcavationStage("dig", 4.0),)),
        **changes,
    )


def test_berlin_is_within_a_tenth_of_zsoil():
    """From ZSoil's published example."""
    run = hardening_run(first_wall(DATA / "berlin"))
    found = [run.deflection_mm[-1], max(run.moment_knm_per_m), run.settlement_mm, *run.forces_kn_per_m]
    assert found == pytest.approx([33.6, 856, 19.5, 333, 756, 741], rel=0.1)


def test_crow_is_within_3_per_cent_of_kratos():
    run = hardening_run(crow.crow_wall())
    found = run.deflection_mm[-1], run.moment_knm_per_m[-1], run.forces_kn_per_m[0]
    assert found == pytest.approx(
        (crow.DEFLECTION_MM, crow.MOMENT_KNM_PER_M, crow.SUPPORT_KN_PER_M), rel=0.03
    )


def test_a_footing_collapses_at_prandtls_load():
    assert bearing_factor() == pytest.approx(2 + np.pi, rel=0.05)


def test_a_braced_cut_heaves_at_bjerrum_and_eides_number():
    assert 4 * hardening_run(braced_cut(10.0, 20.0, 50.0)).factor == pytest.approx(SKEMPTON_NC[0.5], rel=0.06)
    assert hardening_run(braced_cut(10.0, 20.0, 28.0)).status == "collapse"


def test_undug_ground_stays_at_rest():
    clay = replace(
        SAND, c_kpa=Uncertain(20), phi_deg=Uncertain(15), separate_water=False, hardening=Hardening(ocr=2)
    )
    soils, layers = (
        (replace(SAND, saturation_kn_m3=2, k0=0.9), clay),
        (Layer(0, 5), Layer(1, 14), Layer(0, 40)),
    )
    run = coarse(
        cantilever(10.0, ExcavationStage("none", 0.0), soils=soils, layers=layers, water_depth_m=2.0)
    )
    assert np.abs(run.pit.moved_m).max() < 1e-6


def test_a_short_wall_collapses_and_a_starved_solver_does_not_say_so(monkeypatch):
    assert coarse(cantilever(4.8)).status == "collapse"
    monkeypatch.setattr(solver, "ITERATIONS_PER_MATRIX", (0,))
    assert coarse(cantilever(10.0)).status == "not_converged"


def test_a_jack_sets_its_force_and_treatment_and_fill_hold_the_wall():
    strut = Support("S", 1.0, Uncertain(5e4), 1, lock_off_kn_per_m=60.0)
    assert coarse(
        cantilever(10.0, ExcavationStage("a", 2.0), ExcavationStage("b", 2.0), supports=(strut,))
    ).forces_kn_per_m == pytest.approx([60], rel=0.02)
    grout = replace(SAND, c_kpa=Uncertain(300), phi_deg=Uncertain(0), e_mpa=Uncertain(200))
    plain = coarse(cantilever(9.0))
    treated = coarse(
        cantilever(9.0, ExcavationStage("dig", 4.0, treated=(Zone(1, 4.0, 6.0),)), soils=(SAND, grout))
    )
    assert treated.deflection_mm[0] < 0.8 * plain.deflection_mm[0]
    struck = (Support("S", 0.5, Uncertain(5e4), 0, 2),)
    filled, open_ = (
        coarse(
            cantilever(
                9.0,
                ExcavationStage("dig", 4.0),
                *[ExcavationStage(name, 4.0, backfill=fill) for name in "ab"],
                supports=struck,
            )
        )
        for fill in (Zone(0, 1.0, 4.0), None)
    )
    assert filled.deflection_mm[-1] < 0.7 * open_.deflection_mm[-1]


def test_every_kind_of_stage_is_carried_and_the_wall_ends_in_balance():
    run = coarse(elaborate_wall(np.random.default_rng(10)))
    residual = run.pit.residual(0 * run.pit.moved_m)
    assert run.status == "converged"
    assert abs(residual[run.pit.layout.elements.wall[:, 0]].sum()) < 0.01 * run.forces_kn_per_m.sum()


@pytest.mark.parametrize(
    ("known", "source", "e50_mpa"),
    [
        ({"relative_density": 0.5}, "relative_density", 30),
        ({"spt_n": 15}, "spt_n", 30),
        ({"eur_mpa": 120}, "given", 40),
        ({}, "phi", 24),
    ],
)
def test_moduli_are_filled_from_what_is_known(known, source, e50_mpa):
    moduli = moduli_of(replace(SAND, hardening=Hardening(**known)))
    assert (moduli.source, moduli.e50.mean, moduli.eur) == (
        source,
        pytest.approx(e50_mpa),
        pytest.approx(3 * e50_mpa),
    )
