"""Checks every hash in a store. Changes nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pitwatch.schemas.manifest import MANIFEST_FILE, Manifest
from pitwatch.store.errors import Damaged
from pitwatch.store.hashing import file_digest, read_sealed
from pitwatch.store.results import Store
from pitwatch.store.runs import Link, run_name
from pitwatch.store.snapshot import is_incidental


@dataclass(frozen=True)
class Damage:
    path: Path
    problem: str


def find_damage(store: Store) -> list[Damage]:
    manifests: dict[Link, Manifest] = {}
    damage = list(_records(store))
    for link in store.runs.links():
        try:
            manifests[link] = store.runs.read(link)
        except Damaged as error:
            damage.append(Damage(store.runs.path(link), str(error)))
    return [*damage, *_chain(store, manifests), *_objects(store, manifests), *_latest(store, manifests)]


def _records(store: Store) -> Iterator[Damage]:
    if (store.format_file.exists() or store.runs.links()) and not store.format_is_whole():
        yield Damage(store.format_file, "is missing or changed")
    for path in (store.pruned_file, store.notified_file):
        try:
            if path.exists():
                read_sealed(path)
        except Damaged:
            yield Damage(path, "does not match its hash")
    for key in store.cache:
        try:
            store.cache.read(key)
        except Damaged:
            yield Damage(store.cache.path(key), "does not match its hash")


def _chain(store: Store, manifests: dict[Link, Manifest]) -> Iterator[Damage]:
    links = store.runs.links()
    for before, link in zip([None, *links], links, strict=False):
        expected = before.number + 1 if before else 1
        if link.number > expected:
            yield Damage(store.runs.folder, f"the manifest of run {run_name(expected)} is missing")
        elif link in manifests and manifests[link].previous != (before.sha256 if before else None):
            yield Damage(store.runs.path(link), "does not follow the manifest before it, which was replaced")


def _objects(store: Store, manifests: dict[Link, Manifest]) -> Iterator[Damage]:
    try:
        first_kept = store.first_kept()
    except Damaged:
        first_kept = 0
    needed = {
        stored: f"{name} of run {link.run}"
        for link, manifest in manifests.items()
        if link.number >= first_kept
        for name, stored in (*manifest.inputs.items(), *manifest.outputs.items())
    }
    present = set(store.objects)
    for stored in sorted(present | needed.keys()):
        role = f" ({needed[stored]})" if stored in needed else ""
        if stored not in present:
            yield Damage(store.objects.folder, f"{stored[:12]}{role} is missing")
        elif not (store.objects.intact(stored) and _unpacks(store, stored)):
            yield Damage(store.objects.find(stored), f"does not match its hash{role}")


def _unpacks(store: Store, stored: str) -> bool:
    try:
        store.objects.get(stored)
    except Damaged:
        return False
    return True


def _latest(store: Store, manifests: dict[Link, Manifest]) -> Iterator[Damage]:
    links = store.runs.links()
    if store.commit_is_pending():
        # A run was stopped between its record and its swap, so `latest` is still the run before.
        if not store.latest.exists():
            return
        links = links[:-1]
    if not links:
        if store.latest.exists():
            yield Damage(store.latest, "belongs to no recorded run")
        return
    link = links[-1]
    expected = {MANIFEST_FILE: link.sha256, **(manifests[link].outputs if link in manifests else {})}
    for name, stored in expected.items():
        if (found := file_digest(store.latest / name)) != stored:
            problem = f"is not what run {link.run} wrote" if found else "is missing"
            yield Damage(store.latest / name, problem)
    for path in sorted(store.latest.glob("*")) if link in manifests else ():
        if path.name not in expected and not is_incidental(path.name):
            yield Damage(path, f"is no part of run {link.run}")
