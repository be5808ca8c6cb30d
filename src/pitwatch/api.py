"""Runs a project, and loads its results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path

import pandas as pd

from pitwatch.flows.launch import launch_project
from pitwatch.flows.options import Observer, Options
from pitwatch.schemas.manifest import REPORT_FILE, SUMMARY_FILE, Manifest
from pitwatch.schemas.summary import Summary
from pitwatch.store import parquet
from pitwatch.store.results import Store


class _Tables(Mapping[str, pd.DataFrame]):
    def __init__(self, store: Store, manifest: Manifest) -> None:
        self._store, self._manifest = store, manifest

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._manifest.tables:
            raise KeyError(name)
        return parquet.decode(self._store.output(self._manifest, f"{name}.parquet"))

    def __iter__(self) -> Iterator[str]:
        return iter(self._manifest.tables)

    def __len__(self) -> int:
        return len(self._manifest.tables)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"


@dataclass(frozen=True, repr=False)
class Results:
    """One run. Everything is checked against its hash as it is read."""

    manifest: Manifest
    summary: Summary
    tables: Mapping[str, pd.DataFrame]
    """By name, read when asked for. The tables of a failed stage are absent."""
    report_html: str

    def __repr__(self) -> str:
        return f"<run {self.manifest.run} of {self.manifest.project}>"


def load(folder: str | PathLike[str], run: int | str | None = None) -> Results:
    """The results of a project's latest run, or of the run with that number."""
    store = Store.of(Path(folder))
    manifest = store.find_run(run)
    summary = Summary.model_validate_json(store.output(manifest, SUMMARY_FILE))
    return Results(manifest, summary, _Tables(store, manifest), store.output(manifest, REPORT_FILE).decode())


def run(
    folder: str | PathLike[str],
    *,
    as_of: date | None = None,
    strict: bool = False,
    direct: bool = True,
    workers: int | None = None,
) -> Results:
    """Brings a project up to date, as `pitwatch run` does. With `direct=False` it runs through Prefect.

    Bad input raises InputError. A stage that fails does not raise: see `summary.failed_stages`.
    """
    outcome = launch_project(Path(folder), Options(as_of, strict, workers=workers), Observer(), direct=direct)
    return load(folder, outcome.manifest.run)
