"""What each stage, or costly part of a stage, gave for a key."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pitwatch.store.atomic import write_whole
from pitwatch.store.errors import Damaged
from pitwatch.store.hashing import digest, read_sealed, sealed
from pitwatch.store.objects import Objects


@dataclass(frozen=True)
class Entry:
    key: str
    tables: dict[str, str]
    """Stored objects by table name."""
    skipped: bool = False
    findings: list[dict[str, Any]] = field(default_factory=list)
    notes: list[dict[str, Any]] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    """Keys of the partial results that it used, which pruning must keep with it."""


@dataclass(frozen=True)
class Cache:
    folder: Path
    objects: Objects

    def get(self, key: str) -> Entry | None:
        """None unless the entry and all its tables are whole."""
        try:
            entry = self.read(key)
        except Damaged:
            return None
        return entry if all(map(self.objects.intact, entry.tables.values())) else None

    def read(self, key: str) -> Entry:
        record = read_sealed(self.path(key))
        if record.get("key") != key:
            raise Damaged(f"{self.path(key).name} belongs to another key")
        return Entry(**record)

    def put(self, entry: Entry) -> None:
        write_whole(self.path(entry.key), sealed(asdict(entry)), self.objects.scratch)

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.json"

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(path.stem for path in self.folder.glob("[!.]*.json")))


@dataclass(frozen=True)
class _ObjectsInMemory(Objects):
    added: dict[str, bytes] = field(default_factory=dict)

    def put(self, content: bytes) -> str:
        self.added[name := digest(content)] = content
        return name

    def get(self, name: str) -> bytes:
        return self.added[name] if name in self.added else super().get(name)

    def intact(self, name: str) -> bool:
        return name in self.added or super().intact(name)


@dataclass(frozen=True)
class _CacheInMemory(Cache):
    added: dict[str, Entry] = field(default_factory=dict)

    def read(self, key: str) -> Entry:
        return self.added.get(key) or super().read(key)

    def put(self, entry: Entry) -> None:
        self.added[entry.key] = entry


def in_memory_over(cache: Cache) -> Cache:
    """Reads what that cache has, and writes nothing to the disk."""
    return _CacheInMemory(cache.folder, _ObjectsInMemory(cache.objects.folder, cache.objects.scratch))
