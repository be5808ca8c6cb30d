"""What the reader of a forecast must be told."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.changes import Plan
from pitwatch.methods.calibration.forecasting import Hindcast
from pitwatch.methods.calibration.outlook import Outlook, last_surveys
from pitwatch.methods.calibration.posterior import Posterior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.wall.doubts import has_cancelled_load
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.tables.verdicts import POSSIBLE
from pitwatch.tasks.stage import Context
from pitwatch.wording.text import Text

POOR_FIT_DISCREPANCY = 0.8
NOTABLE_FAILURE_CHANCE = 0.01

MODEL_NAMES = {
    "springs": Text("spring model"),
    "continuum": Text("continuum"),
    "hardening": Text("hardening model"),
}
REFUSALS = {
    "not_converged": Text("its sampler did not converge"),
    "no_equilibrium": Text(
        "it cannot stand at a stage that the real wall has reached; check the soils and supports"
    ),
    "not_solved": Text("its solver did not converge"),
    "surrogate_failed": Text("its surrogate failed the check against it"),
}
CHECK_THE_MODEL = Text("Check the stages and their dates, the supports, the baselines and the soil values.")


def note_posteriors(wall: Wall, posteriors: Mapping[str, Posterior], context: Context) -> None:
    for name, posterior in posteriors.items():
        model = MODEL_NAMES[name]
        if posterior.draws is None:
            reason = REFUSALS[posterior.status]
            context.doubt(
                wall.name,
                CHECK_THE_MODEL,
                "The {model} is left out of the forecast: {reason}.",
                model=model,
                reason=reason,
            )
        elif np.median(posterior.draws.discrepancy) > POOR_FIT_DISCREPANCY:
            context.doubt(
                wall.name,
                CHECK_THE_MODEL,
                "The {model} fits the readings poorly, so its parameters mean little.",
                model=model,
            )


def note_cancelled_load(wall: Wall, is_surveyed: bool, context: Context) -> None:
    """Surveys correct the forecast's deflections, which is why the doubt is raised here."""
    if "springs" in context.wall.models and not wall.two_sided and has_cancelled_load(wall):
        told = Text(
            "Cohesion has cancelled most of the load on the springs, which take no account of `k0`. The "
            "real wall's "
            "movement, moment and support forces may be several times these."
        )
        if is_surveyed:
            context.note("untrusted", wall.name, told)
        else:
            context.doubt(
                wall.name, Text("Run it with `soil_reaction: two_sided`, and give the clay's `k0`."), told
            )


def note_unsurveyed(wall: Wall, current: int | None, surveys: Sequence[Survey], context: Context) -> None:
    surveyed = [tube.state.stage for tube in last_surveys(surveys)]
    if context.wall.inclinometers and current is not None and max(surveyed, default=-1) < current:
        name, reached = wall.stages[current].name, context.wall.stages[current].reached
        if (context.tables["inclinometers"].time >= pd.Timestamp(reached)).any():
            context.doubt(
                wall.name, CHECK_THE_MODEL, "No survey of stage {name} could be back-analysed.", name=name
            )
            return
        context.doubt(
            wall.name,
            Text("Read its tubes. If the date is only planned, remove it."),
            "Stage {name} has a date, so it counts as dug and is not forecast, but it has no usable survey "
            "yet.",
            name=name,
        )


def note_timing(plan: Plan, creeps: bool, context: Context) -> None:
    if creeps and plan.end_days[0] is None:
        context.note(
            "assumed",
            plan.wall.name,
            "The next stage has no `planned_end` still ahead, so it is taken to last about as long as "
            "those before it.",
        )


def note_forecast(
    wall: Wall,
    coming: Sequence[int],
    outlooks: Mapping[str, Outlook],
    surveys: Sequence[Survey],
    hindcasts: Sequence[Hindcast],
    context: Context,
) -> None:
    tubes = last_surveys(surveys)
    if not tubes:
        context.note(
            "assumed",
            wall.name,
            "No inclinometer survey is back-analysed, so the forecast is of the wall's whole movement and "
            "its band is wide.",
        )
    if "combined" not in outlooks:
        return
    peak_mm = outlooks["combined"].peak_mm
    failing = np.isinf(peak_mm).mean(axis=0)
    if (failing >= NOTABLE_FAILURE_CHANCE).any():
        column = int(np.argmax(failing >= NOTABLE_FAILURE_CHANCE))
        name, chance = wall.stages[coming[column]].name, failing[column]
        context.note(
            "untrusted",
            wall.name,
            "At stage {name} the wall has no equilibrium in {chance:.0%} of a model's draws.",
            name=name,
            chance=chance,
        )
    readings = context.tables["inclinometers"]
    readings = readings[readings.use_in_alarm & (readings.flag != "spike")]
    newest_mm = readings.deflection_mm[
        readings.time == readings.groupby("instrument").time.transform("max")
    ].max()
    fitted_mm = tubes[0].values.max() if tubes else 0.0
    if newest_mm > max(np.median(peak_mm[:, 0]), 1.1 * fitted_mm + 1):
        context.doubt(
            wall.name,
            CHECK_THE_MODEL,
            "The newest survey, which is not in the fit, already reads {newest_mm:.1f} mm: more than the "
            "next stage's forecast. Check it and the stage dates.",
            newest_mm=newest_mm,
        )
    last = hindcasts[-1] if hindcasts else None
    if (
        last
        and last.trial
        and "combined" in last.peak_mm
        and np.mean(last.peak_mm["combined"] < last.measured_mm) > 0.99
    ):
        told = Text(
            "At stage {name} the wall moved far more than was forecast, so the next forecast may be low too.",
            name=wall.stages[last.stage].name,
        )
        # The miss has already widened the band. It unsettles the verdict only if the limit is within reach.
        if np.mean(peak_mm[:, 0] > context.limits.deflection_mm(wall.stages[coming[0]].name)) >= POSSIBLE:
            context.doubt(wall.name, CHECK_THE_MODEL, told)
        else:
            context.note("untrusted", wall.name, told)
