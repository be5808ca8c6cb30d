import math

import numpy as np
import pytest
from scipy import stats

from pitwatch.reliability import Joint, Lognormal, Normal, Truncated, Uniform, form, inverse_form
from studies.peers import reliability_problems as problems

PROBLEMS = problems.PUBLISHED | problems.VARIANTS
PAIR = Joint([Normal(0, 1)] * 2)


def correlated(first, second, correlation):
    return Joint([first, second], [[1, correlation], [correlation, 1]])


@pytest.mark.parametrize("name", PROBLEMS)
def test_beta_agrees_with_openturns(name):
    limit_state, *inputs = PROBLEMS[name]
    joint = Joint(*inputs)
    assert form(limit_state, joint).beta == pytest.approx(
        problems.openturns_beta(limit_state, joint), abs=1e-3
    )


@pytest.mark.parametrize("name", problems.INVERSE)
def test_inverse_form_agrees_with_otrobopt_and_with_forward_form(name):
    limit_state, variables, correlation, start = problems.INVERSE[name]
    joint = Joint(variables, correlation)
    design = inverse_form(limit_state, joint, 3.0, start).design
    assert design == pytest.approx(problems.otrobopt_design(limit_state, joint, 3.0, start), rel=1e-3)
    assert form(lambda x: limit_state(x, design), joint).beta == pytest.approx(3.0, abs=1e-3)


@pytest.mark.parametrize("correlation", [0, -0.6, 0.9, 0.999999])
def test_resistance_less_load_in_closed_form(correlation):
    point = form(lambda x: x[:, 0] - x[:, 1], correlated(Normal(10, 2), Normal(7, 1), correlation)).point
    assert point.beta == pytest.approx(3 / math.sqrt(5 - 4 * correlation), abs=1e-5)
    assert point.values[0] == pytest.approx(point.values[1], abs=1e-5)
    assert point.sensitivities == pytest.approx(np.array([2, -1]) / math.sqrt(5))
    assert point.partial_factors == pytest.approx([10, 7] / point.values)


def test_correlated_lognormals_in_closed_form():
    spreads = np.sqrt(np.log1p(np.array([0.3, 0.5]) ** 2))
    covariance = math.log1p(-0.4 * 0.3 * 0.5)
    exact = (math.log(3) - (spreads[0] ** 2 - spreads[1] ** 2) / 2) / math.sqrt(
        spreads @ spreads - 2 * covariance
    )
    joint = correlated(Lognormal(30, 9), Lognormal(10, 5), -0.4)
    assert form(lambda x: x[:, 0] - x[:, 1], joint).beta == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize(
    "pair",
    [
        (Uniform(0, 1), Uniform(3, 9)),
        (Lognormal(5, 3), Uniform(0, 1)),
        (Truncated(Normal(1, 2), 0), Normal(0, 1)),
    ],
)
def test_samples_have_the_correlation_and_means_that_were_asked_for(pair):
    joint = correlated(*pair, -0.6)
    values = joint.values(np.random.default_rng(0).standard_normal((400_000, 2)))
    assert np.corrcoef(values.T)[0, 1] == pytest.approx(-0.6, abs=0.004)
    assert values.mean(axis=0) == pytest.approx(joint.means, abs=0.015)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (9, math.inf), (-math.inf, -9)])
def test_truncation_matches_scipy_far_into_a_tail(low, high):
    z = np.linspace(-4, 4, 9)
    expected = stats.truncnorm(low, high).ppf(stats.norm.cdf(z))
    assert Truncated(Normal(0, 1), low, high).from_standard(z) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("beta", [-2, 0, 3])
def test_beta_is_signed_and_free_of_units(scale, beta):
    assert form(lambda x: scale * (beta - x[:, 0]), PAIR).beta == pytest.approx(beta, abs=1e-6)


def test_variables_with_no_effect_and_fixed_values_have_no_sensitivity():
    point = form(lambda x: x[:, 1] - x[:, 2], Joint([Lognormal(1, 1), 4.0, Normal(1, 1)])).point
    assert point.beta == pytest.approx(3)
    assert list(point.sensitivities) == [0, 0, -1]


def test_a_step_into_nan_is_shortened():
    def limit_state(x):
        return np.sqrt(np.where(x[:, 0] > -3, x[:, 0] + 3, np.nan)) - 0.3

    assert form(limit_state, PAIR).beta == pytest.approx(2.91, abs=1e-3)


@pytest.mark.parametrize(
    ("limit_state", "status"),
    [
        (lambda x: 1 + np.exp(x[:, 0]), "out_of_reach"),
        (lambda x: -1 - x[:, 0] ** 2, "out_of_reach"),
        (lambda x: 3 - x.prod(axis=1), "not_converged"),
        (lambda x: x[:, 0] * np.nan, "undefined"),
    ],
)
def test_a_search_that_does_not_converge_has_no_beta(limit_state, status):
    result = form(limit_state, PAIR)
    assert (result.status, result.beta, result.pf, result.point) == (status, None, None, None)


def test_inverse_form_refuses_what_no_design_can_reach():
    assert inverse_form(lambda x, design: 2 - x[:, 0], PAIR, 3, 1).design is None
    assert inverse_form(lambda x, design: math.tanh(design) - x[:, 0], PAIR, 3, 1).design is None
    assert inverse_form(lambda x, design: design - x[:, 0], Joint([1.0]), 3, 1).status == "fixed"


@pytest.mark.parametrize("target", [-1.5, 0, 2.5])
def test_inverse_form_on_a_curved_surface_from_a_start_of_zero(target):
    def limit_state(x, design):
        return design - x.sum(axis=1) + 0.1 * (x[:, 0] - 0.5 * x[:, 1]) ** 2

    design = inverse_form(limit_state, PAIR, target, 0.0).design
    assert form(lambda x: limit_state(x, design), PAIR).beta == pytest.approx(target, abs=1e-3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Joint([Normal(0, 1)] * 3, np.eye(3) * 1.9 - 0.9), "not positive definite"),
        (lambda: correlated(Normal(0, 1), Normal(0, 1), 1), "strictly between"),
        (lambda: correlated(Lognormal(1, 1), Lognormal(1, 1), -0.9), "between -0.5 and 1"),
        (lambda: Joint([Normal(0, 1)] * 2, [[1, 0.2], [0.5, 1]]), "symmetric"),
        (lambda: Joint([Normal(0, 1)] * 2, np.eye(3)), "2 by 2"),
        (lambda: Joint([math.nan]), "finite"),
        (lambda: Normal(1, 0), "plain number"),
        (lambda: Lognormal(0, 1), "mean must be above 0"),
        (lambda: Uniform(2, 1), "low must be below high"),
        (lambda: Truncated(Lognormal(1, 1), high=0), "no probability"),
        (lambda: form(lambda x: x[0] - x[0], PAIR), "one margin for each row"),
    ],
)
def test_bad_input_is_explained(build, message):
    with pytest.raises(ValueError, match=message):
        build()
