"""The rules on an inclinometer's profile: its toe, its direction, and the stage that it shows."""

from collections.abc import Iterator

import numpy as np

from pitwatch.assessment.instruments import Instrument
from pitwatch.methods.monitoring import casings
from pitwatch.methods.monitoring.series import noise_sd
from pitwatch.schemas.instruments.kinds import INCLINOMETERS
from pitwatch.schemas.reasons import Why
from pitwatch.schemas.watch import Sign
from pitwatch.wording.text import Text


def judge_profile(casing: Instrument) -> Iterator[Sign]:
    wall, depths_m, values_mm = casing.wall, casing.daily.points_m, casing.daily.values
    if not (wall and casing.kind is INCLINOMETERS and len(values_mm)):
        return
    # The median of the last three surveys, so that one bad one is no sign.
    recent_mm = np.sort(values_mm[-3:], axis=0)[min(3, len(values_mm)) // 2]
    recent_mm = np.where(np.isfinite(recent_mm), recent_mm, values_mm[-1])
    read = np.isfinite(recent_mm)
    if casings.is_short(foot_m := depths_m[read][-1], wall.length_m):
        finding = Text(
            "it ends at {depth:g} m, above the toe, so its foot is moving and it reads too little.",
            depth=foot_m,
        )
        yield casing.sign(Why.SHORT_TUBE, foot_m, finding)
    elif (toe_mm := np.interp(wall.length_m, depths_m[read], recent_mm[read])) >= wall.toe_limit_mm:
        yield casing.sign(
            Why.TOE, toe_mm, Text("the wall's toe has moved {mm:.1f} mm toward the pit.", mm=toe_mm)
        )

    rests = [np.flatnonzero(casing.periods == index) for index in range(len(wall.stages))]
    retreats = [
        (
            min(casings.head_retreat_mm(values_mm[own[0]], values_mm[at]) for at in own[-2:]),
            casing.daily.moments[own[0]],
        )
        for own in rests
        if len(own) > 2
    ]
    retreat_mm, since = max(retreats, default=(0.0, None))
    outward_mm = -np.nanmin(values_mm[-1])
    if not casings.moves_outward(recent_mm[read]):
        if retreat_mm >= max(wall.toe_limit_mm / 2, 6 * noise_sd(values_mm)[0]):
            yield casing.sign(Why.LEANING_BACK, retreat_mm, _leaning_back(retreat_mm), since)
    elif casings.once_moved_in(values_mm):
        yield casing.sign(Why.LEANING_BACK, outward_mm, _leaning_back(outward_mm))
    else:
        finding = Text(
            "it reads {mm:.1f} mm away from the pit. Either its sign is reversed, or the wall's toe is "
            "moving in.",
            mm=outward_mm,
        )
        yield casing.sign(Why.OUTWARD, outward_mm, finding)

    rest = rests[wall.stages_done - 1]
    is_at_rest = len(rest) > 2 and rest[-1] == len(values_mm) - 1
    if wall.next_stage and is_at_rest and casings.looks_dug(depths_m, values_mm[rest[0]], recent_mm):
        peak_mm, stage = recent_mm[read].max(), wall.next_stage.name
        finding = Text(
            "it has grown to {mm:.1f} mm, and lower down, as if excavation had resumed. Has {stage} been "
            "reached?",
            mm=peak_mm,
            stage=stage,
        )
        yield casing.sign(Why.DUG_ON, peak_mm, finding, stage=stage)


def _leaning_back(mm: float) -> Text:
    return Text(
        "it reads as leaning back by {mm:.1f} mm. An inclinometer is summed from its foot, so the wall's toe "
        "may be moving into the pit.",
        mm=mm,
    )
