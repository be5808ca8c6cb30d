import numpy as np
import openturns as ot
import pytest

from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.reliability.variables import Lognormal, Normal
from pitwatch.methods.tunnel.face import Face, Ground
from pitwatch.methods.tunnel.heading import adapted_heading
from pitwatch.methods.tunnel.random_fields import RandomField, line_expansion
from pitwatch.methods.tunnel.spread import strength_samples


@pytest.mark.parametrize(("span", "length"), [(40, 10), (40, 40), (27, 1.5)])
def test_eigenvalues_match_openturns(span, length):
    mesh = ot.IntervalMesher([300]).build(ot.Interval(0, span))
    peer = ot.KarhunenLoeveP1Algorithm(mesh, ot.AbsoluteExponential([length]), 0.0)
    peer.setNbModes(8)
    peer.run()
    ours = line_expansion(0, span, length).eigenvalues[:8]
    np.testing.assert_allclose(ours, peer.getResult().getEigenvalues(), rtol=0.002)


def test_samples_have_the_stated_covariance():
    rng = np.random.default_rng(1)
    field = RandomField(line_expansion(-5, 25, 10), line_expansion(0, 12, 3))
    points = rng.uniform([-5, 0], [25, 12], (12, 2))
    samples = field.at(points, rng.standard_normal((4000, *field.terms)))
    stated = np.exp(-np.abs(points[:, None] - points) @ [1 / 10, 1 / 3])
    np.testing.assert_allclose(np.cov(samples.T), stated, atol=4.5 * np.sqrt(2 / 4000))
    assert np.abs(np.cov(samples.T) - stated).mean() < 0.02


@pytest.mark.parametrize("lengths_m", [(40, 10), None])
def test_strength_at_a_point_has_the_soils_distribution(lengths_m):
    heading = adapted_heading(Face(10, 10), "collapse", Ground(18, 7, 17), 300)
    joint = Joint([18, Lognormal(7, 1.4), Normal(17, 1.7)], [[1, 0, 0], [0, 1, -0.5], [0, -0.5, 1]])
    samples = strength_samples(heading, joint, lengths_m, 1500, np.random.default_rng(2))
    c, phi = np.array([sample.at(np.array([[2.0, 14.0]])) for sample in samples])[..., 0].T
    assert (c.mean(), phi.mean()) == pytest.approx((7, 17), rel=0.005)
    assert (c.std(), phi.std()) == pytest.approx((1.4, 1.7), rel=0.06)
    assert np.corrcoef(c, phi)[0, 1] == pytest.approx(-0.5, abs=0.06)
