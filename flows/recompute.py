"""Rebuilds a past run from its stored inputs, with no cache, and compares the tables."""

from pathlib import Path
from tempfile import TemporaryDirectory

from pitwatch.flows.jobs import put_tables
from pitwatch.flows.options import Observer, Options
from pitwatch.flows.pipeline import run_stages
from pitwatch.flows.runner import Runner
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.store import parquet
from pitwatch.store.differences import table_difference
from pitwatch.store.results import Store
from pitwatch.store.snapshot import Snapshot

# The tunnel's check solve stays where the first run put it, so that later runs cost no solve.
DEPEND_ON_HISTORY = ("face_checks",)


def recompute(store: Store, manifest: Manifest, observer: Observer) -> dict[str, str]:
    """How each table that does not come out the same differs."""
    snapshot = Snapshot(unread=dict(manifest.unread), not_tables=set(manifest.not_tables))
    for path, stored in manifest.inputs.items():
        snapshot.add(path, store.objects.get(stored))
    project = parse_project(snapshot.contents[PROJECT_FILE])
    differences = {}
    with TemporaryDirectory() as scratch:
        options = Options(manifest.as_of, today=manifest.today)
        cache = Store(Path(scratch)).cache
        with Runner(
            project, snapshot, cache, options, observer, _earlier_alarms(store, manifest)
        ).started() as runner:
            run_stages(runner)
        rebuilt = runner.stored | put_tables(cache, runner.messages())
        for name, stored in manifest.tables.items():
            if name not in rebuilt:
                differences[name] = "was not rebuilt"
            elif rebuilt[name] != stored and name not in DEPEND_ON_HISTORY:
                then = parquet.decode(store.objects.get(stored))
                now = parquet.decode(runner.cache.objects.get(rebuilt[name]))
                # A later release may add columns; the run's own must still agree.
                if difference := table_difference(then, now[now.columns.intersection(then.columns)]):
                    differences[name] = difference
    return differences


def _earlier_alarms(store: Store, manifest: Manifest) -> list[ActiveAlarm]:
    """If the run before was pruned, the run's own alarms stand in: they hold all that it carried over."""
    before = store.last_live_run(int(manifest.run))
    summary = (store.summary(before) or store.summary(manifest)) if before else None
    return summary.alarms if summary else []
