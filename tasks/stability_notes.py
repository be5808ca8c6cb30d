"""What the stability checks assumed, and which of their results cannot be trusted."""

import pandas as pd

from pitwatch.methods.stability.ground import attainable_correlation, joint_of
from pitwatch.methods.wall.geometry import Wall
from pitwatch.tasks.stage import Context


def note_assumptions(wall: Wall, context: Context) -> None:
    fixed = [soil.name for soil in wall.soils if not (soil.c_kpa.sd or soil.phi_deg.sd)]
    if not joint_of(wall).dimension:
        context.note(
            "untrusted",
            wall.name,
            "Every soil value is fixed, so each failure probability is 0 or 1 and says nothing of how close "
            "failure is. Judge by the factors, or give the values as {mean, sd} or {low, high}.",
            "所有土层参数均为定值，失效概率只能是 0 或 1，不反映距失效的远近。"
            "请依据安全系数判断，或以 {mean, sd}、{low, high} 给出参数。",
        )
    else:
        context.note(
            "assumed",
            wall.name,
            "Failure probabilities count only the scatter of the soils' weight and strength. Water, loads, "
            "workmanship and the checks' own error are taken as exact, so real ones are higher.",
            "失效概率仅计入土的重度与强度的变异性；地下水、荷载、施工质量及验算模型均按无误差计，"
            "实际失效概率更高。",
        )
    if fixed and joint_of(wall).dimension:
        context.note(
            "assumed",
            wall.name,
            f"The strength of {', '.join(fixed)} is taken as exactly known, "
            "which understates failure probabilities.",
            f"{'、'.join(fixed)} 的强度按定值计，失效概率因此偏小。",
        )
    for soil in wall.soils:
        if (used := attainable_correlation(soil)) != soil.c_phi_correlation:
            context.note(
                "assumed",
                wall.name,
                f"The distributions of c and phi in {soil.name} cannot have a correlation of "
                f"{soil.c_phi_correlation:.3g}; the nearest possible, {used:.3g}, is used.",
                f"{soil.name} 的 c、φ 分布无法达到相关系数 {soil.c_phi_correlation:.3g}，"
                f"取最接近的 {used:.3g}。",
            )
    if not wall.aquifer:
        context.note(
            "assumed",
            wall.name,
            "No `aquifer` is given, so uplift is taken to be impossible.",
            "未给出承压含水层（`aquifer`），按不发生突涌考虑。",
        )
    if wall.water_depth_m == float("inf"):
        context.note(
            "assumed",
            wall.name,
            "No `water_depth_m` is given, so the ground is taken as dry and seepage as impossible.",
            "未给出地下水位（`water_depth_m`），按无地下水、不发生渗流破坏考虑。",
        )


def note_lowered(designed: Wall, monitored: Wall, context: Context) -> None:
    names = [
        after.name for before, after in zip(designed.soils, monitored.soils, strict=True) if after != before
    ]
    context.note(
        "assumed",
        monitored.name,
        f"The stability checks use the lower strength that the readings point to in {', '.join(names)}.",
        f"稳定性验算中，{'、'.join(names)} 采用监测反分析得到的较低强度。",
    )


def note_results(wall: Wall, stability: pd.DataFrame, context: Context) -> None:
    slips = stability[stability.event == "overall"]
    is_wet = wall.water_depth_m < wall.length_m and any(soil.separate_water for soil in wall.soils)
    if is_wet and (slips.factor < slips.required_factor).any():
        context.note(
            "assumed",
            wall.name,
            "Overall slip is checked by Swedish slices, which ignore the supports and the opposite wall, and "
            "understate the factor of deep circles under water. A finer analysis may give a higher one.",
            "整体稳定按瑞典条分法验算，不计支撑及对侧围护墙，对水下深层滑弧偏于保守；"
            "更精细的分析可能得到较高的安全系数。",
        )
    for row in stability[stability.status == "failed"].itertuples():
        context.note(
            "untrusted",
            wall.name,
            f"No failure probability could be computed for {row.event} at stage {row.stage}.",
            f"工况 {row.stage} 的 {row.event} 无法算得失效概率。",
        )
