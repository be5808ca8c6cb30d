from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.calibration.least_squares import fit_moduli
from pitwatch.methods.calibration.posterior import back_analyse, lowered_strengths
from pitwatch.methods.calibration.readings import Survey, as_read
from pitwatch.methods.calibration.sampler import sample_posterior
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.model import State, design_values, stage_ends
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.peers.emcee_posterior import emcee_chains, wall_problem
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall

BRACED = first_wall(DATA / "braced")
TRUE_M = np.array([1500, 2600, 6000, 2100, 5200, 3000.0])


def surveys_of(wall, stages=4, m=TRUE_M, scale=1.0, **casing):
    model = SpringModel(wall)
    values = design_values(model)
    values[: len(m)] = m
    response = model.run(values[None], stage_ends(wall))
    depths_m = np.arange(0, wall.length_m + 0.1, 0.5)
    blank = [
        Survey("deflection", "I1", state, depths_m, depths_m, **casing) for state in stage_ends(wall)[:stages]
    ]
    return [
        replace(survey, values=scale * as_read(survey, response, stage_ends(wall))[0]) for survey in blank
    ]


def posterior_of(wall, surveys):
    return back_analyse(SpringModel(wall, SAMPLING_ELEMENTS), surveys, np.random.default_rng(0))


@pytest.mark.parametrize("casing", [{}, {"fixed_depth_m": 24.0}])
def test_least_squares_recovers_m_from_noise_free_readings(casing):
    m = TRUE_M * [1.5, 1, 1, 1, 1, 1]
    assert fit_moduli(SpringModel(BRACED), surveys_of(BRACED, m=m, **casing))[:6] == pytest.approx(
        m, rel=0.02
    )


def test_least_squares_allows_for_a_tube_zeroed_during_the_dig():
    surveys = surveys_of(BRACED, baseline=stage_ends(BRACED)[0])[1:]
    assert fit_moduli(SpringModel(BRACED), surveys)[1:6] == pytest.approx(TRUE_M[1:], rel=0.02)


def test_least_squares_keeps_to_bounds_and_pins():
    soils = list(BRACED.soils)
    soils[3] = replace(soils[3], m_kn_m4=Uncertain.between(3000, 5000))
    soils[0] = replace(soils[0], pinned=("m_kn_m4",))
    fitted = fit_moduli(SpringModel(replace(BRACED, soils=tuple(soils))), surveys_of(BRACED))
    assert fitted[3] == pytest.approx(3000, rel=1e-3)
    assert fitted[0] == 1500


@pytest.fixture(scope="module")
def plain():
    """The posterior's samples from exact surveys of four stages."""
    return posterior_of(BRACED, surveys_of(BRACED)).samples


def test_the_posterior_holds_the_truth_despite_an_offset_and_a_tilt():
    surveys = [replace(s, values=s.values + 0.5 + 0.05 * (24 - s.positions)) for s in surveys_of(BRACED)]
    samples = posterior_of(BRACED, surveys).samples
    low, high = np.quantile(samples.values[:, :6], [0.025, 0.975], axis=0)
    assert ((low < TRUE_M) & (high > TRUE_M)).all()
    assert samples.seen[3:6].all()


def test_a_support_that_is_not_in_yet_comes_back_as_its_prior(plain):
    samples = plain
    last_support = [parameter.subject for parameter in samples.model.parameters].index("S6")
    assert not samples.seen[last_support]
    assert np.log(samples.values[:, last_support]).std() == pytest.approx(0.7, rel=0.1)
    assert np.median(samples.values[:, last_support]) == pytest.approx(200000, rel=0.1)


def test_support_loads_and_moments_narrow_the_load(plain):
    model = SpringModel(BRACED)
    values = design_values(model)
    values[:6] = TRUE_M
    response, state = model.run(values[None], [State(3)]), stage_ends(BRACED)[3]
    casings = surveys_of(BRACED)

    def load_sd(samples):
        load = [each.name for each in model.parameters].index("load_factor")
        return np.log(samples.values[:, load]).std()

    gauges = [
        Survey(
            "support_force",
            f"S{j + 1}",
            state,
            np.array([float(j)]),
            response.support_force_kn_per_m[0, 0, [j]],
        )
        for j in (1, 2)
    ]
    moments = Survey("moment", "M", state, response.depths_m[::12], response.moment_knm_per_m[0, 0, ::12])
    assert load_sd(posterior_of(BRACED, [*casings, *gauges, moments]).samples) < 0.95 * load_sd(plain)


def test_readings_lower_strength_but_never_raise_it():
    def scattered(soil):
        return replace(
            soil,
            c_kpa=Uncertain(soil.c_kpa.mean, 2, "lognormal"),
            phi_deg=Uncertain(soil.phi_deg.mean, 1.5, "lognormal"),
        )

    wall = replace(BRACED, capped=True, length_m=34.0, soils=tuple(map(scattered, BRACED.soils)))
    weak = replace(
        wall, soils=tuple(replace(s, phi_deg=Uncertain(0.75 * s.phi_deg.mean)) for s in wall.soils)
    )
    lowered = lowered_strengths(posterior_of(wall, surveys_of(weak, m=[])).samples)
    assert any(parameter.name == "phi_deg" for parameter, _ in lowered)

    stiff = lowered_strengths(posterior_of(wall, surveys_of(wall, m=[], scale=0.3)).samples)
    assert all(mean < parameter.prior.mean for parameter, mean in stiff)
    assert len(stiff) < len(lowered)


def test_the_posterior_agrees_with_emcee():
    log_likelihood, dimension = wall_problem(1, 1)
    ours = sample_posterior(log_likelihood, dimension, np.random.default_rng(0)).samples
    theirs = emcee_chains(log_likelihood, dimension, 5000, 0).reshape(-1, dimension)
    assert (ours.mean(axis=0) - theirs.mean(axis=0)) / theirs.std(axis=0) == pytest.approx(0, abs=0.15)
    assert ours.std(axis=0) == pytest.approx(theirs.std(axis=0), rel=0.1)
