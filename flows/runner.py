"""Runs each node of the graph: makes its key, looks in the cache, and has it computed if it is not there."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from pitwatch.flows.graph import all_stages, graph_of
from pitwatch.flows.jobs import Job, cache_key
from pitwatch.flows.options import Node, Observer, Options
from pitwatch.flows.results import Attempt, Result
from pitwatch.flows.workers import Workers
from pitwatch.schemas.manifest import StageRecord
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.tables import typed, validated
from pitwatch.store import parquet
from pitwatch.store.cache import Cache, Entry
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import digest, value_digest
from pitwatch.store.snapshot import Snapshot
from pitwatch.tasks.stage import Context, Frames, InputFile, Stage, no_units
from pitwatch.tasks.units import ENTRIES, SharedTable, Unit, entries_of
from pitwatch.wording.text import Text

log = logging.getLogger("pitwatch")
ABSENT = "absent"
NO_TABLE = Text("it is no table, and was not read; any data in it must be saved as CSV, xlsx or AGS")
# A Prefect task costs fifty times a look in the cache, so of many cached units only their stage's task tells.
MOST_CACHED_TASKS = 30


def _unread(reason: str) -> Text:
    """The manifest keeps the reason in English only, so the Chinese message quotes it."""
    return Text.verbatim(reason, Text("It could not be read as it stood ({reason}).", reason=reason).zh)


class Runner:
    def __init__(
        self,
        project: Project,
        snapshot: Snapshot,
        cache: Cache,
        options: Options,
        observer: Observer,
        earlier_alarms: Sequence[ActiveAlarm] = (),
    ) -> None:
        self.project = project.as_of(options.as_of) if options.as_of else project
        self.snapshot, self.cache, self.options, self.observer = snapshot, cache, options, observer
        self._stages = all_stages()
        # Sorted out here, so that no stage's key has to hold today's date for it.
        self._earlier_alarms = tuple(
            alarm
            for alarm in earlier_alarms
            if not project.alarms.is_retired(
                alarm.instrument, (alarm.last_breach or alarm.since).date(), options.as_of or options.today
            )
        )
        self._graph = graph_of(list(self._stages.values()), self.project)
        self._writers = {name: stage for stage in self._stages.values() for name in stage.writes}
        self._results: dict[Node, Result] = {}
        self._kept: dict[Any, Any] = {}
        self._deadline = time.monotonic() + 60 * (options.timeout_minutes or math.inf)
        self._keeping = threading.RLock()

    @contextmanager
    def started(self) -> Iterator["Runner"]:
        cores = min(self.options.cores, max(1, len(self.project.walls) + len(self.project.tunnel_faces)))
        self._workers = Workers(cores, self._progress)
        # While one thread computes on a core, another has the next job ready.
        threads = 2 * cores if cores > 1 else 1
        with (
            threadpool_limits(1),
            self.options.task_runner(threads) as self._run_graph,
            closing(self._workers),
        ):
            yield self

    def run(self, wanted: Callable[[Stage], object]) -> None:
        """Runs those of the wanted stages that have not run yet."""
        due = [node for node in self._graph if node not in self._results and wanted(self._stages[node.stage])]
        for node in due:
            if all(need in self._results for need in self._graph[node]) and (known := self._cached(node)):
                self._results[node] = known
        if len(cached := {node for node in due if node.unit and node in self._results}) <= MOST_CACHED_TASKS:
            cached = set()
        # Units that follow a step across the site are known to be cached only once that step has run.
        first = self._site_steps_before_units(due) if cached else set()
        now = [node for node in due if not first or node in first or node in self._results]
        self._run_graph({node: self._graph[node] for node in now if node not in cached}, self._run)
        if first:
            self.run(wanted)

    def _site_steps_before_units(self, due: list[Node]) -> set[Node]:
        """The unfinished site-wide steps that walls or faces need, and all that those steps depend on."""
        steps = {need for node in due if node.unit for need in self._graph[node] if not need.unit}
        for node in reversed(due):
            if node in steps:
                steps.update(self._graph[node])
        return steps.intersection(due) - self._results.keys()

    def finish(self, name: str, work: Callable[[], StageRecord]) -> StageRecord:
        """Runs a last step, which follows every other and needs no worker."""
        self._workers.close()
        read, records = {need for needs in self._graph.values() for need in needs}, []

        def run(node: Node) -> StageRecord:
            records.append(work())
            self.observer.finished(records[0])
            return records[0]

        self._run_graph({Node(name): [node for node in self._graph if node not in read]}, run)
        return records[0]

    @property
    def results(self) -> list[Result]:
        """The results of whole stages, in the order of the graph and not that in which they ended."""
        return [self._results[Node(name)] for name in self._stages if Node(name) in self._results]

    @property
    def refused(self) -> bool:
        """Whether any stage found inputs that it cannot go on with."""
        return any(result.refused for result in self.results)

    @property
    def stored(self) -> dict[str, str]:
        """Each table's object so far."""
        return {name: stored for result in self.results for name, stored in result.entry.tables.items()}

    def findings(self, results: Iterable[Result] | None = None) -> list[Finding]:
        unread = [Finding(path, _unread(reason)) for path, reason in sorted(self.snapshot.unread.items())]
        unread += (Finding(path, NO_TABLE, "info") for path in sorted(self.snapshot.not_tables))
        found = (
            Finding.from_row(each) for result in results or self.results for each in result.entry.findings
        )
        return list(dict.fromkeys([*unread, *found]))

    def messages(self) -> Frames:
        notes = [note for result in self.results for note in result.entry.notes]
        return {
            "findings": validated("findings", map(Finding.as_row, self.findings())),
            "notes": validated("notes", notes),
        }

    def table(self, name: str) -> pd.DataFrame:
        """Returns a whole table, which is empty if its stage gave nothing."""
        result = self._results.get(Node(self._writers[name].name))
        stored = result.entry.tables.get(name, ABSENT) if result else ABSENT
        return self._once((name, stored), partial(self._read, name, stored)).copy(deep=False)

    def _read(self, name: str, stored: str) -> pd.DataFrame:
        return typed(name) if stored == ABSENT else parquet.decode(self.cache.objects.get(stored))

    def _once(self, key: Any, make: Callable[[], Any]) -> Any:
        with self._keeping:
            if key not in self._kept:
                self._kept[key] = make()
            return self._kept[key]

    def _progress(self, message: str) -> None:
        self._keep_to_time()
        self.observer.progress(message)

    def _keep_to_time(self) -> None:
        """Only walls and faces are slow. What they have finished stays in the cache for the next run."""
        if time.monotonic() > self._deadline:
            raise TimeoutError(f"the project was stopped after {self.options.timeout_minutes:g} minutes")

    def _run(self, node: Node) -> StageRecord:
        self._results[node] = result = self._results.get(node) or self._result(node)
        if not node.unit:
            self.observer.finished(result.record)
        return result.record

    def _cached(self, node: Node) -> Result | None:
        attempt = self._attempt(node)
        entry = None if self._units(node) or self._lost(node) else self.cache.get(attempt.key)
        return attempt.gave(entry, "cached") if entry else None

    def _result(self, node: Node) -> Result:
        attempt, stage = self._attempt(node), self._stages[node.stage]
        if units := self._units(node):
            return self._joined(attempt, stage, units)
        if cause := self._lost(node):
            return attempt.ended("skipped", error=f"it needs {cause}, which failed", cause=cause)
        if entry := self.cache.get(attempt.key):
            return attempt.gave(entry, "cached")
        if stage.per and not node.unit:
            stage = replace(stage, compute=partial(no_units, stage))
        try:
            if node.unit and not stage.is_verdict:
                self._keep_to_time()
            entry, waited = self._workers.run(
                Job(stage, attempt.key, attempt.context(), self.cache), node.unit
            )
        except StoreError:
            raise
        except InputError as error:
            entry = Entry(attempt.key, {}, findings=list(map(Finding.as_row, error.findings)))
            return attempt.ended("failed", entry, "bad input", cause=stage.name, refused=True)
        except Exception as error:
            log.debug("%s failed", node, exc_info=True)
            return attempt.ended("failed", error=f"{type(error).__name__}: {error}"[:500], cause=stage.name)
        return replace(attempt, start=attempt.start + waited).gave(entry, "computed")

    def _units(self, node: Node) -> list[Result]:
        return [self._results[each] for each in self._graph[node] if each.unit and not node.unit]

    def _lost(self, node: Node) -> str | None:
        return next(
            filter(None, (self._source(node, name).cause for name in self._stages[node.stage].reads)), None
        )

    def _joined(self, attempt: Attempt, stage: Stage, units: list[Result]) -> Result:
        """A stage's whole tables, from the units that gave theirs. The others are named."""
        whole = [unit.entry for unit in units if not unit.cause]
        if not (entry := self.cache.get(attempt.key)):
            tables = {
                name: self._stacked([part.tables[name] for part in whole]) for name in stage.writes if whole
            }
            notes = [note for part in whole for note in part.notes]
            entry = Entry(attempt.key, tables, notes=notes, parts=[part.key for part in whole])
            self.cache.put(entry)
        return attempt.joined(entry, units)

    def _stacked(self, parts: list[str]) -> str:
        # Every row names its unit, so parts that are alike are empty.
        if len(distinct := list(dict.fromkeys(parts))) == 1:
            return distinct[0]
        return self.cache.objects.put(parquet.stacked(map(self.cache.objects.get, distinct)))

    def _source(self, node: Node, table: str) -> Result:
        writer = self._writers[table]
        return self._results[
            node._replace(stage=writer.name) if writer.per == node.kind else Node(writer.name)
        ]

    def _attempt(self, node: Node) -> Attempt:
        start, stage = time.perf_counter(), self._stages[node.stage]
        unit = self._unit(node, stage) if node.unit else None
        project, snapshot = unit.project if unit else self.project, self.snapshot
        paths = snapshot.under(stage.sources(project)) if stage.sources else []
        tables = {name: self._input_table(node, unit, name) for name in stage.inputs}
        settings = (*stage.settings, *([ENTRIES[stage.per]] if stage.per else []))
        day = stage.day(self.project, self.options.as_of, self.options.today)
        earlier = self._earlier_alarms if stage.remembers_alarms else ()

        inputs = {f"file:{path}": snapshot.digests[path] for path in paths}
        inputs |= {f"table:{name}": stored for name, (stored, _) in tables.items()}
        for name in settings:
            inputs[f"setting:{name}"] = digest(
                project.model_dump_json(include={name}, exclude_unset=True).encode()
            )
        inputs |= {"day": day.isoformat()} if day else {}
        inputs |= {"earlier_alarms": value_digest([each.model_dump() for each in earlier])} if earlier else {}
        units = [ABSENT if each.cause else each.record.key for each in self._units(node)]
        return Attempt(
            node,
            start,
            inputs,
            cache_key(stage.name, {"inputs": inputs, "units": units}),
            lambda: Context(
                project.limited_to(settings),
                {name: load() for name, (_, load) in tables.items()},
                tuple(
                    InputFile(path, snapshot.digests[path], partial(snapshot.contents.__getitem__, path))
                    for path in paths
                ),
                day,
                absent=frozenset(name for name, (stored, _) in tables.items() if stored == ABSENT),
                earlier_alarms=earlier,
                unit=node.unit or "",
            ),
        )

    def _unit(self, node: Node, stage: Stage) -> Unit:
        def make() -> dict[str, Unit]:
            logs = self.table("boreholes")
            return {
                entry.name: Unit(self.project, entry, logs) for entry in entries_of(self.project, stage.per)
            }

        return self._once(stage.per, make)[node.unit]

    def _input_table(
        self, node: Node, unit: Unit | None, name: str
    ) -> tuple[str, Callable[[], pd.DataFrame]]:
        if name == "findings":
            found = self.findings(
                self._results[each] for each in self._graph[node] if self._stages[each.stage].sources
            )
            return value_digest(list(map(Finding.as_row, found))), lambda: typed(
                name, map(Finding.as_row, found)
            )
        if name == "notes":
            notes = [note for need in self._graph[node] for note in self._results[need].entry.notes]
            own = [
                note
                for note in notes
                if not unit or any(note["subject"] in each for each in unit.names.values())
            ]
            return value_digest(own), partial(typed, name, own)
        stored = self._source(node, name).entry.tables.get(name, ABSENT)
        if not unit:
            return stored, partial(self.table, name)
        if stored == ABSENT or self._writers[name].per == node.kind:
            return stored, partial(self._read, name, stored)
        shared = self._once(("shared", name), lambda: SharedTable(name, self.table(name)))
        return shared.digest(unit), partial(shared.rows, unit)
