"""Whether a tunnel face's support pressure is enough, and not too much."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.tunnel.face import Face
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.stage import Context
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text


def judge_face(context: Context) -> dict[str, Rows]:
    face, words, windows = context.face.name, context.words, context.tables["face_window"]
    if windows.empty:
        message = words.about(face, words.say("no support pressure could be worked out."))
        return {"face_verdicts": [{"face": face, "window": "unknown", "message": message}]}
    row = list(windows.sort_values("target_beta").itertuples())[-1]
    message = words.sentences(_window(row), *_provisos(context, row))
    kept = {key: getattr(row, key) for key in ("face", "window", "low_kpa", "high_kpa", "applied")}
    return {"face_verdicts": [kept | {"message": words.about(face, message)}]}


def _window(row: Any) -> Text:
    # Rounded inward, so that every pressure between the two meets the target.
    low, high = show.fixed(np.ceil(row.low_kpa), 0), show.fixed(np.floor(row.high_kpa), 0)
    beta = f"β = {row.target_beta:g}"
    if row.window == "open":
        return Text(
            "for {beta}, keep the support pressure between {low} and {high} kPa.",
            beta=beta,
            low=low,
            high=high,
        )
    if row.window == "none":
        return Text(
            "no pressure gives {beta}: collapse needs {low} kPa, and blow-out allows only {high} kPa.",
            beta=beta,
            low=low,
            high=high,
        )
    if pd.notna(row.low_kpa):
        return Text(
            "for {beta}, collapse needs {low} kPa; the limit against blow-out is not known.",
            beta=beta,
            low=low,
        )
    return Text("no pressure could be designed for {beta}.", beta=beta)


def _provisos(context: Context, row: Any) -> Iterator[Text]:
    face, overburden_kpa = context.face, context.row("tunnel_faces").overburden_kpa
    if (context.rows("face_design", target_beta=row.target_beta).status == "graded_support").any():
        yield Text("This holds only for support that grows with depth, as slurry's does.")
    if pd.notna(row.applied):
        verdict = {"below": Text("is too low"), "inside": Text("meets that"), "above": Text("is too high")}
        yield Text(
            "The applied {pressure} kPa {what}.",
            pressure=show.given(face.pressure_kpa or 0),
            what=verdict[row.applied],
        )
    # A total-stress window may begin below the water's pressure, which holds only until the soil drains.
    water_kpa = Face(face.diameter_m, face.cover_m, water_depth_m=face.water_depth_m).pore_pressure_kpa
    if water_kpa > row.low_kpa + 0.5:
        yield Text("A long stop needs more than the water's {water_kpa:.0f} kPa.", water_kpa=water_kpa)
    if row.window == "open" and row.high_kpa > overburden_kpa:
        yield Text(
            "Slurry or air may escape from about {overburden_kpa:.0f} kPa, the overburden; that is "
            "not checked.",
            overburden_kpa=overburden_kpa,
        )
