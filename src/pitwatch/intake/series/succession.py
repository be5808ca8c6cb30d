"""Joins the history of an instrument that was replaced, or renamed, to that of its successor."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pitwatch.intake.problems import Log
from pitwatch.intake.series.rezeroing import RESET_SHARE
from pitwatch.intake.values.cells import Array
from pitwatch.schemas.instruments.kinds import KINDS, InstrumentKind
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.wording.formats import moment

REPLACED = "replaced"
"""The flag of a predecessor's readings from the time at which its successor was first read."""


def last_successor(name: str, successors: Mapping[str, str]) -> str:
    """The name that now carries this one's history. `successors` has no cycle."""
    while name in successors:
        name = successors[name]
    return name


def joined(
    rows: pd.DataFrame, table: str, successors: Mapping[str, str], findings: list[Finding]
) -> pd.DataFrame:
    """The table with each chain of instruments under its last name. `successors` is by predecessor."""
    if rows.empty or not successors:
        return rows
    predecessors = {new: old for old, new in successors.items()}
    rows = rows.reset_index(drop=True)
    for name in sorted(predecessors.keys() - successors.keys()):
        # From the newest back, so that each join compares two instruments' own counts.
        new = name
        while old := predecessors.get(new):
            log = Log(PROJECT_FILE, findings).at(column=f"alarms.instruments.{new}.replaces")
            rows, new = _join(rows, KINDS[table], old, name, log), old
    return rows.sort_values(["instrument", "time"], kind="stable")


def _join(rows: pd.DataFrame, kind: InstrumentKind, old: str, new: str, log: Log) -> pd.DataFrame:
    before, after = rows[(rows.instrument == old) & (rows.flag != REPLACED)], rows[rows.instrument == new]
    if before.empty:
        return rows
    start = after.time.min() if len(after) else pd.Timestamp.max
    earlier, overlap = before[before.time < start], before[before.time >= start]
    rows = rows.copy()
    rows.loc[earlier.index, "instrument"] = new
    # A reading that stands under both names shows that they are one instrument, and counts once.
    key = ["time", *(["depth_m"] if kind.depth else []), kind.column]
    is_copy = pd.MultiIndex.from_frame(overlap[key]).isin(pd.MultiIndex.from_frame(after[key]))
    last = before[before.use_in_alarm & (before.time <= start)]
    if kind.is_movement and len(last) and len(after) and _starts_again(last, after, kind, log):
        values = after[kind.column] + _profile_at(last[last.time == last.time.max()], after, kind)
        rows.loc[after.index, kind.column] = values.clip(*kind.bounds).round(9)
        log.info(
            "{new} starts again from zero on {time}, so the movement of {old} until {last} is added to all "
            "its readings; any movement between those two surveys is lost",
            new=new,
            old=old,
            time=moment(start),
            last=moment(last.time.max()),
        )
    elif len(earlier):
        log.info("the readings of {old} are joined to those of {new}, with nothing added", old=old, new=new)
    if "measured_as" in rows and pd.concat([earlier, after]).measured_as.nunique() > 1:
        log.warning(
            "{instrument} is given both as elevations and as depths, so its changes are false; convert one",
            instrument=new,
        )
    if len(left := overlap[~is_copy]):
        rows.loc[left.index, ["flag", "use_in_fit", "use_in_alarm"]] = REPLACED, False, False
        log.warning(
            "{old} was still read from {first} to {last}, after {new} began. Those readings, the largest of "
            "which is {value:g}, are kept out of fits and alarms; if both are in use, remove `replaces`",
            old=old,
            new=new,
            first=moment(left.time.min()),
            last=moment(left.time.max()),
            value=left[kind.column].sort_values(key=abs).round(2).iloc[-1],
        )
    return rows.drop(overlap.index[is_copy])


def _starts_again(before: pd.DataFrame, after: pd.DataFrame, kind: InstrumentKind, log: Log) -> bool:
    """Whether the successor's first survey is nearer to zero than to the predecessor's last."""
    first = after[after.time == after.time.min()]
    values, last = (
        first[kind.column].to_numpy(),
        _profile_at(before[before.time == before.time.max()], first, kind),
    )
    from_zero, from_last = np.abs(values), np.abs(values - last)
    if min(from_zero.max(), from_last.max()) > max(kind.noise_floor, RESET_SHARE * np.abs(last).max()):
        log.warning(
            "{new} begins at {first:.1f} mm, which is near neither zero nor the last {last:.1f} mm of {old}; "
            "check the joined history",
            new=first.instrument.iloc[0],
            old=before.instrument.iloc[0],
            first=max(values, key=abs),
            last=max(last, key=abs),
        )
    return bool(from_zero.sum() < from_last.sum())


def _profile_at(survey: pd.DataFrame, rows: pd.DataFrame, kind: InstrumentKind) -> Array:
    """One survey's values at the depths of those rows. A point has one value for them all."""
    if not kind.depth:
        return np.full(len(rows), survey[kind.column].iloc[-1])
    return np.interp(rows.depth_m, survey.depth_m, survey[kind.column])
