"""Many files' logs and lab results to one table of each, with one name for each soil."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from pitwatch.intake.ground.lab_sheets import RESULTS
from pitwatch.intake.problems import Log, listed
from pitwatch.intake.series.conflicts import Source, by_precedence
from pitwatch.schemas.messages import Finding
from pitwatch.wording.text import Text

TEXTS = ("sample", "borehole", "soil", "code", "description", "test", "stress")


def folded(name: str) -> str:
    return re.sub(r"[\s_]|\.$", "", name.casefold()).replace("黏", "粘")


@dataclass
class SoilNames:
    """Applies `soil_names`, and gives names that differ only in case or spacing the first spelling met."""

    renames: Mapping[str, str]
    spellings: dict[str, str] = field(default_factory=dict)

    def learn(self, names: Iterable[str]) -> "SoilNames":
        for name in names:
            self.spellings.setdefault(folded(name), name)
        return self

    def renamed(self, name: str | None, code: str | None) -> str | None:
        given = [folded(text) for text in (code, name) if isinstance(text, str)]
        exact = (new for text in given for old, new in self.renames.items() if folded(old) == text)
        wild = (
            new
            for old, new in self.renames.items()
            if any(re.fullmatch(".*".join(map(re.escape, folded(old).split("*"))), text) for text in given)
        )
        name = next(exact, None) or next(wild, name)
        return self.spellings.setdefault(folded(name), name) if isinstance(name, str) else None

    def of(self, rows: pd.DataFrame) -> pd.Series:
        return pd.Series(map(self.renamed, rows.soil, rows.code), rows.index, dtype="str")


def _rows(source: Source) -> pd.DataFrame:
    return source.rows.astype({name: "str" for name in TEXTS if name in source.rows}).assign(file=source.path)


def merged_logs(sources: Sequence[Source], names: SoilNames, findings: list[Finding]) -> pd.DataFrame:
    """A hole that is logged in several files takes its whole log from the one that wins."""
    logs: dict[str, pd.DataFrame] = {}
    shape = ["top_m", "bottom_m", "soil"]
    # A lab's AGS file may repeat the logs, but the logs' own folder knows better.
    for source in sorted(
        by_precedence(sources), key=lambda each: (each.priority, not each.path.startswith("lab/"))
    ):
        rows = _rows(source)
        names.learn(rows.soil.value_counts(sort=False).sort_values(ascending=False, kind="stable").index)
        _warn_of_pooled_layers(rows, names, findings)
        rows = rows.assign(soil=names.of(rows))
        for key, layers in rows.groupby(rows.borehole.str.casefold(), sort=False):
            layers = layers.drop_duplicates(shape).sort_values(shape[:2], kind="stable")
            layers = layers.assign(borehole=layers.borehole.iloc[0])
            if key in logs and logs[key][shape].to_numpy().tolist() != layers[shape].to_numpy().tolist():
                lost = logs[key].iloc[0]
                Log(lost.file, findings).at(lost.row).warning(
                    "the log of {borehole} conflicts with that in {path}, which wins; remove one, or set "
                    "`priority` under `files`",
                    borehole=lost.borehole,
                    path=source.path,
                )
            logs[key] = layers
    return pd.concat([logs[key] for key in sorted(logs)]).drop(columns="code") if logs else pd.DataFrame()


def _warn_of_pooled_layers(rows: pd.DataFrame, names: SoilNames, findings: list[Finding]) -> None:
    """Numbered layers of one name, such as an upper and a lower clay, may differ widely."""
    numbered = rows[rows.code.str.contains("[①-⑳]", na=False)]
    for soil, codes in numbered.groupby(names.of(numbered)).code.unique().items():
        if len(codes) > 1 and soil not in names.renames.values():
            Log(rows.file.iloc[0], findings).at(column="soil").warning(
                "layers {names} are all '{soil}', so they are one soil; to part them, name each number "
                "under `soil_names`",
                names=listed(codes),
                soil=soil,
            )


def merged_lab(
    sources: Sequence[Source], logs: pd.DataFrame, names: SoilNames, findings: list[Finding]
) -> pd.DataFrame:
    parts = [_rows(source) for source in by_precedence(sources)]
    if not parts:
        return pd.DataFrame()
    rows = _once(pd.concat(parts, ignore_index=True), findings)
    numbers = (rows.groupby("file").cumcount() + 1).astype("str")
    unnamed = rows.file.str.replace(r".*/|\.\w+$", "", regex=True) + " " + numbers
    known = set(names.learn(logs.soil).spellings.values()) | set(names.renames.values())
    rows = rows.assign(
        soil=names.of(rows), borehole=_holes(rows, logs), sample=rows["sample"].fillna(unnamed)
    )
    logged = _logged_soil(rows, logs)
    # A lab classifies each sample in its own words; the walls know only the logs' and the project's.
    from_log = logged.notna() & ~rows.soil.isin(known)
    for log, samples in _by_file(rows[from_log & rows.soil.notna()], findings, "soil"):
        log.info(
            "samples {names} name a soil that no log or project key has, so they take their log's",
            names=samples,
        )
    for log, samples in _by_file(rows[logged.notna() & ~from_log & (logged != rows.soil)], findings, "soil"):
        log.warning(
            "samples {names} name another soil than their log does, and keep their own", names=samples
        )
    return rows.assign(soil=rows.soil.mask(from_log, logged)).drop(columns="code")


def _by_file(
    rows: pd.DataFrame, findings: list[Finding], column: str | None = None
) -> Iterator[tuple[Log, Text]]:
    """For each file among the rows, a log that points at the first of them, and the samples' names."""
    for file, own in rows.groupby("file"):
        yield Log(str(file), findings).at(own.row.iloc[0], column), listed(own["sample"])


def _once(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Drops copies of a named sample's row, and lets the winning file's result replace another's."""
    key = ["borehole", "sample", "depth_m", "test"]
    is_placed = rows.borehole.notna() & rows.depth_m.notna()
    copies = rows.duplicated([*key, "soil", *RESULTS], keep="last") & rows["sample"].notna()
    for log, samples in _by_file(rows[copies], findings):
        log.info("samples {names} are repeated, and count once", names=samples)
    rows = rows[~copies].copy()
    placed = rows[is_placed[rows.index]]
    shared = placed[placed.groupby(key, dropna=False).file.transform("nunique") > 1]
    for _, rivals in shared.groupby(key, dropna=False):
        winner = rivals.iloc[-1]
        lost = rivals[rivals.file != winner.file]
        if (rivals[RESULTS].nunique() > 1).any():
            Log(lost.file.iloc[0], findings).at(lost.row.iloc[0]).warning(
                "the sample at {depth_m:g} m in {borehole} conflicts with {file}, row {row}, which wins; "
                "remove one, or set `priority` under `files`",
                depth_m=winner.depth_m,
                borehole=winner.borehole,
                file=winner.file,
                row=winner.row,
            )
        rows.loc[rivals.index[-1], RESULTS] = rivals[RESULTS].ffill().iloc[-1]
        rows = rows.drop(lost.index)
    return rows


def _holes(rows: pd.DataFrame, logs: pd.DataFrame) -> pd.Series:
    """As the logs spell them. With no hole given, a sample called J19-2 is from J19 if that is logged."""
    logged = {folded(hole): hole for hole in logs.borehole}
    stated = rows.borehole.map(lambda hole: logged.get(folded(hole), hole), na_action="ignore").astype("str")
    prefixes = rows["sample"].str.replace(r"[-_/ ]+[^-_/ ]+$", "", regex=True)
    return stated.fillna(
        prefixes.map(lambda name: logged.get(folded(name)), na_action="ignore").astype("str")
    )


def _logged_soil(rows: pd.DataFrame, logs: pd.DataFrame) -> pd.Series:
    """A sample on a boundary is from the layer below it, unless the log ends there."""
    pairs = rows[["borehole", "depth_m"]].dropna().reset_index(names="at").merge(logs, on="borehole")
    end_m = pairs.groupby("borehole").bottom_m.transform("max")
    above_bottom = (pairs.depth_m < pairs.bottom_m) | ((pairs.depth_m == end_m) & (pairs.bottom_m == end_m))
    soils = pairs[(pairs.top_m <= pairs.depth_m) & above_bottom].groupby("at").soil
    return soils.first()[soils.nunique() == 1].reindex(rows.index).astype("str")
