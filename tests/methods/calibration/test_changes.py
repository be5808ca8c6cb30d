from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.calibration.changes import Plan, WhatIf
from pitwatch.methods.calibration.forecasting import Neighbours, combined_forecast
from pitwatch.methods.calibration.mechanical import ForecastSamples, mechanical_forecast
from pitwatch.methods.calibration.posterior import back_analyse
from pitwatch.methods.calibration.remedies import remedies
from pitwatch.methods.calibration.sharing import NormalPrior
from pitwatch.methods.calibration.trend import is_blind
from pitwatch.methods.soil.values import Rise, Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.sites.anchored import anchored_wall

SAND = Soil("soil", Uncertain(19), Uncertain(0), Uncertain(30))
STRUT = Support("S", 1, Uncertain(5e4), 1)
WALL = Wall(
    "w", (SAND,), (Layer(0, 40),), 16, 3e5, (ExcavationStage("a", 2), ExcavationStage("b", 9)), (STRUT,)
)


def generators(*labels):
    return np.random.default_rng(0)


def what_if(wall):
    samples = back_analyse(SpringModel(wall, SAMPLING_ELEMENTS), [], generators()).samples.thinned(10)
    peak_mm = mechanical_forecast(samples, [], [0, 1], 0.0, generators()).peak_mm
    return WhatIf(Plan(wall, (None, None)), samples, [], NormalPrior(), peak_mm, generators)


def test_clay_that_drains_only_in_a_scenario_has_its_friction():
    clay = Soil("soil", Uncertain(19), Uncertain(80), Uncertain(0), 0, False, rise=Rise(), drained=SAND)
    undrained = replace(WALL, soils=(clay,))
    drained = replace(undrained, stages=(WALL.stages[0], ExcavationStage("b", 9, drained=(0,))))
    as_scenario, _ = what_if(undrained).forecast(Plan(drained, (None, None)))
    assert np.median(as_scenario.peak_mm[:, 1]) == pytest.approx(
        np.median(what_if(drained).combined_mm[:, 1]), rel=0.15
    )


@pytest.mark.parametrize(("limit_kn_per_m", "is_offered"), [(130, False), (300, True)])
def test_an_extra_support_must_bear_its_own_load(limit_kn_per_m, is_offered):
    kinds = [each.change.kind for each in remedies(what_if(WALL), 1, 200, 0.25, {"S": limit_kn_per_m})]
    assert ("extra_support" in kinds) == is_offered


def test_a_model_that_moves_more_does_not_hide_the_springs_chance_of_collapse():
    def member(median_mm, failing):
        peak_mm = median_mm * np.exp(0.1 * generators().standard_normal((2000, 1)))
        peak_mm[:failing] = np.inf
        return ForecastSamples(peak_mm, peak_mm[..., None])

    members = {"springs": member(20, 600), "continuum": member(40, 0)}
    peak_mm = (
        combined_forecast(WALL, members, [], {0: None}, [], Neighbours(), generators)
        .forecasts["combined"]
        .peak_mm
    )
    assert np.isinf(peak_mm).mean() == pytest.approx(0.3)
    assert np.median(peak_mm[np.isfinite(peak_mm)]) == pytest.approx(40, rel=0.02)
    assert np.isfinite(members["continuum"].peak_mm).all()


def test_the_trend_is_blind_once_a_flooded_pit_is_pumped_out():
    stages = (
        ExcavationStage("wet", 5, 1.0),
        ExcavationStage("deeper", 6, 1.0),
        ExcavationStage("pumped", 6),
        ExcavationStage("dry", 7),
    )
    assert list(is_blind(replace(WALL, water_depth_m=1.0, stages=stages), 0, [1, 2, 3])) == [
        False,
        True,
        True,
    ]


def test_the_trend_has_no_say_across_an_anchors_lock_off():
    wall = anchored_wall(np.random.default_rng(0))
    assert is_blind(wall, 0, [1, 2]).all()
    passive = tuple(replace(each, lock_off_kn_per_m=None) for each in wall.supports)
    assert not is_blind(replace(wall, supports=passive), 0, [1, 2]).any()
