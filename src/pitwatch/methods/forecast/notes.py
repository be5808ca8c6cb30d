"""The assumptions and warnings that go with a wall's forecast."""

from collections.abc import Iterator, Sequence

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.forecasting import Combination, Hindcast, Members
from pitwatch.methods.calibration.mechanical import last_surveys
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.forecast.case import Monitoring, WallCase
from pitwatch.methods.forecast.fits import ModelFit
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

POOR_FIT_DISCREPANCY = 0.8
NOTABLE_FAILURE_PROBABILITY = 0.01

REFUSALS = {
    "not_converged": Text("its sampler did not converge"),
    "no_equilibrium": Text(
        "it finds no equilibrium at a stage that the real wall has reached; check the soils and supports"
    ),
    "not_solved": Text("its solver did not converge"),
    "surrogate_failed": Text("its surrogate failed the check against it"),
}
CHECK_THE_MODEL = Text("Check the stages and their dates, the supports, the baselines and the soil values.")


def fit_notes(fits: Sequence[ModelFit]) -> Iterator[Note]:
    """A warning for each model that least squares could not fit."""
    for name in (each.model.name for each in fits if each.is_best_missing):
        yield untrusted(
            "Least squares found no fit of the {model} model, so there is no best_fit.", model=name
        )


def model_notes(models: Sequence[WallModel], members: Members) -> Iterator[Note]:
    """A warning for each model that was refused or fits poorly."""
    for model in models:
        if (posterior := members.posteriors[model.name]).samples is None:
            yield untrusted(
                "The {model} is left out of the forecast: {reason}.",
                model=model.title,
                reason=REFUSALS[posterior.status],
            ).until(CHECK_THE_MODEL)
        elif np.median(posterior.samples.discrepancy) > POOR_FIT_DISCREPANCY:
            yield untrusted(
                "The {model} fits the readings poorly, so its parameters mean little.", model=model.title
            ).until(CHECK_THE_MODEL)


def forecast_notes(
    case: WallCase, monitoring: Monitoring, hindcasts: Sequence[Hindcast], found: Combination
) -> Iterator[Note]:
    """What the forecast lacks in surveys and dates, and each sign that it may be too low."""
    plan, casings, current = case.plan, last_surveys(monitoring.surveys), case.plan.coming.start - 1
    if max((each.state.stage for each in casings), default=-1) < current:
        name = plan.wall.stages[current].name
        if monitoring.is_read_in_stage:
            yield untrusted("No survey of stage {name} could be back-analysed.", name=name).until(
                CHECK_THE_MODEL
            )
        elif monitoring.is_read_in_stage is not None:
            yield untrusted(
                "Stage {name} has a date, so it counts as excavated and is not forecast, but it has no "
                "usable survey yet.",
                name=name,
            ).until(Text("Read its inclinometers. If the date is only planned, remove it."))
    if plan.coming and found.history and plan.end_days[0] is None:
        yield assumed(
            "The next stage has no `planned_end` still ahead, so it is taken to last about as long as "
            "those before it."
        )
    if plan.coming and not casings:
        yield assumed(
            "No inclinometer survey is back-analysed, so the forecast is of the wall's whole movement and "
            "its 90% interval is wide."
        )
    if combined := found.forecasts.get("combined"):
        yield from _too_low(case, monitoring, hindcasts, combined.peak_mm)


def _too_low(
    case: WallCase, monitoring: Monitoring, hindcasts: Sequence[Hindcast], peak_mm: Floats
) -> Iterator[Note]:
    stages, coming, failing = case.plan.wall.stages, case.plan.coming, np.isinf(peak_mm).mean(axis=0)
    for column in np.flatnonzero(failing >= NOTABLE_FAILURE_PROBABILITY)[:1]:
        yield untrusted(
            "At stage {name} the wall has no equilibrium in {share:.0%} of a model's samples.",
            name=stages[coming[column]].name,
            share=failing[column],
        )
    fitted_mm = max((each.values.max() for each in last_surveys(monitoring.surveys)), default=0.0)
    if monitoring.newest_mm > max(np.quantile(peak_mm[:, 0], 0.95, method="lower"), 1.1 * fitted_mm + 1):
        yield untrusted(
            "The newest survey, which is not in the fit, already reads {newest_mm:.1f} mm: more than the "
            "next stage's forecast. Check it and the stage dates.",
            newest_mm=monitoring.newest_mm,
        ).until(CHECK_THE_MODEL)
    if not (hindcasts and (last := hindcasts[-1]).scored and "combined" in last.peak_mm):
        return
    if np.mean(last.peak_mm["combined"] < last.measured_mm) > 0.99:
        note = untrusted(
            "At stage {name} the wall moved far more than was forecast, so the next forecast may be low too.",
            name=stages[last.stage].name,
        )
        # The miss has already widened the interval. It unsettles the verdict only if the limit is in reach.
        probability = np.mean(peak_mm[:, 0] > case.limits[coming[0]].deflection_mm)
        yield note.until(CHECK_THE_MODEL) if probability >= case.thresholds.possible else note
