from dataclasses import replace

import numpy as np
import pytest

from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.continuum import surrogate
from pitwatch.methods.continuum.increments import fit_increments
from pitwatch.methods.continuum.surrogate import Ensemble, back_analyse_by_surrogate
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.geometry import Layer
from pitwatch.methods.wall.model import State, design_values, stage_ends
from studies.sites.creeping import exact_surveys, surveyed_states
from tests.methods.continuum.pits import ELASTIC, PROPPED, coarse_model, soil

MODEL = coarse_model(PROPPED)
STATES = surveyed_states(PROPPED)
# Three moduli, the clay's viscosity and the crust's Poisson's ratio come first.
TRUTH = design_values(MODEL) * [1.6, 0.55, 2.0, 0.4, 1.2, 1, 1, 1, 1]
SURVEYS = exact_surveys(MODEL, TRUTH, STATES)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kinds", [("deflection",), ("deflection", "settlement")])
def test_recovers_moduli_viscosity_and_poissons_ratio(seed, kinds):
    rng, truth = np.random.default_rng(seed), design_values(MODEL)
    truth[:5] *= [*rng.lognormal(0, 0.7, 4), rng.uniform(0.7, 1.3)]
    fit = fit_increments(MODEL, [each for each in exact_surveys(MODEL, truth, STATES) if each.kind in kinds])
    assert fit.converged
    assert fit.values == pytest.approx(truth, rel=0.01)


def test_a_late_baseline_and_a_fixed_toe_do_not_bias_the_fit():
    casings = [survey for survey in SURVEYS if survey.kind == "deflection"]
    moved = [casing.values - casings[1].values for casing in casings]
    read = [
        replace(casing, values=values - values[-1], baseline=STATES[1], fixed_depth_m=20.0)
        for casing, values in zip(casings[2:], moved[2:], strict=True)
    ]
    assert fit_increments(MODEL, read).values == pytest.approx(TRUTH, rel=0.02)


def test_pins_and_bounds_hold_and_an_unseen_soil_keeps_its_design_value():
    crust, clay, sand = PROPPED.soils
    soils = (
        replace(crust, pinned=("e_mpa",)),
        replace(clay, e_mpa=Uncertain.between(7, 9)),
        sand,
        soil("rock", 900.0),
    )
    model = coarse_model(replace(PROPPED, soils=soils, layers=(*PROPPED.layers, Layer(3, 90.0))))
    fit = fit_increments(model, SURVEYS)
    assert fit.converged
    assert fit.values[[0, 1, 3]] == pytest.approx([12.0, 7.0, 900.0], rel=0.02)


def test_readings_that_never_change_give_no_fit():
    assert not fit_increments(
        MODEL, [Survey("deflection", "I1", State(0), np.arange(5.0), np.zeros(5))]
    ).converged


def test_the_posterior_holds_the_truth_and_forecasts_the_next_stage():
    last = stage_ends(PROPPED)[-1:]
    early = [survey for survey in SURVEYS if survey.state.stage < 3]
    posterior = back_analyse_by_surrogate(MODEL, early, last, np.random.default_rng(0))
    low, high = np.quantile(posterior.samples.values, [0.01, 0.99], axis=0)
    assert ((low < TRUTH) & (high > TRUTH)).all()
    peaks_mm = posterior.samples.model.run(posterior.samples.values, last).deflection_mm.max(axis=-1)
    assert np.median(peaks_mm) == pytest.approx(MODEL.run(TRUTH[None], last).deflection_mm.max(), rel=0.05)


def test_a_prior_too_wide_to_expand_is_forecast_from_exact_runs():
    model, rng = coarse_model(ELASTIC), np.random.default_rng(1)
    last, prior = stage_ends(ELASTIC)[-1:], Prior(model)
    samples = back_analyse_by_surrogate(model, [], stage_ends(ELASTIC), rng).samples
    assert isinstance(samples.model, Ensemble)
    exact = model.run(prior.values(rng.standard_normal((200, prior.dimension))), last)
    ours, theirs = (
        np.quantile(result.deflection_mm.max(axis=-1), [0.05, 0.5, 0.95])
        for result in (samples.model.run(samples.values, last), exact)
    )
    assert ours == pytest.approx(theirs, rel=0.15)


def test_a_surrogate_that_fails_its_check_gives_no_draws(monkeypatch):
    monkeypatch.setattr(surrogate, "GREATEST_FORECAST_ERROR", 0.0)
    monkeypatch.setattr(surrogate, "GREATEST_SURROGATE_ERROR", 0.0)
    posterior = back_analyse_by_surrogate(MODEL, SURVEYS[:2], [], np.random.default_rng(0))
    assert (posterior.status, posterior.samples) == ("surrogate_failed", None)
