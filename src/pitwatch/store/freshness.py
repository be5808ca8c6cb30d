"""Whether the last run still stands. Quick: it imports neither pandas nor Prefect."""

from datetime import date
from pathlib import Path

from pitwatch.schemas.manifest import MANIFEST_FILE, Manifest
from pitwatch.store.errors import Damaged
from pitwatch.store.hashing import file_digest
from pitwatch.store.results import Store
from pitwatch.store.snapshot import is_no_table, list_files
from pitwatch.store.software import code_digest, versions


def standing_run(folder: Path, store: Store, as_of: date | None, today: date) -> Manifest | None:
    """The last run, if a new one would give the same results and everything that it stored is whole."""
    last, newest = store.last_run(), store.runs.newest()
    if not last or not newest or last.failed or last.unread:
        return None
    if (last.code, last.versions, last.as_of) != (code_digest(), versions(), as_of):
        return None
    if last.depends_on_today and last.today != today:
        return None
    files = list_files(folder, last.sources)
    if files.keys() != {*last.inputs, *last.not_tables}:
        return None
    files = {name: path for name, path in files.items() if name in last.inputs or not is_no_table(path)}
    if any(not path.is_file() or file_digest(path) != last.inputs.get(name) for name, path in files.items()):
        return None
    published = {**last.outputs, MANIFEST_FILE: newest.sha256}
    if any(file_digest(store.latest / name) != stored for name, stored in published.items()):
        return None
    try:
        for stage in last.stages:
            store.cache.read(stage.key)
    except Damaged:
        return None
    return last if all(map(store.objects.intact, last.digests)) else None
