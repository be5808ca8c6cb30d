import math
from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.stability.checks import Heave, KickOut, seepage, uplift
from pitwatch.methods.stability.events import CHECKS, any_failure, examine
from pitwatch.methods.stability.ground import crack_depth_m, joint_of, mean_values, soil_values
from pitwatch.methods.stability.intervals import extreme_values
from pitwatch.methods.stability.slip import OverallSlip
from pitwatch.methods.wall.geometry import Aquifer, ExcavationStage, Layer, Support, Wall
from studies.sites import reliability_walls as apart
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall


def soil(c_kpa, phi_deg, unit_weight=20):
    return Soil("soil", Uncertain(unit_weight), Uncertain(c_kpa), Uncertain(phi_deg))


def pit(*soils, bottoms_m=(50,), **changes):
    layers = tuple(Layer(index, bottom_m) for index, bottom_m in enumerate(bottoms_m))
    return replace(Wall("pit", soils, layers, 12, 1e6, (ExcavationStage("dig", 6),)), **changes)


def factor(build, wall, stage=0):
    return build(wall, stage).factor(mean_values(wall)[None])[0]


def random_wall(seed, **options):
    return apart.random_wall(np.random.default_rng(seed), **options)


def generators(*labels):
    return np.random.default_rng(0)


def test_kick_out_in_sand_before_and_after_its_prop_is_removed():
    stages = (ExcavationStage("propped", 6), ExcavationStage("bare", 6))
    wall = pit(soil(0, 30), stages=stages, supports=(Support("prop", 0.0, Uncertain(1e5), 0, removed=1),))
    assert factor(KickOut, wall, 0) == pytest.approx((3 * 6**2 / 2 * 10) / (12**2 / 6 * 8))
    assert factor(KickOut, wall, 1) == pytest.approx(9 * (6 / 12) ** 3)
    assert factor(KickOut, replace(wall, reaction_share=0.5), 1) == pytest.approx(4.5 * (6 / 12) ** 3)


def test_nothing_drives_kick_out_where_the_ground_stands_by_itself():
    assert factor(KickOut, pit(soil(500, 20))) == math.inf


@pytest.mark.parametrize(("phi_deg", "nq", "nc"), [(0, 1, 5.1416), (30, 18.401, 30.140)])
def test_heave_has_prandtls_factors(phi_deg, nq, nc):
    assert factor(Heave, pit(soil(25, phi_deg), surcharge_kpa=10)) == pytest.approx(
        (120 * nq + 25 * nc) / 250, 1e-4
    )


def test_heave_sees_a_soft_layer_just_below_the_toe():
    wall = pit(soil(0, 35), soil(15, 0), bottoms_m=(12.5, 50))
    assert factor(Heave, wall) == pytest.approx((130 + 15 * (2 + math.pi)) / 250)


def test_uplift_and_seepage_by_hand():
    wall = pit(soil(10, 20, 18), soil(0, 30), bottoms_m=(8, 50), water_depth_m=2, aquifer=Aquifer(15, 3))
    assert factor(uplift, wall) == pytest.approx((2 * 18 + 7 * 20) / 120)
    assert factor(seepage, wall) == pytest.approx((4 * 8 + 2 * (2 * 8 + 4 * 10)) / 40)
    assert factor(seepage, replace(wall, stages=(ExcavationStage("pumped", 6, 7),))) == pytest.approx(
        144 / 50
    )
    assert factor(uplift, replace(wall, aquifer=Aquifer(5, 3))) == 0


def test_events_that_cannot_occur():
    dry = pit(soil(10, 20))
    assert uplift(dry, 0) is seepage(dry, 0) is None
    assert seepage(replace(dry, water_depth_m=6), 0) is None
    assert uplift(replace(dry, aquifer=Aquifer(15, 16)), 0) is None


@pytest.mark.parametrize("seed", range(20))
def test_moments_and_slices_agree_with_thin_strips(seed):
    wall = random_wall(seed)
    assert np.ravel(KickOut(wall, 0).forces(mean_values(wall)[None])) == pytest.approx(
        apart.strip_kick_out(wall), 1e-3
    )
    circle = OverallSlip(wall, 0).at_means
    assert circle.factor == pytest.approx(apart.strip_slip_factor(wall, circle[1:]), rel=2e-3)
    assert circle.radius_m >= math.hypot(circle.x_m, wall.length_m - circle.depth_m) - 1e-9


@pytest.mark.parametrize("seed", [None, *range(6)])
def test_the_critical_circle_agrees_with_pyslope(seed):
    wall = first_wall(DATA / "cantilever") if seed is None else random_wall(seed, wet=False)
    circle = OverallSlip(wall, 0).at_means
    assert circle.factor == pytest.approx(apart.pyslope_factor_of(wall)(circle[1:]), rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_least_factor(seed):
    wall = random_wall(seed)
    assert OverallSlip(wall, 0).at_means.factor == pytest.approx(apart.globally_least_factor(wall), rel=1e-3)


def test_deep_circles_in_clay_tend_to_taylors_number():
    wall = pit(soil(30, 0), length_m=60, layers=(Layer(0, 200),))
    assert factor(OverallSlip, wall) == pytest.approx(5.52 * 30 / 120, rel=0.01)


def test_the_critical_circle_moves_to_a_layer_that_may_be_weak():
    doubtful = replace(soil(0, 0), c_kpa=Uncertain(150, 90, "lognormal"))
    wall = pit(soil(30, 10), doubtful, soil(200, 30), bottoms_m=(15, 20, 50))
    outcome = examine(wall, 0, "overall", joint_of(wall), generators)
    at_means, values = outcome.check.at_means, outcome.assessment.points[0].values
    assert at_means.depth_m + at_means.radius_m <= 15
    assert apart.our_slip_factors(wall, [at_means[1:]], values=values)[0] == pytest.approx(at_means.factor)
    assert apart.globally_least_factor(wall, values) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("event", ["overall", "kick_out", "heave"])
def test_strengths_below_zero_count_as_zero(event):
    margins = CHECKS[event](pit(soil(10, 20)), 0).margin(np.array([[20, -5, -3], [20, 0, 0.0]]))
    assert margins[0] == margins[1] < 0


def test_the_greatest_margin_may_lie_inside_a_unit_weights_interval():
    def margin(values):
        return values[:, 1] - (values[:, 0] - 19) ** 2

    assert list(margin(extreme_values(margin, np.array([17.0, 1, 0]), np.array([21.0, 2, 0])))) == [-3, 2]


@pytest.mark.parametrize("seed", range(6))
def test_intervals_and_probabilities_hold_against_plain_samples(seed):
    wall, rng = random_wall(seed), np.random.default_rng(seed)
    joint = joint_of(wall)
    low, high = np.array([value.interval for value in soil_values(wall)]).T
    inside = low + (high - low) * rng.beta(0.3, 0.3, (2000, len(low)))
    values = joint.values(rng.standard_normal((40_000, joint.dimension)))
    outcomes = list(filter(None, (examine(wall, 0, event, joint, generators) for event in CHECKS)))
    failed = [outcome.check.margin(values) < 0 for outcome in outcomes]
    for outcome in outcomes:
        margins, slack = outcome.check.margin(inside), 1e-6 * abs(outcome.margin)
        assert outcome.margin_low - slack <= margins.min() <= margins.max() <= outcome.margin_high + slack
    reported = [*(outcome.assessment.pf for outcome in outcomes), any_failure(outcomes, joint, rng)[0]]
    for pf, plain in zip(reported, [*failed, np.any(failed, axis=0)], strict=True):
        assert plain.mean() == pytest.approx(pf, abs=4 * math.sqrt(pf * (1 - pf) / len(plain)) + 5e-5)


@pytest.mark.parametrize("seed", [None, *range(5)])
def test_bishops_method_agrees_with_pyslope(seed):
    wall = first_wall(DATA / "cantilever") if seed is None else random_wall(seed, wet=False)
    circle = OverallSlip(wall, 0).by_bishop
    assert circle.factor == pytest.approx(apart.pyslope_factor_of(wall, by_bishop=True)(circle[1:]), rel=0.01)


def undrained(bottom_m, **more):
    return Wall("w", (soil(30, 0),), (Layer(0, bottom_m),), 9, 1e6, (ExcavationStage("d", 6),), **more)


def test_in_deep_clay_both_methods_approach_taylors_number():
    slip = OverallSlip(undrained(200), 0)
    assert slip.at_means.factor == pytest.approx(5.52 * 30 / (20 * 6), rel=0.015)
    assert slip.by_bishop.factor == pytest.approx(slip.at_means.factor, rel=1e-3)


def test_a_crack_lowers_the_factors_and_water_in_it_lowers_them_more():
    walls = [undrained(10, tension_crack=crack) for crack in ("none", "dry", "water")]
    assert crack_depth_m(walls[1], 0) == pytest.approx(2 * 30 / 20, abs=0.04)
    none, dry, wet = (OverallSlip(wall, 0).by_bishop.factor for wall in walls)
    assert none > dry > wet
    loads = [KickOut(wall, 0).forces(mean_values(wall)[None])[1].item() for wall in walls[1:]]
    assert loads[1] - loads[0] == pytest.approx(10 * 3**2 / 2 * (9 - 2), rel=0.03)
