import re

import numpy as np
import pytest
from scipy import integrate, stats

from pitwatch.methods.reliability.sampling import importance_sampling
from pitwatch.methods.reliability.subset import subset_simulation
from pitwatch.reliability import Joint, Lognormal, Normal, Uniform, assess, form, latin_hypercube
from studies.peers.reliability_problems import PUBLISHED
from studies.sites.folders import ROOT

PAIR = Joint([Normal(0, 1)] * 2)
tail = stats.norm.sf


def assessed(limit_state, joint=PAIR):
    return assess(limit_state, joint, np.random.default_rng(0))


def bowl(x):
    return 2.5 - x[:, 0] + 0.2 * x[:, 1] ** 2


def expectation(function):
    return integrate.quad(lambda z: stats.norm.pdf(z) * function(z), -9, 9, points=[0], limit=200)[0]


BOWL_PF = expectation(lambda z: tail(2.5 + 0.2 * z**2))


@pytest.mark.parametrize("beta", [-9, -2, 3, 25])
def test_a_plane_is_confirmed(beta):
    result = assessed(lambda x: beta - x[:, 0])
    assert (result.status, result.beta) == ("checked", pytest.approx(beta))


def test_sampling_overrules_form_on_a_curved_surface():
    result = assessed(bowl)
    assert (result.status, result.points[0].beta) == ("sampled", pytest.approx(2.5))
    assert result.pf == pytest.approx(BOWL_PF, abs=3 * result.error)


@pytest.mark.parametrize(
    ("limit_state", "exact", "points"),
    [
        (lambda x: 3 - abs(x[:, 0]), 2 * tail(3), 2),
        (lambda x: np.minimum(5 - x[:, 0], 4 * (4 + x[:, 1])), tail(5) + tail(4), 2),
        (lambda x: np.minimum(1 + 0 * x[:, 0], 4 + x[:, 1]), tail(4), 1),
        (lambda x: 3 - x.prod(axis=1), expectation(lambda z: tail(3 / abs(z))), 2),
        (lambda x: abs(x[:, 0]) - 3, 1 - 2 * tail(3), 2),
    ],
)
def test_design_points_that_the_first_search_misses(limit_state, exact, points):
    result = assessed(limit_state)
    assert len(result.points) == points
    assert result.pf == pytest.approx(exact, abs=3.5 * result.error)


@pytest.mark.parametrize(
    ("limit_state", "exact"),
    [(lambda x: (3 - x).max(axis=1), tail(3) ** 2), (lambda x: np.sign(1 - x[:, 0]), tail(1))],
)
def test_sampling_takes_over_where_form_fails(limit_state, exact):
    result = assessed(limit_state)
    assert (result.status, result.points) == ("sampled", ())
    assert result.pf == pytest.approx(exact, abs=3.5 * result.error)


def test_a_design_point_far_from_where_the_probability_lies_is_not_believed():
    limit_state, *inputs = PUBLISHED["RP63"]
    exact = integrate.quad(lambda square: stats.chi2.pdf(square, 99) * tail(0.1 * square - 4.5), 0, 300)[0]
    result = assessed(limit_state, Joint(*inputs))
    assert result.pf == pytest.approx(exact, abs=3.5 * result.error)


@pytest.mark.parametrize(
    ("limit_state", "joint", "status", "pf"),
    [
        (lambda x: 1 + x[:, 0] ** 2, PAIR, "remote", 0),
        (lambda x: -x[:, 0], Joint([Lognormal(1, 1)]), "remote", 1),
        (lambda x: x[:, 0] - 0.9, Joint([Uniform(1, 2)]), "remote", 0),
        (lambda x: 0 * x[:, 0] + 1, PAIR, "fixed", 0),
        (lambda x: x[:, 0] - 2, Joint([1.0]), "fixed", 1),
        (lambda x: np.nan * x[:, 0], PAIR, "failed", None),
    ],
)
def test_certain_and_undefined_outcomes_have_no_beta(limit_state, joint, status, pf):
    result = assessed(limit_state, joint)
    assert (result.status, result.pf, result.beta) == (status, pf, None)


def test_nan_counts_as_failure_and_is_reported():
    result = assessed(lambda x: np.where(x[:, 1] > 2, np.nan, 3 - x[:, 0]))
    assert result.undefined
    assert result.pf == pytest.approx(1 - (1 - tail(2)) * (1 - tail(3)), abs=3.5 * result.error)


@pytest.mark.parametrize(
    "sampler",
    [
        lambda rng: latin_hypercube(bowl, PAIR, rng, 10_000),
        lambda rng: importance_sampling(bowl, PAIR, [form(bowl, PAIR).point], rng, 4096),
        lambda rng: subset_simulation(bowl, PAIR, rng),
    ],
)
def test_each_sampler_is_unbiased_and_states_its_error_truly(sampler):
    estimates = [sampler(np.random.default_rng(seed)) for seed in range(50)]
    pf, error = np.array([(each.pf, each.error) for each in estimates]).T
    assert pf.mean() == pytest.approx(BOWL_PF, abs=3 * pf.std() / np.sqrt(len(pf)))
    assert error.mean() == pytest.approx(pf.std(), rel=0.3)


def test_the_manuals_example_prints_what_it_says(capsys):
    page = (ROOT / "docs" / "methods" / "reliability.md").read_text(encoding="utf-8")
    code, printed = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed
