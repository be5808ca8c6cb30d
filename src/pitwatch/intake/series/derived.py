"""What one monitoring table gives another: water levels from piezometers, and a casing's moving foot."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pitwatch.intake.problems import Log, listed, setting, suggestion
from pitwatch.intake.values.units import GRAVITY
from pitwatch.schemas.instruments.kinds import INCLINOMETERS, WATER_LEVELS
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import Text

# A survey of a wall's top is good to a millimetre or two, which must not be mistaken for a moving toe.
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
    is_known = piezometers.level_m.between(*WATER_LEVELS.bounds)
    untold = piezometers[~is_known & ~piezometers.instrument.isin(levels.get("instrument", []))]
    for file, own in untold.groupby("file"):
        remedy = setting("tip_level_m", f"{{{own.instrument.iloc[0]}: ELEVATION}}")
        Log(str(file), findings).at(own.row.iloc[0]).error(
            "the pressures of {names} need the tip's level to become levels; {remedy}",
            names=listed(own.instrument),
            remedy=remedy,
        )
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
    surveys: pd.DataFrame, tops: pd.DataFrame, rules: Mapping[str, FileRule], findings: list[Finding]
) -> pd.DataFrame:
    """Adds the movement of each casing's foot: its top's surveyed movement, less its own reading there."""
    pairs = {name: (point, path) for path, rule in rules.items() for name, point in rule.tops.items()}
    for name, (point, path) in pairs.items() if len(surveys) else ():
        is_own = (surveys.instrument == name).to_numpy()
        own, log = surveys[is_own], Log(path, findings)
        surveyed = tops[(tops.instrument == point) & tops.use_in_fit] if len(tops) else tops
        shift_mm = (
            _shift_mm(own[own.use_in_fit], surveyed) if len(own) and len(surveyed) else pd.Series(dtype=float)
        )
        if len(shift_mm) < 2:
            hint = suggestion(name, surveys.instrument.unique()) if own.empty else None
            log.warning(
                "`tops` joins {name} to {point}, which have not both been read on two days; {hint}",
                name=name,
                point=point,
                hint=hint or Text("check both names"),
            )
        elif shift_mm.abs().max() >= LEAST_SHIFT_MM:
            added_mm = np.zeros(len(surveys))
            added_mm[is_own] = np.interp(
                own.time.astype(shift_mm.index.dtype).astype("int64"),
                shift_mm.index.astype("int64"),
                shift_mm,
            )
            surveys = surveys.assign(
                deflection_mm=(surveys.deflection_mm + added_mm).clip(*INCLINOMETERS.bounds).round(9)
            )
            log.warning(
                "the survey of {point} shows that the foot of {name} has moved {shift_mm:.1f} mm, which is "
                "added to its readings",
                point=point,
                name=name,
                shift_mm=shift_mm.iloc[-1],
            )
    return surveys


def _shift_mm(profiles: pd.DataFrame, surveyed: pd.DataFrame) -> pd.Series:
    """By time, since the first day on which both were read."""
    top = profiles[profiles.depth_m == profiles.depth_m.min()]
    both = pd.merge_asof(
        top[["time", "deflection_mm"]].astype({"time": surveyed.time.dtype}),
        surveyed[["time", "displacement_mm"]],
        on="time",
        direction="nearest",
        tolerance=SAME_SURVEY,
    ).dropna()
    apart_mm = pd.Series((both.displacement_mm - both.deflection_mm).to_numpy(), both.time)
    return apart_mm.rolling(SMOOTHED_READINGS, min_periods=1).median() - apart_mm.head(1).sum()
