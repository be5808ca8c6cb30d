"""Raw A0/A180 surveys to cumulative deflection, counted from a fixed toe."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from pitwatch.intake.problems import Log, Unreadable, listed, setting
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.titles import labelled
from pitwatch.intake.values.cells import Array
from pitwatch.intake.values.numbers import is_number
from pitwatch.intake.values.units import factor
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import Text

CONSTANT_LABELS = ("act(?:ua)?lc(?:o)?nst(?:ant)?", "(?:instrument|probe)?const(?:ant)?|(?:仪器|探头)常数")
# No usable casing leans by 30 degrees.
MOST_SINE = 0.5
# Nor is one so true that it reads under a count of a probe's 25,000.
LEAST_SINE = 4e-5
# As a sine, 20 units of a probe that reads 25,000.
CHECKSUM_FLOOR = 8e-4
CHECKSUM_SPREADS = 6.0


def deviations(
    body: Sheet, faces: Sequence[Heading | None], names: pd.Categorical, depths_m: Array
) -> dict[str, Array]:
    """Each interval's offset from the vertical in mm as `value`, and its checksum as a sine."""
    first, second = faces
    if first is None or second is None:
        raise Unreadable("it has no pair of {axis}0 and {axis}180 columns; check `axis`", axis=body.rule.axis)
    forward, backward = (body.measure(body.cells(face), "reading", 1.0)[0] for face in (first, second))
    for face, values in ((first, forward), (second, backward)):
        body.reject(np.isnan(values), face, Text("is not a number"))
    interval_mm = 1000 * pd.Series(depths_m).groupby(names.codes).transform(_interval_m).to_numpy()
    half = (forward - backward) / 2
    unit = body.rule.units.get(
        "deflection_mm", first.unit or next(iter(labelled(body, "readingunits?|读数单位")), None)
    )
    if unit and (size := factor(unit, "deflection_mm")):
        if body.rule.instrument_constant:
            body.log.info(
                "its readings are lengths in {unit}, so `instrument_constant` is not used", unit=unit
            )
        to_sine = size / interval_mm
    else:
        to_sine = np.full(len(half), 1 / _constant(body, half))
    return {"value": half * to_sine * interval_mm, "checksum": (forward + backward) * to_sine}


def _interval_m(depths_m: pd.Series) -> float:
    steps = np.diff(np.unique(depths_m.dropna()))
    if not len(steps):
        raise Unreadable("a raw survey needs readings at two depths or more")
    return float(np.median(steps))


def _constant(body: Sheet, half: Array) -> float:
    """The probe's own constant comes before the installation's nominal one."""
    stated = [
        float(text.replace(",", "").replace(" ", ""))
        for label in CONSTANT_LABELS
        for text in labelled(body, label)
        if is_number(text) and text.replace(",", "").replace(" ", "").replace(".", "", 1).isdigit()
    ]
    given = body.rule.instrument_constant
    usual = np.nanpercentile(np.abs(half), 90) if np.isfinite(half).any() else 0.0
    possible = [constant for constant in ([given] if given else stated) if usual < MOST_SINE * constant]
    if not possible:
        cause = Text("it states no constant")
        if given or stated:
            cause = Text("its readings are too large for its constant")
        remedy = setting("instrument_constant", "25000")
        raise Unreadable(
            "this is a raw survey, but {cause}; {setting}, or the probe's own", cause=cause, setting=remedy
        )
    if 0 < usual < LEAST_SINE * possible[0]:
        remedy = setting("units", "{deflection_mm: UNIT}")
        raise Unreadable(
            "its readings are too small for its constant, and may be lengths; {remedy}", remedy=remedy
        )
    if not given and len(set(stated)) > 1:
        constants = listed(f"{constant:.0f}" for constant in stated)
        remedy = setting("instrument_constant", "NUMBER")
        body.log.info(
            "it states the constants {constants}; the probe's, {possible:.0f}, was used; to change it, "
            "{remedy}",
            constants=constants,
            possible=possible[0],
            remedy=remedy,
        )
    return possible[0]


def raw_surveys_to_use(
    frame: pd.DataFrame, rules: Mapping[str, FileRule], findings: list[Finding]
) -> pd.DataFrame:
    """Without those before the baseline, or beside reduced surveys, whose baseline may be another."""
    if "checksum" not in frame:
        return frame
    is_raw = frame.checksum.notna()
    mixed = is_raw & ~is_raw.groupby(frame.instrument, observed=True).transform("all")
    baselines = pd.to_datetime([rules[file].baseline for file in frame.file.cat.categories])
    early = is_raw & ~mixed & (frame.time < baselines[frame.file.cat.codes])
    for row in frame[mixed].drop_duplicates(["instrument", "file"]).itertuples():
        Log(row.file, findings).error(
            "{instrument} also has reduced surveys, so its raw ones were set aside; keep one kind",
            instrument=row.instrument,
        )
    for row in frame[early].drop_duplicates(["instrument", "file"]).itertuples():
        Log(row.file, findings).warning(
            "surveys of {instrument} from before its baseline were left out", instrument=row.instrument
        )
    return frame[~mixed & ~early].reset_index(drop=True)


def reduce_surveys(
    times: Array, offsets_mm: Array, checksums: Array, rezeroed: Sequence[date], log: Log
) -> tuple[Array, Array, Array]:
    """For (survey, depth) arrays: deflections, and the surveys with a bad checksum or a missing depth."""
    days = times.astype("datetime64[D]")
    starts = sorted({0, *np.searchsorted(days, np.array(rezeroed, "datetime64[D]"))} - {len(days)})
    against = np.array(starts)[np.searchsorted(starts, np.arange(len(days)), side="right") - 1]
    change_mm = offsets_mm - offsets_mm[against]
    deflection_mm = np.nancumsum(change_mm[:, ::-1], axis=1)[:, ::-1]
    departure = np.abs(checksums - np.nanmedian(checksums, axis=1, keepdims=True))
    spread = 1.4826 * np.nanmedian(departure, axis=1, keepdims=True)
    bad = (departure > np.maximum(CHECKSUM_FLOOR, CHECKSUM_SPREADS * spread)).any(axis=1)
    if bad[starts].any():
        log.warning(
            "the baseline survey has a bad checksum, which taints every other; {setting}",
            setting=setting("baseline", "DATE"),
        )
    if len(days) == 1:
        log.warning(
            "a lone raw survey is its own baseline and reads zero; add the inclinometer's other surveys"
        )
    incomplete = (np.isnan(offsets_mm) != np.isnan(offsets_mm[against])).any(axis=1)
    return deflection_mm, bad | bad[against], incomplete
