"""A wall's forecast as tables."""

from functools import partial

import numpy as np
from scipy.special import ndtri

from pitwatch.methods.calibration.forecasting import Hindcast
from pitwatch.methods.calibration.intervals import Interval
from pitwatch.methods.calibration.least_squares import misfit_rms_mm
from pitwatch.methods.calibration.mechanical import last_surveys
from pitwatch.methods.calibration.posterior import lowered_strengths
from pitwatch.methods.forecast.fits import ModelFit
from pitwatch.methods.forecast.update import WAITS_DAYS, WallForecast
from pitwatch.methods.wall.model import stage_ends
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.stage import Frames
from pitwatch.tasks.walls.tables import WallTables

LEVELS = np.array([0.05, 0.5, 0.95])


def exported(found: WallForecast, entry: keys.Wall) -> Frames:
    tables, casings = WallTables(found.wall), last_surveys(found.surveys)
    basis = "readings" if found.surveys else "design"
    for fit in found.fits:
        _add_fit(tables, fit, bool(casings))
    for each in found.survey_fits:
        survey = each.survey
        tables.add(
            "stage_profiles",
            survey,
            stage=entry.stages[survey.state.stage].name,
            depth_m=survey.positions,
            measured_mm=survey.values,
            **{f"{name}_mm": values for name, values in each.computed_mm.items()},
        )
    for hindcast in found.hindcasts:
        _add_hindcast(tables, hindcast, entry)
    tables.add_each("forecast", found.stages, basis=basis)
    tables.add_each("forecast_supports", found.supports)
    tables.add_each(
        "forecast_profiles", found.profiles, instrument=casings[0].instrument if casings else None
    )
    tables.add_each("capacity_checks", found.capacity_checks)
    for name, stages in found.what_ifs.scenarios.items():
        tables.add_each("scenario_forecast", stages, scenario=name, basis=basis)
    for remedy in found.what_ifs.remedies:
        tables.add("remedies", remedy, remedy.change, change=remedy.change.kind)
    for ground in found.ground:
        if ground.max_settlement_mm:
            tables.add("forecast_ground", ground, basis=basis)
        if ground.settlement_mm:
            tables.add("forecast_trough", ground)
        tables.add_each("building_damage", ground.buildings, stage=ground.stage, source=ground.source)
    if added_mm := found.added_by_waiting_mm:
        stage = entry.stages[entry.stages_done - 1].name
        tables.add("forecast_waiting", stage=stage, days=np.array(WAITS_DAYS), added_deflection_mm=added_mm)
    return tables.frames()


def _add_fit(tables: WallTables, fit: ModelFit, is_surveyed: bool) -> None:
    model, best, samples = fit.model, fit.best, fit.posterior.samples
    add = partial(tables.add, model=model.name)
    if best is not None:
        response = model.run(best[None], stage_ends(model.wall))
        add("best_fit_response", response, stage=tables.stages, depth_m=response.depths_m)
    for index, parameter in enumerate(model.parameters):
        if not parameter.free:
            continue
        row = {"status": "refused", "prior": Interval(*parameter.value(ndtri(LEVELS)))}
        if best is not None and parameter.name in model.fitted_by_least_squares:
            row["best_fit"] = best[index]
        if samples:
            values = samples.values[:, index]
            row |= Interval(*np.quantile(values, LEVELS))._asdict()
            row |= {"mean": values.mean(), "status": "seen" if samples.seen[index] else "not_seen"}
        add("back_analysis", parameter, parameter=parameter.name, **row)
    add(
        "back_analysis_checks",
        fit.posterior,
        surveys=sum(survey.kind == "deflection" for survey in fit.surveys),
        other_readings=sum(len(survey.values) for survey in fit.surveys if survey.kind != "deflection"),
        discrepancy=np.median(samples.discrepancy) if samples and is_surveyed else None,
        best_fit_rms_mm=None if best is None else misfit_rms_mm(model, best, fit.surveys),
    )
    for each, mean in lowered_strengths(samples) if samples else ():
        tables.add("monitored_strength", soil=each.subject, parameter=each.name, mean=mean, sd=each.prior.sd)


def _add_hindcast(tables: WallTables, hindcast: Hindcast, entry: keys.Wall) -> None:
    for model, peak_mm in hindcast.peak_mm.items():
        interval, measured_mm = Interval.of(peak_mm), hindcast.measured_mm
        tables.add(
            "track_record",
            stage=entry.stages[hindcast.stage].name,
            model=model,
            basis="readings" if hindcast.scored else "design",
            finished=entry.is_finished(hindcast.stage),
            max_deflection_mm=interval,
            measured_mm=measured_mm,
            error_pct=100 * (interval.p50 / measured_mm - 1),
            within_band=interval.p05 <= measured_mm and not measured_mm > interval.p95,
        )
