"""A whole run of one project, from its files to a committed manifest."""

import time
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from pitwatch.flows.graph import all_stages
from pitwatch.flows.inputs import read_inputs, sources_of
from pitwatch.flows.jobs import KeptParts, cache_key, put_tables
from pitwatch.flows.options import Observer, Options, Outcome, Refused
from pitwatch.flows.runner import Runner
from pitwatch.schemas.manifest import REPORT_FILE, SUMMARY_FILE, Manifest, StageRecord
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.summary import ActiveAlarm, Summary
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.schemas.tables.records import records_of
from pitwatch.store.cache import Entry
from pitwatch.store.results import Store
from pitwatch.store.runs import Link, run_name
from pitwatch.store.software import code_digest, versions
from pitwatch.tasks.report.outputs import write_report
from pitwatch.wording.text import Text


def compute_and_commit(folder: Path, store: Store, options: Options, observer: Observer) -> Outcome:
    """Call it with the store's lock held."""
    started, last, newest = datetime.now(UTC), store.last_run(), store.runs.newest()
    project, snapshot = read_inputs(folder, store)
    before = store.summary(store.last_live_run())
    with Runner(
        project, snapshot, store.cache, options, observer, before.alarms if before else ()
    ).started() as runner:
        run_stages(runner)
        draft, errors = _manifest(runner, started, newest), _errors(runner)
        if runner.refused or (options.strict and errors):
            raise Refused(errors, tuple(records_of(ActiveAlarm, runner.table("active_alarms"))))
        report = runner.finish("report", lambda: _report(runner, draft, store, last))
    for content in snapshot.contents.values():
        store.objects.put(content)
    tables = {**runner.stored, **report.outputs}
    outputs = {f"{name}.parquet" if name in SCHEMAS else name: stored for name, stored in tables.items()}
    manifest = draft.model_copy(update={"stages": [*draft.stages, report], "outputs": outputs})
    store.commit(manifest)
    return Outcome(manifest, Summary.model_validate_json(store.objects.get(outputs[SUMMARY_FILE])), errors)


def run_stages(runner: Runner) -> None:
    """Alarms come before the analyses, and are judged even when those cannot start."""
    runner.run(lambda stage: stage.is_early)
    if not runner.refused and not (runner.options.strict and _errors(runner)):
        runner.run(lambda stage: True)


def check_inputs(folder: Path, observer: Observer) -> tuple[list[Finding], pd.DataFrame]:
    """Every finding about the inputs, and `files_read`. Leaves the project's folder as it is."""
    project, snapshot = read_inputs(folder)
    with (
        TemporaryDirectory() as scratch,
        Runner(
            project, snapshot, Store(Path(scratch)).cache, Options(workers=1), observer
        ).started() as runner,
    ):
        runner.run(lambda stage: stage.sources)
        uses = runner.table("files_read")
    crashes = [
        Finding(result.record.name, Text("could not be read ({error})", error=result.record.error))
        for result in runner.results
        if result.record.status == "failed" and not runner.refused
    ]
    return [*runner.findings(), *crashes], uses


def _errors(runner: Runner) -> tuple[Finding, ...]:
    return tuple(finding for finding in runner.findings() if finding.severity == "error")


def _manifest(runner: Runner, started: datetime, newest: Link | None) -> Manifest:
    project, options = runner.project, runner.options
    return Manifest(
        run=run_name(newest.number + 1 if newest else 1),
        previous=newest.sha256 if newest else None,
        started=started,
        project=project.name,
        as_of=options.as_of,
        today=options.today,
        seed=project.seed,
        code=code_digest(),
        versions=versions(),
        inputs=dict(sorted(runner.snapshot.digests.items())),
        sources=sources_of(project),
        unread=runner.snapshot.unread,
        not_tables=sorted(runner.snapshot.not_tables),
        # Only readings can go stale.
        depends_on_today=any(path.startswith("monitoring/") for path in runner.snapshot.digests)
        and any(
            stage.day(project, options.as_of, options.today) != stage.day(project, options.as_of, date.max)
            for stage in all_stages().values()
        ),
        stages=[result.record for result in runner.results],
    )


def _report(runner: Runner, draft: Manifest, store: Store, last: Manifest | None) -> StageRecord:
    start = time.perf_counter()
    inputs = {f"file:{path}": stored for path, stored in draft.inputs.items()}
    inputs |= {f"table:{name}": stored for name, stored in runner.stored.items()}
    stages = [(record.key, record.error) for record in draft.stages]
    key = cache_key(
        "report",
        {
            "inputs": inputs,
            "stages": stages,
            "as_of": draft.as_of,
            "unread": [draft.unread, draft.not_tables],
        },
    )
    # A report says what changed since the run before, so only that run's own report can serve again.
    repeated = last is not None and last.stages[-1].key == key and not last.failed
    cached = store.cache.get(key) if repeated else None
    if cached:
        outputs, error = cached.tables, None
    else:
        messages = runner.messages()
        tables = {name: runner.table(name) for name in SCHEMAS if name not in messages} | messages
        memo = KeptParts(store.cache)
        report = write_report(runner.project, tables, draft, store.summary(last), memo)
        outputs, error = put_tables(store.cache, messages), report.error
        outputs[SUMMARY_FILE] = store.objects.put(report.summary.model_dump_json(indent=1).encode())
        outputs[REPORT_FILE] = store.objects.put(report.page.encode())
        store.cache.put(
            Entry(key, outputs, findings=list(map(Finding.as_row, _errors(runner))), parts=sorted(memo.keys))
        )
    return StageRecord(
        name="report",
        key=key,
        status="failed" if error else "cached" if cached else "computed",
        seconds=round(time.perf_counter() - start, 3),
        inputs=inputs,
        outputs=outputs,
        error=error,
    )
