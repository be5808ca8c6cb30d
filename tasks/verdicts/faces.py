"""Whether a tunnel face's support pressure is enough, and not too much."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.verdicts import LIKELY
from pitwatch.tasks.stage import Context
from pitwatch.tasks.verdicts.reasons import Cause, doubts, reason_rows
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text


def judge_face(context: Context) -> dict[str, Rows]:
    face, words, windows = context.face.name, context.words, context.tables["face_window"]
    verdict = {"face": face, "window": "unknown"}
    message = words.say("no support pressure could be worked out.")
    if row := next(windows.nlargest(1, "target_beta").itertuples(), None):
        verdict |= {key: getattr(row, key) for key in ("window", "low_kpa", "high_kpa", "applied")}
        message = words.sentences(_window(row), *_provisos(context, row))
    causes = list(doubts(context, face))
    if (context.tables["face_reliability"].pf > LIKELY).any():
        action = Text("Stop the advance, and bring the support pressure into its range now.")
        causes.append(
            Cause(
                "red",
                "failure",
                face,
                words.sentences(Text("the face is more likely than not to fail."), message),
                action,
            )
        )
    elif verdict["window"] == "none" or verdict.get("applied") in ("below", "above"):
        causes.append(
            Cause(
                "amber",
                "pressure",
                face,
                message,
                Text("Have the designer review the support pressure before the next advance."),
            )
        )
    elif verdict["window"] == "unknown":
        action = Text("Give the soil's scatter, and see the face's notes for what else is lacking.")
        causes.append(Cause("unknown", "untrusted", face, message, action))
    return {
        "face_verdicts": [verdict | {"message": words.about(face, message)}],
        "face_reasons": reason_rows(words, causes, face=face),
    }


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
            "no pressure gives {beta}: it must be at least {low} kPa, and at most {high} kPa.",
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
    face = context.face
    if (context.rows("face_design", target_beta=row.target_beta).status == "graded_support").any():
        yield Text("This holds only for support that grows with depth, as slurry's does.")
    if pd.notna(row.applied):
        verdict = {"below": Text("is too low"), "inside": Text("meets that"), "above": Text("is too high")}
        yield Text(
            "The applied {pressure} kPa {what}.",
            pressure=show.given(face.pressure_kpa or 0),
            what=verdict[row.applied],
        )
    if row.low_kpa > row.collapse_kpa:
        yield Text("The lower end is the water's pressure.")
    if row.high_kpa < row.blow_out_kpa:
        yield Text("The upper end is the weight of the cover.")
