"""Frees the space of old runs. Their manifests stay, so the chain stays whole."""

from pathlib import Path

from pitwatch.store.atomic import writing
from pitwatch.store.errors import Damaged
from pitwatch.store.results import Store


def prune(store: Store, keep: int | None, *, dry_run: bool = False) -> tuple[int, int]:
    """Removes what the newest `keep` runs do not need, and returns the count of files and bytes.

    Call it with the lock held. A kept run whose manifest is damaged stops it, since its needs are unknown.
    """
    links = [link for link in store.runs.links() if link.number >= store.first_kept()]
    kept = links[-keep:] if keep else links
    objects: set[str] = set()
    keys: set[str] = set()
    for link in kept:
        manifest = store.runs.read(link)
        objects |= manifest.digests
        keys |= {stage.key for stage in manifest.stages}
    keys, cached = _with_parts(store, keys)
    unneeded: list[Path] = [
        *(store.cache.path(key) for key in store.cache if key not in keys),
        *(store.objects.find(name) for name in store.objects if name not in objects and name not in cached),
    ]
    size = sum(path.stat().st_size for path in unneeded)
    if not dry_run:
        if len(kept) < len(links):
            store.keep_from(kept[0].number)
        for path in unneeded:
            with writing(path):
                path.unlink()
    return len(unneeded), size


def _with_parts(store: Store, keys: set[str]) -> tuple[set[str], set[str]]:
    """The readable entries among the keys and their partial results, and the objects that those name."""
    kept: set[str] = set()
    objects: set[str] = set()
    waiting = set(keys)
    while waiting:
        try:
            entry = store.cache.read(waiting.pop())
        except Damaged:
            continue
        kept.add(entry.key)
        objects |= set(entry.tables.values())
        waiting |= set(entry.parts) - kept
    return kept, objects
