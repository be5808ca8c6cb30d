"""Whether a tunnel face's support pressure is enough, and not too much."""

from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.view import View
from pitwatch.schemas.summary import FaceSummary
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

WATER_KN_M3 = 10.0


def face_summary(view: View, face: str) -> FaceSummary:
    windows = view.rows("face_window", face=face).sort_values("target_beta")
    if windows.empty:
        message = view.say("no support pressure could be worked out.")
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
            "for {beta}, keep the support pressure between {low} and {high} kPa.",
            beta=beta,
            low=low,
            high=high,
        )
    if row.window == "none":
        return view.say(
            "no pressure gives {beta}: collapse needs {low} kPa, and blow-out allows only {high} kPa.",
            beta=beta,
            low=low,
            high=high,
        )
    if pd.notna(row.low_kpa):
        return view.say(
            "for {beta}, collapse needs {low} kPa; the limit against blow-out is not known.",
            beta=beta,
            low=low,
        )
    return view.say("no pressure could be designed for {beta}.", beta=beta)


def _graded(view: View, row: Any) -> str:
    design = view.rows("face_design", face=row.face, target_beta=row.target_beta)
    told = view.say("This holds only for support that grows with depth, as slurry's does.")
    return told if (design.status == "graded_support").any() else ""


def _drained(view: View, row: Any) -> str:
    """A total-stress window may begin below the water's pressure, which holds only until the soil drains."""
    face = view.row("tunnel_faces", face=row.face)
    water_kpa = WATER_KN_M3 * (face.cover_m + face.diameter_m / 2 - face.water_depth_m)
    told = view.say("A long stop needs more than the water's {water_kpa:.0f} kPa.", water_kpa=water_kpa)
    return told if water_kpa > row.low_kpa + 0.5 else ""


def _escape(view: View, row: Any) -> str:
    overburden_kpa = view.row("tunnel_faces", face=row.face).overburden_kpa
    told = view.say(
        "Slurry or air may escape from about {overburden_kpa:.0f} kPa, the overburden; that is not checked.",
        overburden_kpa=overburden_kpa,
    )
    return told if row.window == "open" and row.high_kpa > overburden_kpa else ""


def _applied(view: View, face: str, place: str | None) -> str:
    if place is None:
        return ""
    pressure = show.given(view.rows("tunnel_faces", face=face).pressure_kpa.iloc[0])
    verdict = {
        "below": Text("is too low"),
        "inside": Text("meets that"),
        "above": Text("is too high"),
    }[place]
    return view.say("The applied {pressure} kPa {what}.", pressure=pressure, what=verdict)
