"""The tables of a wall's back-analysis."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.forecasting import surveys_for
from pitwatch.methods.calibration.least_squares import SPRING_MODULI, fit_moduli, misfit_rms_mm
from pitwatch.methods.calibration.posterior import Draws, Posterior, lowered_strengths
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.wall.model import WallModel, design_values, stage_ends
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast.surveys import Dated
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.models import by_stage_and_position

LEVELS = np.array([0.05, 0.5, 0.95])
FITTED_BY_LEAST_SQUARES = (*SPRING_MODULI, "e_mpa", "viscosity_mpa_day", "poisson")
DRAWS_FOR_MEDIAN = 200


def fits(
    models: Sequence[WallModel],
    posteriors: Mapping[str, Posterior],
    surveys: Sequence[Survey],
    dated: Sequence[Dated],
    context: Context,
) -> Iterator[tuple[str, Rows]]:
    for model in models:
        wall, own, posterior = model.wall, surveys_for(model, surveys), posteriors[model.name]
        if not own:
            continue
        # Least squares would cost the hardening model more solves than its whole posterior.
        is_fitted = bool(dated) and model.name != "hardening"
        best = _best_fit(model, own) if is_fitted else None
        if best is not None:
            response = model.run(best[None], stage_ends(wall))
            rows = by_stage_and_position(
                wall,
                range(len(wall.stages)),
                {"depth_m": response.depths_m},
                deflection_mm=response.deflection_mm,
            )
            yield "best_fit_response", rows.assign(model=model.name)
        elif is_fitted:
            context.note(
                "untrusted",
                wall.name,
                "Least squares found no fit of the {model} model, so there is no best_fit.",
                model=model.name,
            )
        yield "back_analysis", list(_parameter_rows(model, best, posterior.draws))
        checks = {
            "wall": wall.name,
            "model": model.name,
            "status": posterior.status,
            "surveys": sum(survey.kind == "deflection" for survey in own),
            "other_readings": sum(len(survey.values) for survey in own if survey.kind != "deflection"),
            "r_hat": posterior.r_hat,
            "effective_samples": posterior.effective_samples,
            "discrepancy": np.median(posterior.draws.discrepancy) if posterior.draws and dated else None,
            "surrogate_error": posterior.surrogate_error,
            "best_fit_rms_mm": None if best is None else misfit_rms_mm(model, best, own),
        }
        yield "back_analysis_checks", [checks]
        if posterior.draws:
            lowered = [
                {
                    "wall": wall.name,
                    "soil": each.subject,
                    "parameter": each.name,
                    "mean": mean,
                    "sd": each.prior.sd,
                }
                for each, mean in lowered_strengths(posterior.draws)
            ]
            yield "monitored_strength", lowered
    yield from _profiles(models[0], posteriors, dated)


def _best_fit(model: WallModel, surveys: Sequence[Survey]) -> Floats | None:
    if model.name == "springs":
        return fit_moduli(model, surveys)
    from pitwatch.methods.calibration.increments import fit_increments

    fit = fit_increments(model, surveys)
    return fit.values if fit.converged else None


def _parameter_rows(model: WallModel, best: Floats | None, draws: Draws | None) -> Iterator[dict[str, Any]]:
    for index, parameter in enumerate(model.parameters):
        if not parameter.free:
            continue
        row = {
            "wall": model.wall.name,
            "model": model.name,
            "parameter": parameter.name,
            "subject": parameter.subject,
            "design": parameter.design,
            "best_fit": best[index]
            if best is not None and parameter.name in FITTED_BY_LEAST_SQUARES
            else None,
            "status": "refused",
            **dict(zip(("prior_p05", "prior_p50", "prior_p95"), parameter.value(ndtri(LEVELS)), strict=True)),
        }
        if draws:
            values = draws.values[:, index]
            row |= dict(zip(("p05", "p50", "p95"), np.quantile(values, LEVELS), strict=True))
            row |= {"mean": values.mean(), "status": "seen" if draws.seen[index] else "not_seen"}
        yield row


def _profiles(
    first: WallModel, posteriors: Mapping[str, Posterior], dated: Sequence[Dated]
) -> Iterator[tuple[str, Rows]]:
    last = list({(survey.instrument, survey.state.stage): (time, survey) for time, survey in dated}.values())
    states = states_of([survey for _, survey in last])
    if not states:
        return
    responses = {"design_mm": first.run(design_values(first)[None], states)}
    for name, posterior in posteriors.items():
        if draws := posterior.draws:
            responses[f"{name}_mm"] = draws.model.run(
                draws.values[:: len(draws.values) // DRAWS_FOR_MEDIAN], states
            )
    for time, survey in last:
        rows = {
            "wall": first.wall.name,
            "stage": first.wall.stages[survey.state.stage].name,
            "instrument": survey.instrument,
            "time": time,
            "depth_m": survey.positions,
            "measured_mm": survey.values,
            **{
                column: np.median(as_read(survey, response, states), axis=0)
                for column, response in responses.items()
            },
        }
        yield "stage_profiles", pd.DataFrame(rows)
