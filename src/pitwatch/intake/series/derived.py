"""What one monitoring table gives another: piezometers give water levels, and surveyed tops a tube's foot."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pitwatch.intake.problems import listed, setting, suggestion
from pitwatch.intake.values.units import GRAVITY
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import said

# A survey of a wall's top is good to a millimetre or two, which must not pass for a moving toe.
LEAST_SHIFT_MM = 3.0
SMOOTHED_READINGS = 5
SAME_SURVEY = pd.Timedelta(days=1)


def with_levels(piezometers: pd.DataFrame, rules: Mapping[str, FileRule]) -> pd.DataFrame:
    """level = tip + pressure / the weight of fresh water. A tip that is set comes before the file's own."""
    tips_m = {name.casefold(): tip_m for rule in rules.values() for name, tip_m in rule.tip_level_m.items()}
    stated_m = piezometers.get("tip_level_m", pd.Series(np.nan, piezometers.index))
    tip_m = piezometers.instrument.str.casefold().map(tips_m).astype(float)
    tip_m = tip_m.fillna(stated_m.groupby(piezometers.instrument).transform(lambda own: own.ffill().bfill()))
    return piezometers.assign(
        tip_level_m=tip_m, level_m=(tip_m + piezometers.pressure_kpa / GRAVITY).round(6)
    )


def with_piezometers(
    levels: pd.DataFrame, piezometers: pd.DataFrame, findings: list[Finding]
) -> pd.DataFrame:
    if piezometers.empty:
        return levels
    is_known = piezometers.level_m.between(-500, 6000)
    untold = piezometers[~is_known & ~piezometers.instrument.isin(levels.get("instrument", []))]
    for file, own in untold.groupby("file"):
        remedy = setting("tip_level_m", f"{{{own.instrument.iloc[0]}: ELEVATION}}")
        message = said(
            "the pressures of {names} need the tip's level to become levels; {remedy}",
            names=listed(own.instrument),
            remedy=remedy,
        )
        findings.append(Finding(str(file), message, "error", int(own.row.iloc[0])))
    derived = (
        piezometers[is_known].drop(columns=["pressure_kpa", "tip_level_m"]).assign(measured_as="elevation")
    )
    if len(levels):
        # A piezometer's other levels may be heads or depths, which would not join its series.
        levels = levels[~levels.instrument.isin(derived.instrument) | (levels.measured_as == "elevation")]
    if not (parts := [each for each in (levels, derived) if len(each)]):
        return pd.DataFrame()
    key = ["instrument", "time"]
    return pd.concat(parts).drop_duplicates(key, keep="last").sort_values(key, kind="stable")


def with_moving_feet(
    tubes: pd.DataFrame, tops: pd.DataFrame, rules: Mapping[str, FileRule], findings: list[Finding]
) -> pd.DataFrame:
    """A tube is summed from its foot, which has moved by what its top's survey shows beyond the tube."""
    pairs = {tube: (point, path) for path, rule in rules.items() for tube, point in rule.tops.items()}
    for tube, (point, path) in pairs.items() if len(tubes) else ():
        is_own = (tubes.instrument == tube).to_numpy()
        own, surveyed = (
            tubes[is_own],
            tops[(tops.instrument == point) & tops.use_in_fit] if len(tops) else tops,
        )
        shift_mm = (
            _shift_mm(own[own.use_in_fit], surveyed) if len(own) and len(surveyed) else pd.Series(dtype=float)
        )
        if len(shift_mm) < 2:
            hint = suggestion(tube, tubes.instrument.unique()) if own.empty else ""
            hint = hint or said("check both names")
            message = said(
                "`tops` joins {tube} to {point}, which have not both been read on two days; {hint}",
                tube=tube,
                point=point,
                hint=hint,
            )
            findings.append(Finding(path, message, "warning"))
        elif shift_mm.abs().max() >= LEAST_SHIFT_MM:
            added_mm = np.zeros(len(tubes))
            added_mm[is_own] = np.interp(
                own.time.astype(shift_mm.index.dtype).astype("int64"),
                shift_mm.index.astype("int64"),
                shift_mm,
            )
            tubes = tubes.assign(deflection_mm=(tubes.deflection_mm + added_mm).clip(-3000, 3000).round(9))
            moved = said(
                "the foot of {tube} has moved {shift_mm:.1f} mm", tube=tube, shift_mm=shift_mm.iloc[-1]
            )
            message = said(
                "the survey of {point} shows that {moved}, which is added to its readings",
                point=point,
                moved=moved,
            )
            findings.append(Finding(path, message, "warning"))
    return tubes


def _shift_mm(tube: pd.DataFrame, surveyed: pd.DataFrame) -> pd.Series:
    """By time, since the first day on which both were read."""
    top = tube[tube.depth_m == tube.depth_m.min()]
    both = pd.merge_asof(
        top[["time", "deflection_mm"]].astype({"time": surveyed.time.dtype}),
        surveyed[["time", "displacement_mm"]],
        on="time",
        direction="nearest",
        tolerance=SAME_SURVEY,
    ).dropna()
    apart_mm = pd.Series((both.displacement_mm - both.deflection_mm).to_numpy(), both.time)
    return apart_mm.rolling(SMOOTHED_READINGS, min_periods=1).median() - apart_mm.head(1).sum()
