from unittest import mock

import numpy as np
import pandas as pd
import pytest

from pitwatch.methods.tunnel import plans
from pitwatch.methods.tunnel import solves as tunnel_solves
from pitwatch.methods.tunnel.face import NotSolved
from studies.sites.tunnel_cases import (
    SAND,
    TABLE_3,
    UNDRAINED_CLAY,
    MemoInMemory,
    paper_clay,
    run_face,
    scatter,
)


def quick(soil=None, samples=4096, **keys):
    """Sampling takes most of the time, so only a test that looks at it asks for many samples."""
    with mock.patch("pitwatch.methods.tunnel.design._MOST_SAMPLES", samples):
        tables, context = run_face(soil, accuracy="quick", **keys)
    return tables, " ".join(note.message.en for note in context.notes)


def of_mode(table, mode="collapse"):
    return table[table["mode"] == mode]


@pytest.fixture
def coarse(monkeypatch):
    monkeypatch.setitem(plans.MESHINGS, "default", plans.Meshing(3, 1, 3, (290,)))
    monkeypatch.setattr("pitwatch.methods.tunnel.design._MOST_SAMPLES", 4096)


@pytest.mark.parametrize(("distribution", "correlation"), list(TABLE_3)[:3])
def test_table_3(distribution, correlation):
    tables, _ = quick(paper_clay(distribution, correlation), samples=400_000)
    design = of_mode(tables["face_design"])
    np.testing.assert_allclose(design.pressure_kpa, TABLE_3[distribution, correlation], rtol=0.05)
    assert design.iterations.max() <= 6
    np.testing.assert_allclose(design.factor_c, 7 / design.c_kpa)
    np.testing.assert_allclose(design.factor_phi * np.tan(np.radians(design.phi_deg)), np.tan(np.radians(17)))
    sampled = tables["face_curves"].query("beta <= 3")
    np.testing.assert_allclose(sampled.sampled_pf, sampled.pf, rtol=0.2)
    for row, beta in zip(tables["face_window"].itertuples(), design.target_beta, strict=True):
        assert (row.applied == "inside") == (of_mode(tables["face_reliability"]).beta.item() >= beta)


def test_undrained_clay_has_the_pressures_that_follow_by_hand():
    tables, notes = quick({**UNDRAINED_CLAY, "c_kpa": scatter(60, 0.1)}, target_beta=3, water_depth_m=-4)
    overburden, number = 40 + 25 * 15, 4 * np.log(3)
    design = tables["face_design"]
    np.testing.assert_allclose(design.pressure_kpa, overburden + np.array([-42, 42]) * number, rtol=1e-4)
    assert list(design.status) == ["ok", "ok"] and design.factor_phi.isna().all()
    assert "total stress" in notes


def test_soft_clay_needs_graded_support_and_a_negative_strength_gets_no_number():
    tables, notes = quick({**UNDRAINED_CLAY, "c_kpa": scatter(30, 0.3)}, target_beta=[2, 3.8])
    design = of_mode(tables["face_design"])
    assert list(design.status) == ["graded_support", "out_of_range"]
    assert list(design.pressure_kpa.isna()) == [False, True]
    assert list(tables["face_window"].collapse_kpa.notna()) == [True, False]
    assert tables["face_window"].window[1] == "unknown"
    assert "slurry" in notes and "no strength left" in notes


def test_a_heavy_uncertain_load_closes_the_window():
    soil = {"unit_weight_kn_m3": scatter(18, 0.15), "c_kpa": scatter(15, 0.1), "phi_deg": 0}
    tables, notes = quick(soil, diameter_m=4, cover_m=40, target_beta=3, pressure_kpa=750)
    window = tables["face_window"].iloc[0]
    assert window.window == "none" and window.low_kpa > window.high_kpa and window.applied != "inside"
    assert "No pressure reaches beta 3" in notes


def test_pore_pressure_adds_in_full_and_too_little_support_gets_no_beta():
    wet, notes = quick({**SAND, "unit_weight_kn_m3": 20}, water_depth_m=0, target_beta=3)
    dry, _ = quick({**SAND, "unit_weight_kn_m3": 10}, target_beta=3)
    np.testing.assert_allclose(wet["face_design"].pressure_kpa, dry["face_design"].pressure_kpa + 150)
    assert of_mode(wet["face_reliability"]).pf.item() > 0.999
    assert "below the pore pressure" in notes


def test_a_strong_face_stands_unsupported_but_not_against_water():
    tables, notes = quick({"c_kpa": scatter(60, 0.1)}, water_depth_m=10, pressure_kpa=0, target_beta=3.8)
    design = of_mode(tables["face_design"]).iloc[0]
    assert (design.status, design.pressure_kpa) == ("unsupported", 50)
    assert of_mode(tables["face_reliability"]).status.item() == "out_of_range"
    assert tables["face_window"].applied.item() == "below"
    assert "stands unsupported" in notes


def test_a_design_point_beyond_the_mechanism_falls_back_on_the_closed_form():
    tables, notes = quick({"phi_deg": scatter(17, 0.2)}, target_beta=[3, 3.8], pressure_kpa=180)
    assert list(of_mode(tables["face_design"]).method) == ["mechanism", "closed_form"]
    assert of_mode(tables["face_curves"]).pressure_kpa.is_monotonic_increasing
    reliability = of_mode(tables["face_reliability"]).iloc[0]
    assert pd.isna(reliability.beta) and reliability.beta_at_least == 3.5
    assert "leaves the other methods' range" in notes


def test_a_soil_without_scatter_has_limits_but_no_design():
    tables, notes = quick({"c_kpa": 7, "phi_deg": 17}, pressure_kpa=30, spatial_variability={})
    assert of_mode(tables["face_limits"]).pressure_kpa.item() == pytest.approx(39.3, abs=0.05)
    assert set(tables["face_design"].status) == {"no_scatter"} and tables["face_spread"].empty
    assert "beyond the collapse limit" in notes and "needs scatter" in notes
    assert of_mode(tables["face_reliability"]).pf.item() == 1


@pytest.mark.parametrize(
    ("soil", "keys", "told"),
    [
        ({}, {"cover_m": 2}, "cover_m"),
        ({}, {"cover_m": 400}, "cover_m"),
        ({}, {"diameter_m": 6400, "cover_m": 9000}, "diameter_m"),
        ({"phi_deg": 58}, {}, "phi_deg"),
        ({"c_kpa": 0, "phi_deg": 0}, {}, "no strength"),
        ({"unit_weight_kn_m3": 9}, {"water_depth_m": 1}, "buoyant"),
    ],
)
def test_a_face_out_of_range_gets_a_message_and_no_number(soil, keys, told):
    tables, context = run_face(soil, **keys)
    assert tables.pop("tunnel_faces").status.item() == "out_of_range"
    assert all(table.empty for table in tables.values())
    assert told in context.notes[0].message.en


def test_the_3d_design_costs_ten_solves_once(coarse):
    told = []
    context = {"memo": MemoInMemory(), "progress": told.append}
    tables, _ = run_face(context=context)
    assert len(told) == 10
    limits = of_mode(tables["face_limits"])
    assert set(limits.method) == {"fela", "mechanism"}
    assert limits[limits.governs].pressure_kpa.item() == limits.pressure_kpa.max()
    assert set(of_mode(tables["face_design"], "blow_out").method) == {"fela"}
    assert len(tables["face_refinement"]) == 4
    assert len(tables["face_checks"]) == 2 and tables["face_checks"].error.abs().max() < 0.03

    soil = {"c_kpa": scatter(9, 0.3), "phi_deg": scatter(19, 0.15), "unit_weight_kn_m3": scatter(19, 0.03)}
    changed, _ = run_face(soil, target_beta=4.2, context=context)
    assert len(told) == 10
    assert set(changed["face_design"].status) == {"ok"}


@pytest.mark.long
def test_undrained_clay_runs_in_3d_and_widens_the_cautious_window(coarse):
    solved = run_face(UNDRAINED_CLAY, target_beta=3)[0]["face_window"].iloc[0]
    cautious = quick(UNDRAINED_CLAY, target_beta=3)[0]["face_window"].iloc[0]
    assert 0 < solved.collapse_kpa < cautious.collapse_kpa < cautious.blow_out_kpa < solved.blow_out_kpa


@pytest.mark.parametrize(("cover_m", "told"), [(10, "found no answer"), (60, "lies beyond")])
def test_without_a_3d_answer_the_quick_methods_are_used(coarse, monkeypatch, cover_m, told):
    def stalls(*arguments):
        raise NotSolved("InsufficientProgress")

    monkeypatch.setattr(tunnel_solves, "solve_face", stalls)
    tables, context = run_face(UNDRAINED_CLAY, cover_m=cover_m)
    assert set(tables["face_limits"].method) == {"closed_form"}
    assert any(told in note.message.en for note in context.notes)


def test_the_same_inputs_give_the_same_tables():
    first, second = (quick(UNDRAINED_CLAY)[0] for _ in range(2))
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, second[name], check_exact=True)


def test_the_spread_grows_with_correlation_length(with_fields):
    spread, samples = with_fields["face_spread"], with_fields["face_spread_samples"]
    assert len(spread) == 3 and spread.sd_kpa.is_monotonic_increasing
    assert (samples.kinematic_kpa < samples.static_kpa).all()
    assert with_fields["face_field"].c_kpa.std() == pytest.approx(1.4, rel=0.25)
