"""The rows of many files to one tidy table."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from pitwatch.intake.frames import within_range
from pitwatch.intake.layouts.raw_surveys import raw_surveys_to_use
from pitwatch.intake.problems import Log, listed, setting
from pitwatch.intake.series.conflicts import Source, by_precedence, merged_readings
from pitwatch.intake.series.derived import with_levels
from pitwatch.intake.series.screening import screened
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.messages import Finding

LONG_RUN, BLOCK_ROWS = 2000, 8192


def monitoring_table(
    table: str, sources: Sequence[Source], day: date | None, findings: list[Finding]
) -> pd.DataFrame:
    """Readings after that day have no say, not even in which earlier ones are flagged."""
    until = pd.Timestamp(day) + pd.Timedelta(days=1) if day else None
    rules = {source.path: source.rule for source in sources}
    frame = raw_surveys_to_use(merged_readings(sources, until, findings), rules, findings)
    if frame.empty:
        return pd.DataFrame()
    for source in sources:
        _warn_of_unit(table, source, findings)
    frame = screened(frame, table, rules, findings)
    if table == "inclinometers":
        frame = _sums_in_range(frame, findings)
    if table == "water_levels":
        _warn_of_datums(frame, findings)
    frame = frame.assign(**{name: _text(frame[name]) for name in frame.select_dtypes("category")})
    return with_levels(frame, rules) if table == "piezometers" else frame


def _text(column: pd.Series) -> pd.Series:
    """Categories as text. Long runs of one name share their memory, which keeps a long table small."""
    codes, names = column.array.codes, pa.array([*column.cat.categories, None], pa.large_string())
    edges = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1), len(codes)]
    if len(edges) * LONG_RUN > len(codes):
        texts = names.take(np.where(codes < 0, len(names) - 1, codes.astype(np.int32)))
    else:
        blocks = {code: pa.repeat(names[int(code)], BLOCK_ROWS) for code in set(codes[edges[:-1]])}
        texts = pa.chunked_array(
            blocks[codes[start]][: end - at]
            for start, end in pairwise(edges)
            for at in range(start, end, BLOCK_ROWS)
        )
    return pd.Series(pd.array(texts, dtype="str"), column.index, copy=False)


def _sums_in_range(frame: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Summing a raw survey, or carrying readings across a new zero, can exceed the range of the table."""
    values = frame.deflection_mm.to_numpy()
    keep = within_range(values, frame.row, "inclinometers", "deflection_mm", Log(""))
    for file, rows in frame[~keep].groupby("file", observed=True):
        log = Log(str(file), findings)
        within_range(rows.deflection_mm.to_numpy(), rows.row, "inclinometers", "deflection_mm", log)
    return frame if keep.all() else frame[keep]


def _warn_of_unit(table: str, source: Source, findings: list[Finding]) -> None:
    if source.rows.empty or "checksum" in source.rows:
        return
    column, values = KINDS[table].column, source.rows.value.to_numpy()
    is_tiny = column.endswith("_mm") and len(values) >= 10 and 0 < np.abs(values).max() < 0.2
    if is_tiny and column not in source.rule.units and (values.round(3) != values).any():
        Log(source.path, findings).at(column=column).warning(
            "every reading is under 0.2 mm; if they are in metres, {setting}",
            setting=setting("units", f"{{{column}: m}}"),
        )


def _warn_of_datums(frame: pd.DataFrame, findings: list[Finding]) -> None:
    kinds = frame.dropna(subset="measured_as").drop_duplicates(["instrument", "measured_as"])
    for row in kinds[kinds.duplicated("instrument")].itertuples():
        Log(row.file, findings).at(row.row, "level_m").warning(
            "{instrument} is given both as elevations and as depths, so its changes are false; convert one",
            instrument=row.instrument,
        )
    unsaid = frame.file[frame.measured_as.isna()].unique()
    for file, rows in kinds[kinds.file.isin(unsaid) & (kinds.measured_as == "depth")].groupby(
        "file", observed=True
    ):
        Log(str(file), findings).at(column="level_m").warning(
            "{names} are depths below the collar, unlike what the rest of the file may be; levels are kept "
            "as given",
            names=listed(rows.instrument),
        )


def score_table(sources: Sequence[Source], findings: list[Finding]) -> pd.DataFrame:
    parts = [source.rows.assign(file=source.path) for source in by_precedence(sources)]
    if not parts:
        return pd.DataFrame()
    rows = pd.concat(parts, ignore_index=True)
    replaced = rows.duplicated(["expert", "event"], keep="last")
    for row in rows[replaced].itertuples():
        Log(row.file, findings).at(row.row).warning(
            "expert {expert} scores {event} again further down, and the later row wins; remove one",
            expert=row.expert,
            event=row.event,
        )
    return rows[~replaced]
