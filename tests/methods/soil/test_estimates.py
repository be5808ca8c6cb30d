import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pitwatch.methods.soil.bootstrap import bayes_bootstrap, correlation
from pitwatch.methods.soil.estimates import Spread, classical, conflicts, min_samples, posterior
from pitwatch.methods.soil.screening import outliers, shape
from studies.validate import soil_coverage
from tests.field_data import needs_field_data

SPREAD = Spread(0.35, 0.3)
RESULTS = np.array([21.0, 25.5, 18.2, 30.1, 23.3, 26.8, 19.9, 24.4])


def rng():
    return np.random.default_rng(0)


def test_classical_and_the_weak_posterior_are_students_interval():
    expected = stats.ttest_1samp(RESULTS, 0).confidence_interval()
    for estimate in (classical(RESULTS), posterior(RESULTS, SPREAD)):
        assert (estimate.low, estimate.high) == pytest.approx(expected)
        assert estimate.cautious == pytest.approx(stats.t.ppf(0.05, 7, RESULTS.mean(), stats.sem(RESULTS)))


@given(st.floats(0.001, 1000), st.floats(10, 40), st.floats(0.1, 20))
def test_the_posterior_does_not_depend_on_the_unit(unit, mean, sd):
    plain = posterior(RESULTS, SPREAD, (mean, sd))
    scaled = posterior(RESULTS * unit, Spread(0.35, 0.3 * unit), (mean * unit, sd * unit))
    assert (scaled.low, scaled.high) == pytest.approx((plain.low * unit, plain.high * unit))


def test_a_prior_weighs_by_its_precision():
    error = stats.sem(RESULTS)
    assert posterior(RESULTS, SPREAD, (26, error)).mean == pytest.approx((26 + RESULTS.mean()) / 2)
    assert posterior(RESULTS, SPREAD, (26, 0.01)).mean == pytest.approx(26, abs=0.001)
    assert posterior(RESULTS, SPREAD, (26, 1000)).mean == pytest.approx(RESULTS.mean(), abs=0.001)
    assert posterior(RESULTS, SPREAD, (24, error)).sd_of_mean < posterior(RESULTS, SPREAD).sd_of_mean
    assert conflicts(RESULTS, SPREAD, (40, 2))
    assert not conflicts(RESULTS, SPREAD, (40, 10))


def test_a_true_prior_keeps_its_coverage():
    draws = rng()
    means = draws.normal(30, 3, 1500)
    found = [posterior(draws.normal(mean, 6, 8), SPREAD, (30, 3)) for mean in means]
    assert (
        0.92
        <= np.mean([each.low <= mean <= each.high for each, mean in zip(found, means, strict=True)])
        <= 0.98
    )


@pytest.mark.parametrize("n", soil_coverage.SIZES)
def test_the_posterior_holds_the_true_mean(n):
    for population in soil_coverage.simulated_populations().values():
        assert 0.92 <= soil_coverage.coverage("posterior", *population, n, trials=1000)[0] <= 0.98


@needs_field_data
@pytest.mark.parametrize("n", soil_coverage.SIZES)
def test_the_posterior_on_shanghai_clay(n):
    populations = soil_coverage.shanghai_populations()
    assert (
        0.92 <= soil_coverage.coverage("posterior", *populations["Shanghai phi"], n, trials=1000)[0] <= 0.98
    )
    # Its c mixes in a stiff clay that small samples often miss, so the interval is often too low.
    assert soil_coverage.coverage("posterior", *populations["Shanghai c"], n, trials=500)[1] < 0.025


def test_the_bootstrap_has_rubins_variance():
    n = len(RESULTS)
    assert bayes_bootstrap(RESULTS, rng()).sd_of_mean == pytest.approx(
        RESULTS.std() / np.sqrt(n + 1), rel=0.05
    )


def test_a_correlation_is_believed_as_far_as_the_sample_is_large():
    c, phi = rng().multivariate_normal([20, 20], [[16, -4.8], [-4.8, 4]], 400).T
    large, small = correlation(c, phi, rng()), correlation(c[:6], phi[:6], rng())
    assert large.correlation == pytest.approx(stats.pearsonr(c, phi).statistic)
    assert (large.low, large.high) == pytest.approx(stats.pearsonr(c, phi).confidence_interval(), abs=0.03)
    assert large.shrunk == pytest.approx(large.correlation, abs=0.01)
    assert abs(small.shrunk) < 0.75 * abs(small.correlation)


@given(st.floats(0.05, 2))
def test_min_samples_is_the_first_size_within_the_tolerance(cov):
    sizes = np.arange(3, 2000)
    assert min_samples(1, cov, 0.1) == sizes[stats.t.ppf(0.975, sizes - 1) * cov / np.sqrt(sizes) <= 0.1][0]


@pytest.mark.parametrize("wrong", [[240.0], [240.0, 235.0]])
def test_slipped_decimal_points_are_gross_even_in_a_small_sample(wrong):
    found = outliers(np.r_[RESULTS, wrong], SPREAD)
    assert found.gross.tolist() == found.flagged.tolist() == [False] * 8 + [True] * len(wrong)


def test_clean_samples_are_seldom_flagged():
    assert np.mean([outliers(row, SPREAD).flagged.any() for row in rng().normal(28, 5, (500, 12))]) < 0.06
    assert not outliers(np.array([0, 0, 0, 0, 0, 2.0]), SPREAD).flagged.any()


@pytest.mark.parametrize("odd", [2.4, 55.0])
def test_a_weak_seam_or_a_stiff_lens_is_flagged_but_not_gross(odd):
    found = outliers(np.r_[RESULTS, RESULTS, odd], SPREAD)
    assert found.flagged.nonzero()[0].tolist() == [16]
    assert not found.gross.any()


def test_the_shape_test_rejects_at_its_level_and_tells_shapes_apart():
    draws = rng()
    assert 0.02 < np.mean([shape(draws.normal(28, 4, 15), draws).normal_p < 0.05 for _ in range(300)]) < 0.09
    assert shape(stats.lognorm(0.6).ppf(np.linspace(0.005, 0.995, 300)), draws).best_fit == "lognormal"
    assert shape(np.r_[draws.normal(10, 1, 50), draws.normal(30, 1, 50)], draws).best_fit == "neither"
