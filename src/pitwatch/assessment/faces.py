"""Whether a tunnel face's support pressure is enough, and not too much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isnan

import numpy as np

from pitwatch.assessment.results import FaceWindow
from pitwatch.assessment.wall_reasons import untrusted_results
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.schemas.reasons import LIKELY, Reason, Why
from pitwatch.wording.formats import fixed
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text, sentences


@dataclass(frozen=True)
class FaceResults:
    face: TunnelFace
    window: FaceWindow | None = None
    """The window at the highest target reliability index."""
    needs_graded_support: bool = False
    pf: float = 0.0
    """The greater probability of collapse or blow-out at the applied pressure."""
    notes: Sequence[Note] = ()


def face_reasons(results: FaceResults) -> Iterator[Reason]:
    name, window, finding = results.face.name, results.window, window_in_words(results)
    yield from untrusted_results(name, results.notes)
    if results.pf > LIKELY:
        action = Text("Stop the advance, and bring the support pressure into its range now.")
        yield Why.FAILURE.of(
            name, sentences(Text("the face is more likely than not to fail."), finding), action
        )
    elif window and (window.window == "none" or window.applied in ("below", "above")):
        yield Why.PRESSURE.of(name, finding)
    elif window is None or window.window == "unknown":
        action = Text("Give the soil's scatter, and see the face's notes for what else is missing.")
        yield Why.UNTRUSTED.of(name, finding, action)


def window_in_words(results: FaceResults) -> Text:
    if not (window := results.window):
        return Text("no support pressure could be worked out.")
    parts = [_range(window)]
    if results.needs_graded_support:
        parts.append(Text("This holds only for support that grows with depth, as slurry's does."))
    if window.applied:
        verdict = {"below": Text("is too low"), "inside": Text("meets that"), "above": Text("is too high")}
        pressure_kpa = results.face.pressure_kpa or 0
        parts.append(
            Text("The applied {kpa:given} kPa {what}.", kpa=pressure_kpa, what=verdict[window.applied])
        )
    if window.low_kpa > window.collapse_kpa:
        parts.append(Text("The lower end is the water's pressure."))
    if window.high_kpa < window.blow_out_kpa:
        parts.append(Text("The upper end is the weight of the cover."))
    return sentences(*parts)


def _range(window: FaceWindow) -> Text:
    # Rounded inward, so that every pressure between the two meets the target.
    ends = {"low": fixed(np.ceil(window.low_kpa), 0), "high": fixed(np.floor(window.high_kpa), 0)}
    beta = f"β = {window.target_beta:g}"
    if window.window == "open":
        return Text("for {beta}, keep the support pressure between {low} and {high} kPa.", beta=beta, **ends)
    if window.window == "none":
        return Text(
            "no pressure gives {beta}: it must be at least {low} kPa, and at most {high} kPa.",
            beta=beta,
            **ends,
        )
    if isnan(window.low_kpa):
        return Text("no pressure could be designed for {beta}.", beta=beta)
    return Text(
        "for {beta}, collapse needs {low} kPa; the limit against blow-out is not known.",
        beta=beta,
        low=ends["low"],
    )
