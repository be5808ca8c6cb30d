"""A project's `results` folder: its parts, its lock, and the commit of a run."""

import json
import math
import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from pitwatch.schemas.manifest import MANIFEST_FILE, STORE_FORMAT, SUMMARY_FILE, Manifest
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.summary import Summary
from pitwatch.store.atomic import exclusively, replace_folder, write_durably, write_whole, writing
from pitwatch.store.cache import Cache
from pitwatch.store.errors import Damaged, StoreError
from pitwatch.store.hashing import file_digest, read_sealed, sealed
from pitwatch.store.objects import Objects
from pitwatch.store.runs import Runs, manifest_bytes

RESULTS_FOLDER = "results"
FORMAT_RECORD = json.dumps({"format": STORE_FORMAT}).encode()
LOCK_WAIT_SECONDS = 1800


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.latest = folder / "latest"
        self.pending = folder / "next"
        self.scratch = folder / "tmp"
        self.format_file = folder / "store.json"
        self.pruned_file = folder / "pruned.json"
        self.notified_file = folder / "notified.json"
        self.objects = Objects(folder / "objects", self.scratch)
        self.cache = Cache(folder / "cache", self.objects)
        self.runs = Runs(folder / "runs", self.scratch)

    @classmethod
    def of(cls, project_folder: Path) -> "Store":
        """Refuses a store that a newer pitwatch wrote."""
        store = cls(project_folder / RESULTS_FOLDER)
        for path in (store.format_file, store.latest / MANIFEST_FILE):
            if (found := _format_of(path)) > STORE_FORMAT:
                message = (
                    f"these results have format {found}, newer than the {STORE_FORMAT} that this pitwatch "
                    "reads; upgrade pitwatch, or move the results folder away"
                )
                raise InputError.about(path.relative_to(project_folder).as_posix(), message)
        return store

    def locked(
        self, waiting: Callable[[str], None] = lambda message: None, seconds: float = LOCK_WAIT_SECONDS
    ) -> AbstractContextManager[None]:
        refusal = f"Another run still holds {self.folder}; let it end, or stop it."
        return exclusively(
            self.folder / ".lock",
            seconds,
            refusal,
            lambda: waiting("Waiting for another run of this project"),
        )

    def recover(self) -> None:
        """Finishes or clears what an interrupted run left. Call it with the lock held, before writing."""
        if self.commit_is_pending():
            # A file that is still held open must not stop this run, whose own commit names it.
            with suppress(StoreError):
                replace_folder(self.pending, self.latest, self.scratch)
        for leftover in (self.pending, self.scratch):
            shutil.rmtree(leftover, ignore_errors=True)
        if not self.format_is_whole():
            write_whole(self.format_file, FORMAT_RECORD, self.scratch)

    def format_is_whole(self) -> bool:
        return self.format_file.is_file() and self.format_file.read_bytes() == FORMAT_RECORD

    def commit_is_pending(self) -> bool:
        newest = self.runs.newest()
        return newest is not None and file_digest(self.pending / MANIFEST_FILE) == newest.sha256

    def commit(self, manifest: Manifest) -> None:
        """Lays the new `latest` out beside the old, records the run, and only then swaps them."""
        content = manifest_bytes(manifest)
        try:
            with writing(self.pending):
                self.pending.mkdir()
                for name, stored in manifest.outputs.items():
                    write_durably(self.pending / name, self.objects.get(stored))
                write_durably(self.pending / MANIFEST_FILE, content)
            self.runs.add(int(manifest.run), content)
        except StoreError:
            shutil.rmtree(self.pending, ignore_errors=True)
            raise
        replace_folder(self.pending, self.latest, self.scratch)

    def last_run(self) -> Manifest | None:
        """None if there is none, or if its manifest is damaged."""
        newest = self.runs.newest()
        try:
            return self.runs.read(newest) if newest else None
        except Damaged:
            return None

    def last_live_run(self, before: float = math.inf) -> Manifest | None:
        """The last run that was made without `--as-of`. Its alarms are the ones that still stand."""
        for link in reversed(self.runs.links()):
            with suppress(Damaged):
                if link.number < before and not (manifest := self.runs.read(link)).as_of:
                    return manifest
        return None

    def find_run(self, run: str | int | None = None) -> Manifest:
        """A run by its number; the newest by default."""
        links = self.runs.links()
        if not links:
            raise InputError.about(self.folder, "holds no runs; use `pitwatch run` first")
        wanted = links[-1].run if run is None else str(run)
        for link in links:
            if link.run.lstrip("0") == wanted.lstrip("0"):
                return self.runs.read(link)
        message = f"has no run {run}; `pitwatch history` lists them ({links[0].number} to {links[-1].number})"
        raise InputError.about(self.folder, message)

    def output(self, manifest: Manifest, name: str) -> bytes:
        self.require_kept(manifest)
        try:
            return self.objects.get(manifest.outputs[name])
        except Damaged as error:
            raise Damaged(f"{name} of run {manifest.run}: {error}; `pitwatch verify` says more") from error

    def require_kept(self, manifest: Manifest) -> None:
        if int(manifest.run) < self.first_kept():
            raise InputError.about(self.folder, f"run {manifest.run} was pruned; only its manifest is left")

    def summary(self, manifest: Manifest | None) -> Summary | None:
        """None if it was pruned or is damaged."""
        if manifest is None:
            return None
        try:
            return Summary.model_validate_json(self.objects.get(manifest.outputs[SUMMARY_FILE]))
        except Damaged:
            return None

    def first_kept(self) -> int:
        """Runs before this one have been pruned to their manifests."""
        return read_sealed(self.pruned_file)["first_kept"] if self.pruned_file.exists() else 0

    def keep_from(self, number: int) -> None:
        write_whole(self.pruned_file, sealed({"first_kept": number}), self.scratch)


def _format_of(path: Path) -> int:
    try:
        return int(json.loads(path.read_bytes())["format"])
    except (OSError, ValueError, KeyError, TypeError):
        return 0
