"""The whole update of one wall."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pitwatch.methods.arrays import Generators
from pitwatch.methods.calibration.forecasting import (
    Combination,
    Hindcast,
    Members,
    combined_forecast,
    forecast_members,
)
from pitwatch.methods.calibration.intervals import Interval
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.waiting import added_by_waiting_mm, held_until
from pitwatch.methods.forecast.case import Analysis, Monitoring, WallCase
from pitwatch.methods.forecast.experience import SiteExperience, hindcasts_of
from pitwatch.methods.forecast.fits import ModelFit, SurveyFit, model_fits, survey_fits
from pitwatch.methods.forecast.ground import GroundForecast, forecast_ground
from pitwatch.methods.forecast.notes import fit_notes, forecast_notes, model_notes
from pitwatch.methods.forecast.results import (
    Profile,
    StageForecast,
    SupportForecast,
    capacity_checks,
    profiles,
    stage_forecasts,
    support_forecasts,
)
from pitwatch.methods.forecast.trust import force_notes
from pitwatch.methods.forecast.what_ifs import WhatIfs, forecast_what_ifs
from pitwatch.methods.risk.capacity import CapacityCheck
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State
from pitwatch.wording.notes import Note

WAITS_DAYS = (7.0, 14.0, 21.0, 28.0)


@dataclass(frozen=True)
class WallForecast:
    """All that a wall's readings say: how the models fit them, and what the stages to come will do."""

    wall: Wall
    surveys: Sequence[Survey]
    fits: Sequence[ModelFit]
    survey_fits: Sequence[SurveyFit]
    hindcasts: Sequence[Hindcast]
    stages: Sequence[StageForecast]
    supports: Sequence[SupportForecast]
    profiles: Sequence[Profile]
    capacity_checks: Sequence[CapacityCheck]
    what_ifs: WhatIfs
    ground: Sequence[GroundForecast]
    added_by_waiting_mm: Interval | None
    """What creep adds at the present level after each of WAITS_DAYS, if anything tells of creep."""
    notes: Sequence[Note]


def update_wall(
    case: WallCase, monitoring: Monitoring, site: SiteExperience, analysis: Analysis
) -> WallForecast:
    """Back-analyses a wall from its readings, and forecasts the stages still to come.

    Each model is fitted to the surveys and run forward. The models and the trend of the readings are then
    combined, with weights from how well each would have forecast the stages so far, here and at similar
    walls. With no surveys, the forecast is that of the priors.
    """
    surveys, coming, generators = monitoring.surveys, case.plan.coming, analysis.generators
    hindcasts = hindcasts_of(case.plan.wall, surveys, site, analysis)
    waits = _now_and_later(coming.start - 1, surveys)
    wall = held_until(case.plan.wall, waits[0]) if waits else case.plan.wall
    case, neighbours = replace(case, plan=replace(case.plan, wall=wall)), site.known()

    models = analysis.build(wall, site.priors, for_sampling=True)
    members = forecast_members(models, surveys, coming, generators, waits)
    end_days = dict(zip(coming, case.plan.end_days, strict=True))
    found = combined_forecast(wall, members.forecasts, surveys, end_days, hindcasts, neighbours, generators)

    fine = analysis.build(wall, site.priors) if surveys else models
    fits = list(model_fits(fine, members, surveys))
    what_ifs = forecast_what_ifs(case, surveys, members, found, neighbours.creep, generators)
    ground, notes_on_ground = forecast_ground(case, surveys, members, found, generators)
    return WallForecast(
        wall,
        surveys,
        fits,
        list(survey_fits(fine[0], members, surveys)),
        hindcasts,
        list(stage_forecasts(case, found)),
        list(support_forecasts(case, found)),
        list(profiles(case.plan, found)),
        list(capacity_checks(case, surveys, members, found, generators)),
        what_ifs,
        ground,
        _waiting(wall, members, found, waits, generators) if waits else None,
        [
            *fit_notes(fits),
            *what_ifs.notes,
            *notes_on_ground,
            *model_notes(models, members),
            *force_notes(case, surveys, models, members, waits[:1]),
            *forecast_notes(case, monitoring, hindcasts, found),
        ],
    )


def _now_and_later(current: int, surveys: Sequence[Survey]) -> list[State]:
    """The state at the last survey and after each wait; none until a stage has been reached."""
    now = max([State(current), *(survey.state for survey in surveys)])
    return [State(now.stage, now.days + days) for days in (0.0, *WAITS_DAYS)] if current >= 0 else []


def _waiting(
    wall: Wall, members: Members, found: Combination, waits: Sequence[State], generators: Generators
) -> Interval | None:
    creeps = any(soil.viscosity_mpa_day for soil in wall.soils)
    viscous = members.samples.get(members.first(lambda model: model.knows_time and creeps))
    added_mm = added_by_waiting_mm(found.history, viscous, waits[0], waits[1:], generators("waiting"))
    return None if added_mm is None else Interval.of(added_mm)
