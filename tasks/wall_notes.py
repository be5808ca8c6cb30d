"""What the reader of a wall's design response must be told."""

import math
from collections.abc import Iterator

import numpy as np

from pitwatch.methods.arrays import Bools
from pitwatch.methods.continuum import ground
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, WallModel
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.tasks.stage import Context

# Real walls have failed by the time that they move this share of the dig depth.
GREATEST_DEFLECTION_SHARE = 0.03
PASSIVE_EXHAUSTED = 0.995
LEAST_RELAXATION_DAYS = 1.0
NOTABLE_RISE_MM = 0.5
NOTABLE_RISE_SHARE = 0.05
# The low end of the usual ratio of greatest settlement to greatest deflection.
USUAL_SETTLEMENT_SHARE = 0.5


def note_springs(model: WallModel, response: Response, context: Context) -> None:
    wall = model.wall
    if assumed := [soil.name for soil in wall.soils if soil.m_kn_m4 is None]:
        context.note(
            "assumed",
            wall.name,
            f"The spring stiffness m is estimated from c and phi for {', '.join(assumed)}.",
            f"{'、'.join(assumed)} 的 m 值由 c、φ 估算。",
        )
    if stage := _first(wall, ~response.stands[0]):
        context.note(
            "untrusted",
            wall.name,
            f"The wall fails at stage {stage}: at mean values it has no equilibrium, so no deflection is "
            "given from there on.",
            f"围护墙在工况 {stage} 失稳：按均值计算不存在平衡状态，此后不给出位移。",
        )
    if stage := _first(wall, SpringModel(wall).passive_share() > PASSIVE_EXHAUSTED):
        context.note(
            "untrusted",
            wall.name,
            f"From stage {stage} the soil in front is asked for all of its passive resistance or more, so "
            "real deflections may be far greater than computed.",
            f"自工况 {stage} 起，坑内土反力达到或超过被动土压力合力，实际位移可能远大于计算值。",
        )
    if stage := _first(wall, _beyond_belief(wall, response)):
        context.note(
            "untrusted",
            wall.name,
            f"At stage {stage} the computed deflection passes {GREATEST_DEFLECTION_SHARE:.0%} of the dig "
            "depth: read it as failure, not as a figure.",
            f"工况 {stage} 的计算位移超过开挖深度的 {GREATEST_DEFLECTION_SHARE:.0%}：应视为破坏，"
            "数值不可信。",
        )


def note_continuum(model: WallModel, response: Response, context: Context) -> None:
    for en, zh in _continuum_assumptions(model.wall):
        context.note("assumed", model.wall.name, en, zh)
    for en, zh in (*_continuum_wall_doubts(model.wall, response), *_rising_ground(model.wall, response)):
        context.note("untrusted", model.wall.name, en, zh)
    # Readings of settlement correct the forecast, which leaves only the design curve low.
    is_read = any(entry.settlement_points for entry in context.project.walls if entry.name == model.wall.name)
    for en, zh in _too_little_settlement(response):
        context.note("assumed" if is_read else "untrusted", model.wall.name, en, zh)


def _continuum_assumptions(wall: Wall) -> Iterator[tuple[str, str]]:
    yield (
        "The continuum is linear soil that slips freely on the wall, so its forecast runs low where real "
        f"soil yields. It is {ground.UNLOADING_FACTOR:g} "
        "times as stiff as e_mpa under the pit and below the toe, and stiffer still with depth.",
        "连续介质模型取线性土体，墙土之间自由滑移，土体屈服时其预测偏小。坑底以下及墙趾以下的刚度取 e_mpa 的 "
        f"{ground.UNLOADING_FACTOR:g} 倍，并随深度继续增大。",
    )
    if values := [f"{s.name} {ground.estimated_e_mpa(s):.0f} MPa" for s in wall.soils if s.e_mpa is None]:
        yield (
            "Young's modulus is a rough estimate from m, which may be out by a factor of several: "
            f"{', '.join(values)}. Give e_mpa.",
            f"弹性模量由 m 值粗估，可能相差数倍：{'、'.join(values)}。请给出 e_mpa。",
        )
    if values := [f"{s.name} {ground.default_poisson(s):g}" for s in wall.soils if s.poisson is None]:
        yield f"Poisson's ratio is taken as: {', '.join(values)}.", f"泊松比取：{'、'.join(values)}。"
    if values := [f"{s.name} {ground.at_rest_coefficient(s):.2f}" for s in wall.soils if s.k0 is None]:
        yield f"K0 is taken as 1 - sin(phi): {', '.join(values)}.", f"K0 取 1 - sin(φ)：{'、'.join(values)}。"
    if wall.pit_width_m is None:
        yield (
            f"The continuum takes the pit as {ground.pit_width_m(wall):g} m wide. Give pit_width_m.",
            f"连续介质模型假定基坑宽 {ground.pit_width_m(wall):g} m。请给出 pit_width_m。",
        )
    if not any(soil.viscosity_mpa_day for soil in wall.soils):
        yield (
            "No soil has a viscosity_mpa_day, so the continuum does not creep and the cost of waiting is "
            "not forecast.",
            "各土层均未给出 viscosity_mpa_day，故连续介质模型不计蠕变，也不预测停工期间的位移。",
        )
    if math.isfinite(wall.water_depth_m):
        yield (
            "The continuum lowers the water only inside the pit, down to the toe. Settlement from "
            "drawdown or consolidation behind the wall is left out.",
            "连续介质模型仅考虑坑内墙趾以上的降水，未计墙后水位下降或固结引起的沉降。",
        )


def _continuum_wall_doubts(wall: Wall, response: Response) -> Iterator[tuple[str, str]]:
    if stage := _first(wall, ~(SpringModel(wall).passive_share() <= PASSIVE_EXHAUSTED)):
        yield (
            f"From stage {stage} the soil in front has no passive resistance to spare. The continuum's "
            "soil cannot yield, so its movements may be far too small.",
            f"自工况 {stage} 起，坑内被动土压力已无富余。连续介质模型的土体不会屈服，其位移可能严重偏小。",
        )
    if stage := _first(wall, _beyond_belief(wall, response)):
        yield (
            f"At stage {stage} the continuum's deflection passes {GREATEST_DEFLECTION_SHARE:.0%} of the "
            "dig depth: read it as failure, or check e_mpa and the viscosities.",
            f"工况 {stage} 的连续介质模型位移超过开挖深度的 {GREATEST_DEFLECTION_SHARE:.0%}：应视为破坏，"
            "或请核对 e_mpa 与黏滞系数。",
        )
    if fluid := [
        soil.name
        for soil in wall.soils
        if soil.viscosity_mpa_day
        and soil.viscosity_mpa_day.mean
        < LEAST_RELAXATION_DAYS * (soil.e_mpa.mean if soil.e_mpa else ground.estimated_e_mpa(soil))
    ]:
        yield (
            f"With the viscosity given, {', '.join(fluid)} would flow like a liquid within a day. Check "
            "that it is in MPa days.",
            f"按所给黏滞系数，{'、'.join(fluid)} 将在一天内如液体般流动。请核对其单位是否为 MPa·d。",
        )


def _rising_ground(wall: Wall, response: Response) -> Iterator[tuple[str, str]]:
    if response.settlement_mm is None:
        return
    settled_mm, risen_mm = response.settlement_mm[0].max(axis=1), -response.settlement_mm[0].min(axis=1)
    if stage := _first(wall, risen_mm > np.maximum(NOTABLE_RISE_MM, NOTABLE_RISE_SHARE * settled_mm)):
        yield (
            f"From stage {stage} the continuum lifts the ground behind the wall, by up to "
            f"{risen_mm.max():.1f} mm. Linear soil carries the floor's heave outward; real ground usually "
            "settles there.",
            f"自工况 {stage} 起，连续介质模型算得墙后地表隆起，最大 {risen_mm.max():.1f} mm。"
            "这是线性土体把坑底隆起传至坑外所致，实际地表通常下沉。",
        )


def _too_little_settlement(response: Response) -> Iterator[tuple[str, str]]:
    if response.settlement_mm is None:
        return
    settled_mm = response.settlement_mm[0]
    deflection_mm = response.deflection_mm[0].max()
    if settled_mm.max() < USUAL_SETTLEMENT_SHARE * deflection_mm:
        usual_mm = f"{USUAL_SETTLEMENT_SHARE * deflection_mm:.0f}-{deflection_mm:.0f} mm"
        yield (
            f"At design values the continuum settles by {max(0, settled_mm.max()):.0f} mm at most, which "
            f"is likely too little. Half to all of the wall's deflection is usual: {usual_mm}.",
            f"按设计值，连续介质模型的最大沉降仅 {max(0, settled_mm.max()):.0f} mm，很可能偏小。"
            f"经验上沉降为墙体位移的 0.5 至 1 倍，即 {usual_mm}。",
        )


def _beyond_belief(wall: Wall, response: Response) -> Bools:
    dig_mm = 1000 * np.array([dig.depth_m for dig in wall.stages])
    return response.deflection_mm[0].max(axis=1) > GREATEST_DEFLECTION_SHARE * dig_mm


def _first(wall: Wall, by_stage: Bools) -> str | None:
    return wall.stages[int(by_stage.argmax())].name if by_stage.any() else None
