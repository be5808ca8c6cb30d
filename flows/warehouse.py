"""Adds a portfolio's new runs to a folder of partitioned Parquet, for a data warehouse.

Each file is written whole, and a run's row in `runs` last. So a reader that joins on `runs` sees whole runs
only, and an export that was killed is finished by the next.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pitwatch.flows.portfolio import find_projects
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.tables import SCHEMAS, conformed, typed
from pitwatch.schemas.tables.portfolio import RUNS
from pitwatch.store import parquet
from pitwatch.store.atomic import exclusively, write_whole
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import digest
from pitwatch.store.results import Store

ARROW_TYPES = {"f": pa.float64(), "i": pa.int64(), "b": pa.bool_(), "M": pa.timestamp("us"), "O": pa.string()}


def export_portfolio(root: Path, target: Path) -> Iterator[tuple[str, int, str | None]]:
    """For each project, its path, how many runs were added, and what stopped it."""
    root, scratch = root.resolve(), target / ".tmp"
    folders = find_projects(root)
    with exclusively(target / ".lock", 0, f"Another export is writing to {target}; let it end."):
        shutil.rmtree(scratch, ignore_errors=True)
        for folder in folders:
            project, added, problem = folder.relative_to(root).as_posix(), 0, None
            try:
                store = Store.of(folder)
                for link in store.runs.links():
                    name = f"{_partition(project)}/{link.run}-{link.sha256[:12]}.parquet"
                    if link.number >= store.first_kept() and not (target / "runs" / name).exists():
                        _add_run(store, store.runs.read(link), link.sha256, project, target, name)
                        added += 1
            except (InputError, StoreError) as error:
                problem = str(error)
            yield project, added, problem


def _partition(project: str) -> str:
    """Short, and allowed on any file system."""
    readable = re.sub("[^a-z0-9]+", "-", project.lower())[:40]
    return f"site={readable}-{digest(project.encode(errors='replace'))[:8]}"


def _add_run(store: Store, manifest: Manifest, sha256: str, project: str, target: Path, name: str) -> None:
    def write(table: str, frame: pd.DataFrame, empty: pd.DataFrame) -> None:
        """In today's columns. Those that an earlier release did not write are empty."""
        kinds = {"project": "O", "run": "O"} | {key: each.kind for key, each in empty.dtypes.items()}
        schema = pa.schema([(key, ARROW_TYPES[kind]) for key, kind in kinds.items()])
        frame = frame.assign(
            **dict.fromkeys(kinds.keys() - set(frame)) | {"project": project, "run": manifest.run}
        )
        sink = pa.BufferOutputStream()
        pq.write_table(
            pa.Table.from_pandas(frame, schema, False).replace_schema_metadata(), sink, compression="zstd"
        )
        write_whole(target / table / name, sink.getvalue().to_pybytes(), target / ".tmp")

    for table in SCHEMAS:
        stored = (
            parquet.decode(store.output(manifest, f"{table}.parquet"))
            if table in manifest.tables
            else typed(table)
        )
        # One empty file gives a table its columns.
        if len(stored) or not (target / table).exists():
            write(table, stored, typed(table))
    summary = store.summary(manifest)
    row = {
        "project": project,
        "run": manifest.run,
        "name": manifest.project,
        "sha256": sha256,
        "started": manifest.started.replace(tzinfo=None),
        "as_of": manifest.as_of,
        "status": summary.status if summary else "unknown",
        "failure": manifest.failure,
    }
    write("runs", conformed(RUNS, [row]), conformed(RUNS, ()))
