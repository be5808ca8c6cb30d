from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.calibration import history as laws
from pitwatch.methods.calibration.history import History, Peak, StageIncrement
from pitwatch.methods.calibration.sharing import NormalPrior, pooled
from pitwatch.methods.calibration.trend import DEPTH_EXPONENT, added_by_excavating_mm
from pitwatch.methods.wall.model import State, design_values
from pitwatch.methods.wall.springs import SpringModel
from studies.sites.random import random_wall
from studies.sites.true_walls import Physics, TrueWall

WALL = random_wall(np.random.default_rng(1))
WALL = replace(WALL, stages=tuple(replace(dig, days=20.0) for dig in WALL.stages))


def true_mm(day, creep):
    """Three digs of 5 mm, 20 days apart."""
    return sum(5 * (1 + creep * np.log1p((day - dug) / 5)) for dug in (0, 20, 40) if day >= dug)


def history(creep, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.1, 60)
    peaks = [Peak(State(day // 20, day % 20), true_mm(day, creep) + noise[day]) for day in range(60)]
    return History(WALL, peaks, None, 0.1, NormalPrior())


@pytest.mark.parametrize("creep", [0.05, 0.2, 0.5])
def test_creep_is_learnt_from_daily_surveys(creep):
    found = history(creep)
    assert laws.CREEP_MEDIAN * np.exp(found.own_creep.shift) == pytest.approx(creep, rel=0.2)
    added_mm = np.median(found.crept_mm(np.full((2000, 1), 28.0)))
    assert added_mm == pytest.approx(true_mm(87, creep) - true_mm(59, creep), rel=0.2)


def test_a_longer_stage_moves_more_and_an_unknown_length_widens_the_band():
    found, rng = history(0.3), np.random.default_rng(0)
    short, long, unknown = (
        found.after_excavating(np.full((2000, 1), 5.0), found.timing([days], rng))
        for days in (10.0, 60.0, None)
    )
    assert np.median(short) + 1 < np.median(unknown) < np.median(long) - 1
    assert unknown.std() > 2 * short.std()


def test_the_trend_follows_its_power_of_depth_and_a_neighbour_that_is_ahead():
    def level(from_m, factor=1.0):
        return StageIncrement(from_m, from_m + 3, factor * 3 * (from_m + 1.5) ** DEPTH_EXPONENT, 0.01, False)

    own, depths_m, rng = [level(3.0), level(6.0)], np.array([9.0, 12.0]), np.random.default_rng(0)
    assert np.median(added_by_excavating_mm(own, [], depths_m, rng)) == pytest.approx(
        level(9.0).added_mm, rel=0.02
    )
    warned_mm = np.median(added_by_excavating_mm(own, [[*own, level(9.0, 3.0)]], depths_m, rng))
    assert 1.4 < warned_mm / level(9.0).added_mm < 3


def test_pooling_equals_the_joint_normal_law_and_never_grows_certain():
    # One neighbour whose z is known exactly: the correlation of 0.5 gives the textbook conditional.
    assert pooled([NormalPrior(2.0, 1e-4)]) == pytest.approx((1.0, np.sqrt(0.75)), abs=1e-3)
    assert pooled([NormalPrior()] * 5) == pytest.approx((0, 1))
    assert pooled([NormalPrior(1.0, 0.1)] * 100).spread > np.sqrt(0.5)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_springs_that_soften_come_nearer_to_an_independent_hyperbolic_solver(seed):
    wall = random_wall(np.random.default_rng(seed))
    model, state = SpringModel(wall), State(len(wall.stages) - 1)
    values = design_values(model)
    named = {(each.name, each.subject): value for each, value in zip(model.parameters, values, strict=True)}
    true = TrueWall(wall, named, Physics(hyperbolic=True)).at(*state)[0].max()
    plain, soft = (model.run(np.r_[values[:-1], each][None], [state]).deflection_mm.max() for each in (0, 1))
    assert plain < soft
    assert abs(soft - true) < abs(plain - true)
