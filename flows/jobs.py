"""Computes one stage, or one unit of it, and stores what it gave. It may be in another process."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pitwatch.schemas.messages import InputError
from pitwatch.schemas.tables import validated
from pitwatch.store import parquet
from pitwatch.store.cache import Cache, Entry
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import value_digest
from pitwatch.store.software import code_digest, versions
from pitwatch.tasks.stage import Context, Frames, Skipped, Stage
from pitwatch.wording.notes import Note

log = logging.getLogger("pitwatch")


def cache_key(name: str, inputs: Mapping[str, Any]) -> str:
    return value_digest([name, code_digest(), versions(), inputs])


def put_tables(cache: Cache, frames: Frames) -> dict[str, str]:
    return {name: cache.objects.put(parquet.encode(frame)) for name, frame in frames.items()}


@dataclass(frozen=True)
class Job:
    stage: Stage
    key: str
    context: Context
    cache: Cache

    def __call__(self, progress: Callable[[str], None]) -> Entry:
        stage, memo, skipped = self.stage, KeptParts(self.cache), False
        context = replace(self.context, memo=memo, progress=progress)
        try:
            rows = stage.compute(context)
        except Skipped as reason:
            rows, skipped = {}, True
            context.add([Note("skipped", reason.remedy, subject="")])
        except InputError as error:
            raise InputError([*error.findings, *context.findings]) from None
        if undeclared := sorted(rows.keys() - set(stage.writes)):
            raise KeyError(f"it wrote {undeclared}, which `writes` does not list")
        frames = {name: validated(name, rows.get(name, ())) for name in stage.writes}
        notes = context.note_rows(stage.name)
        findings = [each.as_row() for each in context.findings]
        entry = Entry(self.key, put_tables(self.cache, frames), skipped, findings, notes, sorted(memo.keys))
        self.cache.put(entry)
        return entry


class KeptParts:
    """A stage's `memo`, which remembers the keys that it served."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self.keys: set[str] = set()

    def __call__(self, name: str, inputs: Mapping[str, Any], compute: Callable[[], Frames]) -> Frames:
        cache, key = self._cache, cache_key(f"part:{name}", inputs)
        self.keys.add(key)
        if entry := cache.get(key):
            self.keys.update(entry.parts)
            return {name: parquet.decode(cache.objects.get(stored)) for name, stored in entry.tables.items()}
        outer, self.keys = self.keys, set()
        try:
            frames = compute()
        finally:
            inner, self.keys = self.keys, outer | self.keys
        try:
            cache.put(Entry(key, put_tables(cache, frames), parts=sorted(inner)))
        except StoreError:
            # Raised here, a full disk could be mistaken for a fault in a user's file. The commit reports it.
            log.debug("Could not keep %s", name, exc_info=True)
        return frames
