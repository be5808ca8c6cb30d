"""The uncertainty of the water, the loads, the excavation level and each method."""

import numpy as np
import pytest
from scipy.special import ndtri

from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.stability.events import examine
from pitwatch.methods.stability.ground import joint_of
from pitwatch.methods.stability.uncertainty import METHOD_COV
from pitwatch.methods.wall.geometry import Aquifer, ExcavationStage, Layer, SiteUncertainty, Wall

DOUBTS = SiteUncertainty(0.5, 0.25, 0.25, tuple(METHOD_COV.items()))
CLAY = Soil("clay", Uncertain(20), Uncertain(40), Uncertain(0))


def beta(event, **more):
    wall = Wall(
        "pit", (CLAY,), (Layer(0, 50),), 12, 1e6, (ExcavationStage("dig", 6),), uncertainty=DOUBTS, **more
    )
    outcome = examine(wall, 0, event, joint_of(wall), lambda *labels: np.random.default_rng(0))
    return -ndtri(outcome.assessment.pf)


def sampled_beta(factor):
    method, first, dig = np.random.default_rng(1).standard_normal((3, 1_000_000))
    return -ndtri(np.mean(factor(method, first, 6 + 0.25 * dig) < 1))


def test_uplift_at_a_factor_of_1_2():
    def factor(method, water, dig_m):
        return np.exp(0.05 * method) * 20 * (12 - dig_m) / (10 * (10 + 0.5 * water))

    assert beta("uplift", aquifer=Aquifer(12, 2)) == pytest.approx(sampled_beta(factor), abs=0.1)


def test_heave_under_a_surcharge():
    def factor(method, surcharge, dig_m):
        resistance_kpa = 20 * (12 - dig_m) + (2 + np.pi) * 40
        return np.exp(0.15 * method) * resistance_kpa / (20 * 12 + 30 * (1 + 0.25 * surcharge))

    assert beta("heave", surcharge_kpa=30) == pytest.approx(sampled_beta(factor), abs=0.1)


def test_a_cover_that_an_over_dig_could_remove_is_no_safer_than_a_thicker_one():
    thin, thick = (beta("uplift", aquifer=Aquifer(6 + cover_m, 6)) for cover_m in (0.7, 0.8))
    assert thin < thick
