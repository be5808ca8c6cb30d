import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitwatch.methods.tunnel.closed_forms import closed_form_kpa
from pitwatch.methods.tunnel.face import Face, Ground
from pitwatch.methods.tunnel.mechanism import mechanism_limit, mechanism_outline_m
from pitwatch.methods.tunnel.surrogate import mechanism_model

FACE, CLAY = Face(10, 10), Ground(18, 7, 17)


def pressure(face, ground):
    return mechanism_limit(face, ground).pressure_kpa


@pytest.mark.parametrize(("ground", "expected"), [(CLAY, 39.3), (Ground(18, 10, 25), 14.5)])
def test_the_papers_soils(ground, expected):
    assert pressure(FACE, ground) == pytest.approx(expected, abs=0.05)


def test_a_buried_block_obeys_the_theorem_of_corresponding_states():
    sand = pressure(FACE, Ground(18, 0, 30))
    assert pressure(Face(10, 20, 100), Ground(18, 5, 30)) == pytest.approx(sand - 5 * np.sqrt(3), abs=0.01)


def test_pressure_scales_with_size_and_with_buoyant_weight():
    dry = pressure(Face(10, 6, 20), CLAY)
    assert pressure(Face(5, 3, 10), Ground(18, 3.5, 17)) == pytest.approx(dry / 2, rel=1e-3)
    assert pressure(Face(10, 6, 20, water_depth_m=-30), Ground(28, 7, 17)) == pytest.approx(dry, rel=1e-6)


def test_a_block_that_reaches_the_ground_feels_the_surcharge():
    weak = Ground(18, 7, 10)
    assert mechanism_outline_m(Face(10, 5), weak)[:, 1].min() == pytest.approx(0, abs=1e-9)
    assert pressure(Face(10, 5, 100), weak) > pressure(Face(10, 5), weak) + 10


def test_the_outline_runs_from_invert_to_crown():
    np.testing.assert_allclose(mechanism_outline_m(FACE, CLAY)[[0, -1]], [[0, 20], [0, 10]], atol=1e-6)


@pytest.mark.parametrize("face", [FACE, Face(6, 4, 30, water_depth_m=2)])
def test_the_surrogate_matches_solves_that_it_has_not_seen(face):
    model = mechanism_model(face, CLAY)
    for ground in (Ground(18, 4.7, 11), Ground(20, 3, 7), Ground(17, 1, 28)):
        assert model.at(ground) == pytest.approx(pressure(face, ground), rel=0.015)


@pytest.mark.parametrize("cover", [0.5, 1, 3])
def test_closed_forms_without_friction_are_those_of_davis(cover):
    number = max(2 + 2 * np.log(2 * cover + 1), 4 * np.log(2 * cover + 1))
    face, clay = Face(10, 10 * cover, 15), np.array([[20.0, 40, 0]])
    overburden = 15 + 20 * face.axis_m
    assert closed_form_kpa(face, "collapse", clay) == pytest.approx(overburden - 40 * number, abs=0.05)
    assert closed_form_kpa(face, "blow_out", clay) == pytest.approx(overburden + 40 * number, abs=0.05)


@given(st.floats(0.5, 20), st.floats(0, 100), st.floats(0, 50), st.floats(0, 200))
def test_closed_forms_lie_either_side_of_the_overburden(cover, c, phi, surcharge):
    face, ground = Face(6, 6 * cover, surcharge), np.array([[18, c, phi]])
    overburden = surcharge + 18 * face.axis_m
    assert closed_form_kpa(face, "collapse", ground) <= overburden + 1e-6
    assert closed_form_kpa(face, "blow_out", ground) >= overburden - 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_the_mechanism_never_asks_for_more_than_the_safe_side_bound(seed):
    cover, surcharge, c, phi = np.random.default_rng(seed).uniform([5, 0, 0, 5], [30, 100, 30, 45])
    face, ground = Face(10, cover, surcharge), Ground(18, c, phi)
    assert pressure(face, ground) < closed_form_kpa(face, "collapse", np.array([ground]))[0]
