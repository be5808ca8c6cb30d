import numpy as np
import pytest

from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.neighbours.damage import Building, Levelling, assess, beam_strain, category, damage
from pitwatch.methods.neighbours.troughs import Troughs, empirical_troughs, with_error
from pitwatch.methods.wall.geometry import ExcavationStage, Wall
from pitwatch.methods.wall.model import State

ALONG_M = np.linspace(0, 24, 97)
WALL = Wall("w", (), (), 20.0, 1e6, (ExcavationStage("a", 5.0), ExcavationStage("b", 10.0)))


def strain_pct(settlement_mm, shift_mm=0 * ALONG_M, height_m=4.0):
    return damage(ALONG_M, settlement_mm[None], shift_mm[None], 0.0, 24.0, height_m, 2.6)


def test_the_beam_gives_burland_and_wroths_curves():
    """For E/G 2.6 and the axis in the middle: bending at 0.167 L/H + 0.65 H/L, shear at 0.25 (L/H)^2 + 1."""
    ratio, still = np.array([1e-3]), np.zeros(1)
    assert beam_strain(ratio, still, 40, 10, 2.6, hogs=False) == pytest.approx(1e-3 / (4 / 6 + 0.65 / 4))
    assert beam_strain(ratio, still, 5, 10, 2.6, hogs=False) == pytest.approx(
        1e-3 / (0.25 * 0.25 + 1), rel=0.005
    )
    assert beam_strain(ratio, still, 40, 10, 2.6, hogs=True) == pytest.approx(1e-3 / (4 / 12 + 1.3 / 4))


def test_a_rigid_tilt_strains_nothing_and_a_stretch_counts_whole():
    tilted = strain_pct(48 - 2 * ALONG_M)
    assert (tilted.tensile_strain_pct, tilted.tilt, tilted.settlement_mm) == pytest.approx((0, 0.002, 48))
    assert strain_pct(0 * ALONG_M, 24 - ALONG_M).tensile_strain_pct == pytest.approx(0.1)
    assert strain_pct(0 * ALONG_M, ALONG_M).tensile_strain_pct == pytest.approx(0)


def test_a_sag_is_judged_over_the_whole_building():
    found = strain_pct(24 * (1 - (ALONG_M / 12 - 1) ** 2)).tensile_strain_pct
    assert found == pytest.approx(0.1 / (1 + 0.65 / 6))
    assert list(category(np.array([0.04, 0.05, 0.1, 0.2, 0.4, np.nan]))) == [0, 1, 2, 3, 4, 4]


def test_a_bulge_settles_most_at_half_the_depth_and_a_lean_at_the_wall():
    for top_share, at_m in ((0.0, 5.0), (1.0, 0.0)):
        troughs = empirical_troughs(WALL, np.array([[0.0, 40.0]]), np.full(2, top_share))
        assert troughs.distances_m[troughs.settlement_mm[0, 1].argmax()] == at_m
        assert troughs.settlement_mm.max() == pytest.approx(28)


def test_readings_move_the_trough_and_narrow_it():
    troughs = empirical_troughs(WALL, np.tile([20.0, 40.0], (2000, 1)), np.zeros(2))
    points = [
        Survey("settlement", str(at_m), State(0), np.array([at_m]), np.array([mm]))
        for at_m, mm in ((2.0, 25.0), (5.0, 20.0))
    ]
    before, after = (
        np.log(with_error(troughs, own, np.random.default_rng(0)).settlement_mm[:, :, 5])
        for own in ([], points)
    )
    assert np.exp(np.median(after[:, 0])) == pytest.approx(20, rel=0.08)
    assert after[:, 0].std() < after[:, 1].std() < 0.6 * before[:, 1].std()


def terrace(points=None, read_at=0, second=2.0):
    """At two stages of a straight trough, which settles 10 mm at the near end and 6 at the far one."""
    settlement_mm = np.array([1.0, second])[None, :, None] * (12 - ALONG_M / 2) * np.ones((20, 1, 1))
    levelling = points and Levelling(np.array(list(points)), np.array(list(points.values())), read_at)
    building = Building("terrace", 4, 8, 9, "masonry", 0.15, 20.5, 0.002, levelling)
    return [assess(building, Troughs(ALONG_M, settlement_mm, 0 * settlement_mm), stage) for stage in (0, 1)]


def test_a_buildings_own_points_outrank_the_trough_and_later_stages_add_to_them():
    now, later = terrace({4.0: 25.7, 8.0: 8.7, 12.0: 2.6})
    assert (now.measurement, later.measurement) == ("measured", "measured_plus_forecast")
    assert [now.settlement_mm.p05, later.settlement_mm.p50] == pytest.approx([25.7, 35.7])
    assert [now.tilt.p50, later.tilt.p50] == pytest.approx([23.1 / 8000, 27.1 / 8000])
    hogging_pct = 100 * beam_strain(5.45 / 8000, 0.0, 8, 9, 2.6, hogs=True)
    assert [now.tensile_strain_pct.p50, later.tensile_strain_pct.p50] == pytest.approx([hogging_pct] * 2)
    assert now.exceed_probability == 1
    unread, _ = terrace()
    assert (unread.measurement, unread.exceed_probability) == (None, 0)
    assert unread.settlement_mm.p50 == pytest.approx(10)


def test_one_point_gives_no_tilt_and_an_old_reading_is_not_the_present():
    now, _ = terrace({4.0: 3.0}, read_at=-1)
    assert now.measurement == "measured_plus_forecast"
    assert [now.settlement_mm.p50, now.tilt.p50] == pytest.approx([13, 4 / 8000])


def test_readings_do_not_hide_a_later_stage_with_no_equilibrium():
    now, later = terrace({4.0: 3.0, 12.0: 1.0}, second=np.nan)
    assert (now.exceed_probability, later.exceed_probability) == (0, 1)
