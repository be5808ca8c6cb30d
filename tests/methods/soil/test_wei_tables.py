"""Tables 2 and 3 of Wei et al. (2021)."""

import numpy as np
import pytest

from pitwatch.methods.soil import expanded

# Prior mean and variance, sample mean and variance; nu, location, nu sn^2; standard value, interval.
ROWS = {
    "peat c": ((24.73, 4.94, 24.8, 4.6), (549.5, 24.85, 2305.28), (24.69, 24.58, 24.92)),
    "peat phi": ((6.3, 1.68, 6.66, 1.54), (512.6, 6.65, 771.82), (6.56, 6.54, 6.76)),
    "clay c": ((28.5, 7.36, 28.1, 6.8), (557, 28.1, 3407.92), (27.90, 27.84, 28.27)),
    "clay phi": ((8.5, 1.77, 8.7, 1.61), (517, 8.7, 806.93), (8.60, 8.58, 8.79)),
    "silt c": ((18.7, 5.9, 18.9, 5.38), (537.4, 18.9, 2696.42), (18.72, 18.68, 19.07)),
    "silt phi": ((18.5, 0.34, 18.29, 0.34), (537, 18.3, 170.34), (18.25, 18.20, 18.30)),
}


@pytest.mark.parametrize(("given", "table_2", "table_3"), ROWS.values(), ids=ROWS)
def test_the_update_gives_the_papers_tables(given, table_2, table_3):
    prior_mean, prior_variance, mean, variance = given
    updated = expanded.update(prior_mean, prior_variance, 500, mean, variance)
    estimate = expanded.estimate(updated, 500, variance)
    assert updated.freedom == pytest.approx(table_2[0], abs=0.05)
    assert updated.squares == pytest.approx(table_2[2], abs=0.2)
    assert estimate.high - estimate.low == pytest.approx(table_3[2] - table_3[1], abs=0.021)
    # The paper's own centres are up to 0.05 off, and its peat c is 24.8, 24.85 and 24.75 in three places.
    assert updated.location == pytest.approx(table_2[1], abs=0.051)
    assert estimate.standard_value == pytest.approx(table_3[0], abs=0.06)


def test_clay_cohesion_to_the_printed_digit():
    estimate = expanded.estimate(expanded.update(28.5, 7.36, 500, 28.1, 6.8), 500, 6.8)
    assert round(estimate.standard_value, 2) == 27.90
    # What the paper calls the classical interval is the range of single results.
    assert estimate.mean + np.array([-1.96, 1.96]) * estimate.sd == pytest.approx([22.99, 33.21], abs=0.005)


def test_one_group_grows_by_equations_5_and_6():
    grown = expanded.grow(np.array([4.0, 2.0, 5.0, 8.0, 10.0, 6.0]), np.random.default_rng(0))
    assert len(grown) == 500
    assert grown[6:8] == pytest.approx([2 - 2 / 8, 10 + 18 / 80])


@pytest.mark.parametrize("results", [[0, 0, 0], [0, 0, 1, 4, 0, 2], [0.1, 0.2, 0.4]])
def test_growth_survives_zero_cohesion(results):
    grown = expanded.grow(np.array(results, float), np.random.default_rng(0))
    assert np.isfinite(grown).all()
    assert grown.min() >= 0
