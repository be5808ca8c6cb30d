"""Many files' readings to one for each instrument, time and depth."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from pitwatch.intake.frames import stacked
from pitwatch.intake.problems import Log, listed
from pitwatch.intake.series.ordering import ordered
from pitwatch.intake.sheets.sheet import categories
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.formats import moment
from pitwatch.wording.text import Text

MOST_CONFLICTS_LISTED = 200
CORRECTED = re.compile(r"(?i)(?<!un)correct|revised|amended|更正|修正|修订")


@dataclass(frozen=True)
class Source:
    """One file's rows, before they meet any other's."""

    path: str
    rule: FileRule
    rows: pd.DataFrame

    @property
    def priority(self) -> int:
        if self.rule.priority is not None:
            return self.rule.priority
        return int(bool(CORRECTED.search(self.path.rpartition("/")[2])))

    def rows_with_file(self) -> pd.DataFrame:
        return self.rows.assign(file=categories([self.path], np.zeros(len(self.rows), np.int8)))


def by_precedence(sources: Sequence[Source]) -> list[Source]:
    """The winner last: the higher priority, then the export that runs later, then the later name."""

    def rank(source: Source) -> tuple[object, ...]:
        name = [
            part.zfill(20) if part.isdigit() else part
            for part in re.split(r"(\d+)", source.path.rpartition(".")[0].casefold())
        ]
        return source.priority, source.rows.time.max() if "time" in source.rows else 0, name, source.path

    return sorted((source for source in sources if len(source.rows)), key=rank)


def merged_readings(
    sources: Sequence[Source], until: pd.Timestamp | None, findings: list[Finding]
) -> pd.DataFrame:
    frame = stacked([source.rows_with_file() for source in by_precedence(sources)])
    if until is not None and len(frame):
        frame = frame[frame.time < until]
    if frame.empty:
        return frame
    frame, repeats = ordered(_one_spelling(frame, findings))
    if not repeats.any():
        return frame
    wins = np.append(~repeats[1:], True)
    winner = np.flatnonzero(wins)[np.cumsum(~repeats) - 1]
    values = frame.value.to_numpy()
    lost = ~np.isclose(values, values[winner], rtol=1e-9, atol=1e-9)
    _report_conflicts(frame[lost], frame.take(winner[lost]), findings)
    if "temperature_c" in frame:
        # An export that repeats a load without its temperature does not take that away.
        frame = frame.assign(temperature_c=frame.temperature_c.groupby(winner).ffill())
    return frame[wins].reset_index(drop=True)


def _one_spelling(frame: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Names that differ only in case are one instrument, under its commonest spelling."""
    names = frame.instrument.cat.categories
    if names.str.casefold().is_unique:
        return frame
    usual: dict[str, str] = {}
    for name, count in (
        frame.instrument.value_counts().sort_index().sort_values(ascending=False, kind="stable").items()
    ):
        if usual.setdefault(name.casefold(), name) != name and count:
            first = frame[frame.instrument == name].iloc[0]
            Log(first.file, findings).at(first.row, "instrument").warning(
                "'{name}' is taken to be '{usual}'; if it is another instrument, rename it",
                name=name,
                usual=usual[name.casefold()],
            )
    spellings = [usual[name.casefold()] for name in names]
    return frame.assign(instrument=categories(spellings, frame.instrument.cat.codes.to_numpy()))


def _report_conflicts(lost: pd.DataFrame, won: pd.DataFrame, findings: list[Finding]) -> None:
    lost = lost.assign(by=won.file.to_numpy(), by_row=won.row.to_numpy(), kept=won.value.to_numpy())
    groups = lost.groupby(["file", "by", "instrument"], observed=True)
    for _, rows in islice(groups, MOST_CONFLICTS_LISTED):
        worst = rows.loc[(rows.value - rows.kept).abs().idxmax()]
        depth = Text(" at {depth_m:g} m", depth_m=worst.depth_m) if "depth_m" in rows else ""
        rule = Text("that file wins; to change that, set `priority` under `files`")
        if worst.by == worst.file:
            rule = Text("the later row wins")
        days = listed(rows.time.dt.date)
        others = Text(". In all, {count} readings conflict, on {names}", count=len(rows), names=days)
        Log(worst.file, findings).at(worst.row).warning(
            "{instrument} on {time}{depth} reads {value:g}, which conflicts with {kept:g} in {by}, row "
            "{by_row}; {rule}{others}",
            instrument=worst.instrument,
            time=moment(worst.time),
            depth=depth,
            value=worst.value,
            kept=worst.kept,
            by=worst.by,
            by_row=worst.by_row,
            rule=rule,
            others=others if len(rows) > 1 else "",
        )
    if groups.ngroups > MOST_CONFLICTS_LISTED:
        Log(lost.file.iloc[-1], findings).warning(
            "{count} readings conflict in all; remove the exports that are superseded", count=len(lost)
        )
