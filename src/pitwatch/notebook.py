"""One wall, soil or face with no project folder. The pipeline's own stages run on files held in memory."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from pitwatch.flows.options import Observer, Options
from pitwatch.flows.pipeline import run_stages
from pitwatch.flows.runner import Runner
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.folders import FOLDERS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store.cache import in_memory_over
from pitwatch.store.results import Store
from pitwatch.store.snapshot import Snapshot

Keys = Mapping[str, Any]
Rows: TypeAlias = pd.DataFrame | Sequence[Mapping[str, Any]] | Mapping[str, Sequence[Any]]
_FOR_PROJECTS = ("walls", "tunnel_faces", "consequences", "notify")
_HEADLINES = {
    "stability": ["stage", "event", "factor", "required_factor", "beta", "status"],
    "face_window": ["face", "target_beta", "low_kpa", "high_kpa", "window", "applied"],
    "soil_values": ["soil", "parameter", "source", "distribution", "mean", "sd_of_mean", "sd_of_scatter"],
}


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """The results for one wall, soil or face. Read the notes before you rely on a number."""

    tables: Mapping[str, pd.DataFrame]
    """Every documented table, by name. One that does not apply is empty."""

    @property
    def notes(self) -> pd.DataFrame:
        """What was assumed, set aside or skipped, and which results cannot be trusted."""
        return self.tables["notes"]

    def __repr__(self) -> str:
        filled = {name: table for name, table in self.tables.items() if len(table)}
        shown = [filled[name][columns] for name, columns in _HEADLINES.items() if name in filled]
        lines = [table.to_string(index=False, float_format="{:.4g}".format) for table in shown[:1]]
        if {"wall_verdicts", "face_verdicts"} & filled.keys():
            lines += (f"{row.status}: {row.message}" for row in self.tables["reasons"].itertuples())
        lines += (f"{row.severity}: {row.message}" for row in self.tables["findings"].itertuples())
        lines += (f"{row.kind}: {row.message}" for row in self.notes.itertuples())
        return "\n".join([*lines, f"tables: {', '.join(filled)}"])


def analyse_wall(
    wall: Keys, *, data: Mapping[str, Rows] | None = None, as_of: date | None = None, **project: Any
) -> Analysis:
    """Analyses one wall: its response, stability and risk, and with readings its alarms and forecast.

    `wall` is an entry of `walls` in project.yaml, and `project` holds other top-level keys, such as `soils`.
    `data` holds rows by kind, such as "lab", "boreholes" or "inclinometers". With `as_of`, later readings
    and stage dates are ignored. Bad input raises InputError.
    """
    return _analyse({"walls": [wall]}, project, data, as_of)


def estimate_soil(lab: Rows, **project: Any) -> Analysis:
    """Estimates a soil's unit weight and strength from its lab results.

    `project` holds top-level keys of project.yaml, such as `soils` for a prior. Results with no `soil`
    column belong to the one soil in `soils`, or else to one called "soil". Bad input raises InputError.
    """
    results, soils = _frame("lab", lab), project.get("soils")
    names = list(soils) if isinstance(soils, Mapping) and soils else ["soil"]
    if "soil" not in results and len(names) > 1:
        raise InputError.about("lab", "`soils` names several soils, so the results need a `soil` column")
    analysis = _analyse({}, project, {"lab": results if "soil" in results else results.assign(soil=names[0])})
    if analysis.tables["soil_parameters"].empty:
        raise InputError.about(
            "lab", "it has no result of unit_weight_kn_m3, c_kpa, phi_deg or cu_kpa to use"
        )
    return analysis


def size_face(face: Keys, *, data: Mapping[str, Rows] | None = None, **project: Any) -> Analysis:
    """Finds the support pressures of one tunnel face. It takes minutes unless its `accuracy` is "quick".

    `face` is an entry of `tunnel_faces` in project.yaml. The other arguments are those of `analyse_wall`.
    """
    return _analyse({"tunnel_faces": [face]}, project, data)


def _analyse(
    subject: Keys, keys: Keys, data: Mapping[str, Rows] | None, as_of: date | None = None
) -> Analysis:
    if unusable := [key for key in _FOR_PROJECTS if key in keys]:
        raise InputError.about(
            unusable[0], "this key needs a project folder; leave it out, or use pitwatch.run"
        )
    if not isinstance(data, Mapping | None):
        raise InputError.about("data", 'give the rows under their kind, as in data={"lab": rows}')
    snapshot = Snapshot()
    snapshot.add(PROJECT_FILE, json.dumps({**keys, **subject}, default=_plain, ensure_ascii=False).encode())
    for kind, rows in (data or {}).items():
        snapshot.add(f"{FOLDERS.get(kind)}/{kind}.csv", _frame(kind, rows).to_csv(index=False).encode())
    options = Options(_day(as_of), strict=True, workers=1)
    try:
        project = parse_project(snapshot.contents[PROJECT_FILE])
    except InputError as error:
        raise _for_arguments(error.findings) from None
    cache = in_memory_over(Store(Path(os.devnull)).cache)
    with Runner(project, snapshot, cache, options, Observer()).started() as runner:
        run_stages(runner)
    if errors := [finding for finding in runner.findings() if finding.severity == "error"]:
        raise _for_arguments(errors)
    if failed := [result.record for result in runner.results if result.record.status == "failed"]:
        raise RuntimeError(f"the stage {failed[0].name} failed: {failed[0].error}")
    tables = {name: runner.table(name) for name in runner.stored} | runner.messages()
    # A note that a whole stage had no input only says which files a project folder could hold.
    notes = tables["notes"].query("kind != 'skipped' or subject != ''").reset_index(drop=True)
    return Analysis(tables | {"notes": notes})


def _frame(kind: str, rows: Rows) -> pd.DataFrame:
    if kind not in FOLDERS:
        raise InputError.about("data", f"'{kind}' is not a kind of data; the kinds are {', '.join(FOLDERS)}")
    try:
        frame = pd.DataFrame(rows)
    except (TypeError, ValueError) as error:
        raise InputError.about(
            kind, f"give a DataFrame, a list of dicts or a dict of lists ({error})"
        ) from None
    return frame.reset_index(drop=not any(frame.index.names))


def _day(as_of: object) -> date | None:
    try:
        return None if as_of is None else date.fromisoformat(str(as_of)[:10])
    except ValueError:
        raise InputError.about("as_of", "give a date, such as datetime.date(2026, 9, 30)") from None


def _plain(value: Any) -> Any:
    """A numpy value, a mapping or a date in the form that project.yaml would hold."""
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _for_arguments(findings: Iterable[Finding]) -> InputError:
    """The caller wrote no project.yaml, so its name and its line numbers would mislead."""
    return InputError(
        replace(each, file="keys", row=None) if each.file == PROJECT_FILE else each for each in findings
    )
