"""Whether a tunnel face's support pressure is enough, and not too much."""

from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.view import View
from pitwatch.schemas.summary import FaceSummary

WATER_KN_M3 = 10.0


def face_summary(view: View, face: str) -> FaceSummary:
    windows = view.rows("face_window", face=face).sort_values("target_beta")
    if windows.empty:
        message = view.say("no support pressure could be worked out.", "未能算出支护压力。")
        return FaceSummary(name=face, message=view.about(face, message))
    strictest = list(windows.itertuples())[-1]
    applied = None if pd.isna(strictest.applied) else strictest.applied
    message = view.sentences(
        _window(view, strictest),
        _graded(view, strictest),
        _applied(view, face, applied),
        _drained(view, strictest),
        _escape(view, strictest),
    )
    return FaceSummary(
        name=face,
        window=strictest.window,
        low_kpa=show.known(strictest.low_kpa),
        high_kpa=show.known(strictest.high_kpa),
        applied=applied,
        message=view.about(face, message),
    )


def _window(view: View, row: Any) -> str:
    # Rounded inward, so that every pressure between the two meets the target.
    low, high = show.fixed(np.ceil(row.low_kpa), 0), show.fixed(np.floor(row.high_kpa), 0)
    beta = f"β = {row.target_beta:g}"
    if row.window == "open":
        return view.say(
            f"for {beta}, keep the support pressure between {low} and {high} kPa.",
            f"要达到 {beta}，支护压力应在 {low}～{high} kPa 之间。",
        )
    if row.window == "none":
        return view.say(
            f"no pressure gives {beta}: collapse needs {low} kPa, and blow-out allows only {high} kPa.",
            f"任何压力都达不到 {beta}：防坍塌需 {low} kPa，而防冒顶只容许 {high} kPa。",
        )
    if pd.notna(row.low_kpa):
        return view.say(
            f"for {beta}, collapse needs {low} kPa; the limit against blow-out is not known.",
            f"要达到 {beta}，防坍塌需 {low} kPa；防冒顶的上限未能确定。",
        )
    return view.say(f"no pressure could be designed for {beta}.", f"未能按 {beta} 确定支护压力。")


def _graded(view: View, row: Any) -> str:
    design = view.rows("face_design", face=row.face, target_beta=row.target_beta)
    told = view.say(
        "This holds only for support that grows with depth, as slurry's does.",
        "此结果仅适用于压力随深度增大的支护（如泥水）。",
    )
    return told if (design.status == "graded_support").any() else ""


def _drained(view: View, row: Any) -> str:
    """A total-stress window may begin below the water's pressure, which holds only until the soil drains."""
    face = view.row("tunnel_faces", face=row.face)
    water_kpa = WATER_KN_M3 * (face.cover_m + face.diameter_m / 2 - face.water_depth_m)
    told = view.say(
        f"A long stop needs more than the water's {water_kpa:.0f} kPa.",
        f"长时间停机时须大于水压力 {water_kpa:.0f} kPa。",
    )
    return told if water_kpa > row.low_kpa + 0.5 else ""


def _escape(view: View, row: Any) -> str:
    overburden_kpa = view.row("tunnel_faces", face=row.face).overburden_kpa
    told = view.say(
        f"Slurry or air may escape from about {overburden_kpa:.0f} kPa, the overburden; that is not checked.",
        f"压力约超过覆土压力 {overburden_kpa:.0f} kPa 后，泥水或空气可能逸出，此项未作验算。",
    )
    return told if row.window == "open" and row.high_kpa > overburden_kpa else ""


def _applied(view: View, face: str, place: str | None) -> str:
    if place is None:
        return ""
    pressure = show.given(view.rows("tunnel_faces", face=face).pressure_kpa.iloc[0])
    en, zh = {
        "below": ("is too low", "偏低"),
        "inside": ("meets that", "满足要求"),
        "above": ("is too high", "偏高"),
    }[place]
    return view.say(f"The applied {pressure} kPa {en}.", f"实际压力 {pressure} kPa {zh}。")
