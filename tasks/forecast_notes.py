"""What the reader of a forecast must be told."""

from collections.abc import Mapping, Sequence

import numpy as np

from pitwatch.methods.calibration.forecasting import Hindcast
from pitwatch.methods.calibration.outlook import Outlook, last_surveys
from pitwatch.methods.calibration.posterior import Posterior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.messages import Text
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.stage import Context

POOR_FIT_DISCREPANCY = 0.8
NOTABLE_FAILURE_CHANCE = 0.01

MODEL_NAMES = {"springs": Text("spring model", "弹簧模型"), "continuum": Text("continuum", "连续介质模型")}
REFUSALS = {
    "not_converged": Text("its sampler did not converge", "抽样未收敛"),
    "no_equilibrium": Text(
        "it cannot stand at a stage that the real wall has reached; check the soils and supports",
        "在实际已达到的工况下无法平衡，请检查土层与支撑",
    ),
    "surrogate_failed": Text("its surrogate failed the check against it", "其代理模型未通过校核"),
}


def note_posteriors(wall: Wall, posteriors: Mapping[str, Posterior], context: Context) -> None:
    for name, posterior in posteriors.items():
        model = MODEL_NAMES[name]
        if posterior.draws is None:
            reason = REFUSALS[posterior.status]
            context.note(
                "untrusted",
                wall.name,
                f"The {model.en} is left out of the forecast: {reason.en}.",
                f"{model.zh}未参与预测：{reason.zh}。",
            )
        elif np.median(posterior.draws.discrepancy) > POOR_FIT_DISCREPANCY:
            context.note(
                "untrusted",
                wall.name,
                f"The {model.en} fits the readings poorly, so its parameters mean little. Check the stages, "
                "supports and baselines.",
                f"{model.zh}与实测吻合很差，其参数意义有限。请检查工况、支撑与初始读数。",
            )


def note_unsurveyed(wall: Wall, current: int | None, surveys: Sequence[Survey], context: Context) -> None:
    surveyed = [tube.state.stage for tube in last_surveys(surveys)]
    if surveyed and current is not None and max(surveyed) < current:
        name = wall.stages[current].name
        context.note(
            "assumed",
            wall.name,
            f"Stage {name} has a date, so it counts as dug and is not forecast, but it has no usable survey "
            "yet. If the date is only planned, remove it.",
            f"工况 {name} 已注明日期，故视为已开挖而不作预测，但尚无可用测次。若该日期仅为计划，请删去。",
        )


def note_forecast(
    entry: keys.Wall,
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
            "No inclinometer survey is back-analysed, "
            "so the forecast is of the wall's whole movement and its band is wide.",
            "没有用于反分析的测斜数据，预测值为墙体的全部位移，区间较宽。",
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
            f"At stage {name} the spring model has no equilibrium in {chance:.0%} of its draws.",
            f"工况 {name} 下，弹簧模型有 {chance:.0%} 的抽样不存在平衡状态。",
        )
    readings = context.tables["inclinometers"]
    readings = readings[readings.instrument.isin(entry.inclinometers) & readings.use_in_alarm]
    newest_mm = readings.deflection_mm[
        readings.time == readings.groupby("instrument").time.transform("max")
    ].max()
    fitted_mm = tubes[0].values.max() if tubes else 0.0
    if newest_mm > max(np.median(peak_mm[:, 0]), 1.1 * fitted_mm + 1):
        context.note(
            "untrusted",
            wall.name,
            f"The newest survey, which is not in the fit, already reads {newest_mm:.1f} mm: "
            "more than the next stage's forecast. Check it and the stage dates.",
            f"最新测次未参与拟合，其读数已达 {newest_mm:.1f} mm，超过下一工况的预测值。"
            "请核对该测次与工况日期。",
        )
    last = hindcasts[-1] if hindcasts else None
    if (
        last
        and last.trial
        and "combined" in last.peak_mm
        and np.mean(last.peak_mm["combined"] < last.measured_mm) > 0.99
    ):
        name = wall.stages[last.stage].name
        context.note(
            "untrusted",
            wall.name,
            f"At stage {name} the wall moved far more than was forecast, "
            "so the next forecast may be low too.",
            f"工况 {name} 的实测位移远超预测，下一步的预测也可能偏小。",
        )
