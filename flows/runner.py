"""Runs one stage after another: makes its key, looks in the cache, computes, and stores."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from pitwatch.flows.options import Observer, Options
from pitwatch.schemas.manifest import StageRecord, Status
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed, validated
from pitwatch.store import parquet
from pitwatch.store.cache import Cache, Entry
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import digest, value_digest
from pitwatch.store.snapshot import Snapshot
from pitwatch.store.software import code_digest, versions
from pitwatch.tasks.stage import Context, Frames, InputFile, Skipped, Stage

log = logging.getLogger("pitwatch")


def cache_key(name: str, inputs: Mapping[str, Any]) -> str:
    return value_digest([name, code_digest(), versions(), inputs])


class Runner:
    def __init__(
        self, project: Project, snapshot: Snapshot, cache: Cache, options: Options, observer: Observer
    ) -> None:
        self.project = project.as_of(options.as_of) if options.as_of else project
        self.snapshot, self.cache, self.options, self.observer = snapshot, cache, options, observer
        self.records: list[StageRecord] = []
        self.findings = [Finding(path, reason) for path, reason in sorted(snapshot.unread.items())]
        self.notes: list[dict[str, Any]] = []
        self.refused = False
        """Whether any stage found inputs that it cannot go on with."""
        self.stored: dict[str, str] = {}
        """Each table's object so far."""
        self._frames: Frames = {}
        self._lost: dict[str, str] = {}

    def run(self, stages: Iterable[Stage]) -> None:
        for stage in stages:
            self.records.append(self.observer.stage(stage.name, partial(self._run, stage)))

    def table(self, name: str) -> pd.DataFrame:
        """Empty if its stage gave nothing."""
        if name not in self.stored:
            return typed(name)
        if name not in self._frames:
            self._frames[name] = parquet.decode(self.cache.objects.get(self.stored[name]))
        return self._frames[name].copy(deep=False)

    def put(self, frames: Mapping[str, pd.DataFrame]) -> dict[str, str]:
        return {name: self.cache.objects.put(parquet.encode(frame)) for name, frame in frames.items()}

    def _run(self, stage: Stage) -> StageRecord:
        start, inputs = time.perf_counter(), self._inputs(stage)
        key = cache_key(stage.name, inputs)

        def record(status: Status, **more: Any) -> StageRecord:
            seconds = round(time.perf_counter() - start, 3)
            return StageRecord(
                name=stage.name, key=key, status=status, seconds=seconds, inputs=inputs, **more
            )

        if cause := next((self._lost[name] for name in stage.reads if name in self._lost), None):
            self._lost |= dict.fromkeys(stage.writes, cause)
            return record("skipped", error=f"it needs {cause}, which failed")
        cached = self.cache.get(key)
        try:
            entry = cached or self._compute(stage, key)
        except StoreError:
            raise
        except Exception as error:
            self._lost |= dict.fromkeys(stage.writes, stage.name)
            if isinstance(error, InputError):
                self.refused = True
                self.findings += error.findings
                return record("failed", error="bad input")
            log.debug("Stage %s failed", stage.name, exc_info=True)
            return record("failed", error=f"{type(error).__name__}: {error}"[:500])
        self.stored |= entry.tables
        self.findings += [Finding(**finding) for finding in entry.findings]
        self.notes += entry.notes
        return record(
            "skipped" if entry.skipped else "cached" if cached else "computed", outputs=entry.tables
        )

    def _inputs(self, stage: Stage) -> dict[str, str]:
        inputs = {
            f"file:{path}": self.snapshot.digests[path]
            for path in self.snapshot.under(stage.sources(self.project))
        }
        for name in (*stage.reads, *stage.may_read):
            inputs[f"table:{name}"] = self.stored.get(name, "absent")
        for name in stage.settings:
            given = self.project.model_dump_json(include={name}, exclude_unset=True)
            inputs[f"setting:{name}"] = digest(given.encode())
        if day := stage.day(self.project, self.options.as_of, self.options.today):
            inputs["day"] = day.isoformat()
        return inputs

    def _compute(self, stage: Stage, key: str) -> Entry:
        memo, snapshot = _Memo(self), self.snapshot
        context = Context(
            self.project.limited_to(stage.settings),
            {name: self.table(name) for name in (*stage.reads, *stage.may_read)},
            files=tuple(
                InputFile(path, snapshot.digests[path], partial(snapshot.contents.__getitem__, path))
                for path in snapshot.under(stage.sources(self.project))
            ),
            day=stage.day(self.project, self.options.as_of, self.options.today),
            memo=memo,
            progress=self.observer.progress,
        )
        skipped = False
        try:
            rows = stage.compute(context)
        except Skipped as reason:
            rows, skipped = {}, True
            context.note("skipped", "", reason.remedy)
        except InputError as error:
            raise InputError([*error.findings, *context.findings]) from None
        if undeclared := sorted(rows.keys() - set(stage.writes)):
            raise KeyError(f"it wrote {undeclared}, which `writes` does not list")
        frames = {name: validated(name, rows.get(name, ())) for name in stage.writes}
        notes = [
            {"step": stage.name, "kind": kind, "subject": subject, "message": text.en, "message_zh": text.zh}
            for kind, subject, text in context.notes
        ]
        findings = [
            asdict(finding) | {"row": int(finding.row) if finding.row else None}
            for finding in context.findings
        ]
        entry = Entry(key, self.put(frames), skipped, findings, notes, sorted(memo.keys))
        self.cache.put(entry)
        self._frames |= frames
        return entry


class _Memo:
    """A stage's `memo`, which remembers the keys that it served."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self.keys: set[str] = set()

    def __call__(self, name: str, inputs: Mapping[str, Any], compute: Callable[[], Frames]) -> Frames:
        cache, key = self._runner.cache, cache_key(f"part:{name}", inputs)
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
            cache.put(Entry(key, self._runner.put(frames), parts=sorted(inner)))
        except StoreError:
            # Raised here, a full disk could pass for a fault in a user's file. The commit reports it.
            log.debug("Could not keep %s", name, exc_info=True)
        return frames
