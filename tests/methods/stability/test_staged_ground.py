"""The checks with rising su, wall friction, loads, open water, placed ground and anchors."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.soil.values import Rise, Soil, Uncertain
from pitwatch.methods.stability.anchors import Anchors, bond_centre_m
from pitwatch.methods.stability.checks import Heave, KickOut, seepage, uplift
from pitwatch.methods.stability.ground import mean_values
from pitwatch.methods.stability.requirements import stage_alone
from pitwatch.methods.stability.slip import OverallSlip
from pitwatch.methods.wall.geometry import (
    Anchorage,
    Aquifer,
    Berm,
    ExcavationStage,
    Layer,
    Strip,
    Support,
    Wall,
    Zone,
)
from pitwatch.methods.wall.springs import SpringModel
from studies.sites.anchored import elaborate_wall

SAND = Soil("sand", Uncertain(20), Uncertain(0), Uncertain(30))
CLAY = Soil("clay", Uncertain(20), Uncertain(20), Uncertain(0), separate_water=False, rise=Rise(0.1))
CHECKS = (KickOut, Heave, OverallSlip)


def pit(*soils, dig=None, **changes):
    return replace(
        Wall("pit", soils, (Layer(0, 40),), 12, 1e6, (dig or ExcavationStage("dig", 6),)), **changes
    )


def factor(build, wall):
    return build(wall, 0).factor(mean_values(wall)[None])[0]


def test_rising_su_is_the_limit_of_thin_layers():
    tops_m = np.arange(0, 40, 0.5)
    slices = [replace(CLAY, c_kpa=Uncertain(20 + 2 * (top_m + 0.25)), rise=None) for top_m in tops_m]
    layered = pit(*slices, layers=tuple(Layer(i, top_m + 0.5) for i, top_m in enumerate(tops_m)))
    smooth = pit(CLAY, least_pressure_kn_m3=0.0)
    assert factor(KickOut, smooth) == pytest.approx(factor(KickOut, layered), rel=0.005)
    assert factor(Heave, smooth) == pytest.approx((120 + (2 + math.pi) * 44) / 240)
    coarse = replace(
        layered,
        layers=tuple(Layer(i, i + 1.0) for i in range(24)),
        soils=tuple(replace(each, c_kpa=Uncertain(21 + 2 * i)) for i, each in enumerate(slices[:24])),
    )
    assert factor(OverallSlip, smooth) == pytest.approx(factor(OverallSlip, coarse), rel=0.01)


def test_a_pit_full_of_water_is_a_dry_one_in_buoyant_soil():
    flooded = pit(
        replace(SAND, unit_weight_kn_m3=Uncertain(18), saturation_kn_m3=2),
        dig=ExcavationStage("wet", 6, 0.0),
        water_depth_m=0.0,
    )
    buoyant = pit(replace(SAND, unit_weight_kn_m3=Uncertain(10)))
    assert OverallSlip(flooded, 0).by_bishop.factor == pytest.approx(
        OverallSlip(buoyant, 0).by_bishop.factor, rel=0.005
    )
    assert KickOut(flooded, 0).margin(mean_values(flooded)[None]) == pytest.approx(
        KickOut(buoyant, 0).margin(mean_values(buoyant)[None])
    )
    assert seepage(flooded, 0) is None
    assert factor(uplift, replace(flooded, aquifer=Aquifer(10, 0))) == pytest.approx((60 + 80) / 100)


@pytest.mark.parametrize("check", CHECKS)
def test_a_wide_strip_is_a_surcharge_and_backfill_is_a_shallower_dig(check):
    assert factor(
        check, pit(SAND, dig=ExcavationStage("d", 6, strips=(Strip(0, 900, 30),)))
    ) == pytest.approx(factor(check, pit(SAND, surcharge_kpa=30)), rel=2e-3)
    assert factor(check, pit(SAND, dig=ExcavationStage("d", 6, backfill=Zone(0, 4, 6)))) == pytest.approx(
        factor(check, pit(SAND, dig=ExcavationStage("d", 4))), rel=2e-3
    )


def test_a_berm_and_treated_ground_count_only_where_they_help():
    grout, plain = replace(CLAY, c_kpa=Uncertain(200), rise=None), pit(CLAY)
    bermed, treated = (
        pit(CLAY, dig=ExcavationStage("d", 6, berm=Berm(3, 2, 6))),
        pit(CLAY, grout, dig=ExcavationStage("d", 6, treated=(Zone(1, 6, 9),))),
    )
    assert factor(KickOut, bermed) == pytest.approx(factor(KickOut, pit(CLAY, dig=ExcavationStage("d", 5))))
    assert factor(Heave, bermed) == factor(Heave, treated) == factor(Heave, plain)
    assert factor(OverallSlip, treated) > 1.2 * factor(OverallSlip, plain)
    assert factor(OverallSlip, bermed) > factor(OverallSlip, plain)


def test_a_plug_over_sand_is_checked_for_uplift():
    plug = replace(CLAY, c_kpa=Uncertain(300), rise=None)
    assert uplift(pit(SAND, water_depth_m=1.0), 0) is None
    assert factor(
        uplift, pit(SAND, plug, dig=ExcavationStage("d", 6, treated=(Zone(1, 6, 8),)), water_depth_m=1.0)
    ) == pytest.approx(40 / 70)


@pytest.mark.parametrize("seed", range(4))
def test_kick_out_takes_the_springs_own_limits(seed):
    wall = replace(elaborate_wall(np.random.default_rng(seed)), lower_sections=())
    found = SpringModel(wall, 400).pressures()
    for stage in range(1, len(wall.stages)):
        alone = stage_alone(wall, stage)
        arm_m = np.maximum(0, found.depths_m - max(each.depth_m for each in alone.supports))
        margin = (found.passive_kpa[stage, 1] - found.active_kpa[stage, 0]) * found.width_m[stage, 0] @ arm_m
        assert KickOut(alone, 0).margin(mean_values(alone)[None])[0] == pytest.approx(margin, rel=2e-3)


def anchored(free_m, angle_deg=0.0, soil=SAND):
    anchor = Support(
        "A", 1.0, Uncertain(1e4), 0, angle_deg=angle_deg, anchorage=Anchorage(free_m, 6.0, 300.0)
    )
    return pit(soil, supports=(anchor,)), anchor


def test_the_wedge_and_the_bond_that_it_takes():
    wall, anchor = anchored(2.0)
    anchors = Anchors(wall)
    # Ka z = Kp (z - 6), and the plane rises at 60 degrees.
    assert anchors.wedge_foot_m == pytest.approx(6.75, abs=0.04)
    assert anchors.within_wedge_m(anchor) == pytest.approx(5.75 / math.sqrt(3), abs=0.03)
    assert anchors.pull_out_kn_per_m(anchor, anchor.anchorage) == pytest.approx(300 * (1 - 1.32 / 6), abs=2)


@pytest.mark.parametrize(("angle_deg", "c_kpa", "delta_deg"), [(0, 0, 0), (25, 0, 20), (15, 4, 0)])
def test_the_block_closes_kranzs_polygon_of_forces(angle_deg, c_kpa, delta_deg):
    soil = replace(SAND, c_kpa=Uncertain(c_kpa), wall_friction_deg=delta_deg)
    wall, anchor = anchored(8.0, angle_deg, soil)
    anchors, (reach_m, bond_m) = Anchors(wall), bond_centre_m(anchor)
    foot_m, ka = anchors.block_foot_m, 1 / 3 if not delta_deg else 0.2852
    assert factor(KickOut, replace(wall, length_m=foot_m)) == pytest.approx(1, abs=0.04)
    on_wall, on_back = (10 * ka * max(0, z - c_kpa / 10 / ka**0.5) ** 2 for z in (foot_m, bond_m))
    rise, phi, angle = math.atan2(foot_m - bond_m, reach_m), math.radians(30), math.radians(angle_deg)
    # x runs away from the wall and y upward. The unknowns are the anchor's force and the base's reaction.
    known = np.array(
        [on_wall - on_back, on_wall * math.tan(math.radians(delta_deg)) - 10 * reach_m * (foot_m + bond_m)]
    )
    known += c_kpa * np.array([reach_m, foot_m - bond_m])
    directions = np.array([[-math.cos(angle), math.sin(phi - rise)], [math.sin(angle), math.cos(phi - rise)]])
    force = np.linalg.solve(directions, -known)[0]
    assert anchors.block(anchor, (reach_m, bond_m))[0] == pytest.approx(force * math.cos(angle), rel=2e-3)
