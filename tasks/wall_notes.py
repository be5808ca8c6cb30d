"""What the reader of a wall's design response must be told."""

import numpy as np

from pitwatch.methods.arrays import Bools
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, WallModel
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.tasks.stage import Context

# Real walls have failed by the time that they move this share of the dig depth.
GREATEST_DEFLECTION_SHARE = 0.03
PASSIVE_EXHAUSTED = 0.995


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
            f"The wall fails at stage {stage}: at mean values it has no equilibrium, so no deflection is given from there on.",
            f"围护墙在工况 {stage} 失稳：按均值计算不存在平衡状态，此后不给出位移。",
        )
    if stage := _first(wall, SpringModel(wall).passive_share() > PASSIVE_EXHAUSTED):
        context.note(
            "untrusted",
            wall.name,
            f"From stage {stage} the soil in front is asked for all of its passive resistance or more, so real deflections may be far greater than computed.",
            f"自工况 {stage} 起，坑内土反力达到或超过被动土压力合力，实际位移可能远大于计算值。",
        )
    dig_mm = 1000 * np.array([dig.depth_m for dig in wall.stages])
    if stage := _first(wall, response.deflection_mm[0].max(axis=1) > GREATEST_DEFLECTION_SHARE * dig_mm):
        context.note(
            "untrusted",
            wall.name,
            f"At stage {stage} the computed deflection passes {GREATEST_DEFLECTION_SHARE:.0%} of the dig depth: read it as failure, not as a figure.",
            f"工况 {stage} 的计算位移超过开挖深度的 {GREATEST_DEFLECTION_SHARE:.0%}：应视为破坏，数值不可信。",
        )


def note_continuum(model: WallModel, response: Response, context: Context) -> None:
    pass


def _first(wall: Wall, by_stage: Bools) -> str | None:
    return wall.stages[int(by_stage.argmax())].name if by_stage.any() else None
