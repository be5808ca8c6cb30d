"""A whole run of one project, from its files to a committed manifest."""

import time
from dataclasses import asdict
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from pitwatch.flows import order
from pitwatch.flows.inputs import read_inputs, sources_of
from pitwatch.flows.options import Observer, Options, Outcome, Refused
from pitwatch.flows.runner import Runner, cache_key
from pitwatch.schemas.manifest import REPORT_FILE, SUMMARY_FILE, Manifest, StageRecord
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.summary import ActiveAlarm, Summary
from pitwatch.schemas.tables import SCHEMAS, validated
from pitwatch.store.cache import Entry
from pitwatch.store.results import Store
from pitwatch.store.runs import Link, run_name
from pitwatch.store.software import code_digest, versions
from pitwatch.tasks.report.outputs import write_report
from pitwatch.tasks.stage import Frames


def compute_and_commit(folder: Path, store: Store, options: Options, observer: Observer) -> Outcome:
    """Call it with the store's lock held."""
    started, last, newest = datetime.now(UTC), store.last_run(), store.runs.newest()
    project, snapshot = read_inputs(folder, store)
    runner = Runner(project, snapshot, store.cache, options, observer)
    run_stages(runner)
    draft = _manifest(runner, started, newest)
    errors = _errors(runner)
    if runner.refused or (options.strict and errors):
        raise Refused(errors, _alarms(runner, draft))

    report = observer.stage("report", lambda: _report(runner, draft, store, last))
    for content in snapshot.contents.values():
        store.objects.put(content)
    tables = {**runner.stored, **report.outputs}
    outputs = {f"{name}.parquet" if name in SCHEMAS else name: stored for name, stored in tables.items()}
    manifest = draft.model_copy(update={"stages": [*draft.stages, report], "outputs": outputs})
    store.commit(manifest)
    return Outcome(manifest, Summary.model_validate_json(store.objects.get(outputs[SUMMARY_FILE])), errors)


def run_stages(runner: Runner) -> None:
    """Alarms come before the analyses, and are judged even when those cannot start."""
    # Sums in one thread give the same bits on any number of cores, and these matrices are small.
    with threadpool_limits(1):
        runner.run((*order.INGEST, *order.ALARMS))
        if not runner.refused and not (runner.options.strict and _errors(runner)):
            runner.run(order.ANALYSES)


def check_inputs(folder: Path, observer: Observer) -> list[Finding]:
    """Every finding about the inputs. Leaves the project's folder as it is."""
    project, snapshot = read_inputs(folder)
    with TemporaryDirectory() as scratch:
        runner = Runner(project, snapshot, Store(Path(scratch)).cache, Options(), observer)
        runner.run(order.INGEST)
    crashes = [
        Finding(record.name, f"could not be read ({record.error})")
        for record in runner.records
        if record.status == "failed" and not runner.refused
    ]
    return [*dict.fromkeys(runner.findings), *crashes]


def message_tables(runner: Runner) -> Frames:
    findings = map(asdict, dict.fromkeys(runner.findings))
    return {"findings": validated("findings", findings), "notes": validated("notes", runner.notes)}


def _errors(runner: Runner) -> tuple[Finding, ...]:
    return tuple(dict.fromkeys(finding for finding in runner.findings if finding.severity == "error"))


def _all_tables(runner: Runner) -> Frames:
    return {name: runner.table(name) for name in SCHEMAS} | message_tables(runner)


def _alarms(runner: Runner, draft: Manifest) -> tuple[ActiveAlarm, ...]:
    if runner.table("alarms").empty:
        return ()
    from pitwatch.report.summary import summarise

    return tuple(summarise(runner.project, _all_tables(runner), draft, None).alarms)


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
        depends_on_today=any(
            stage.day(project, options.as_of, options.today) != stage.day(project, options.as_of, date.max)
            for stage in order.STAGES
        ),
        stages=runner.records,
    )


def _report(runner: Runner, draft: Manifest, store: Store, last: Manifest | None) -> StageRecord:
    start = time.perf_counter()
    inputs = {f"file:{path}": stored for path, stored in draft.inputs.items()}
    inputs |= {f"table:{name}": stored for name, stored in runner.stored.items()}
    stages = [(record.key, record.error) for record in draft.stages]
    key = cache_key(
        "report", {"inputs": inputs, "stages": stages, "as_of": draft.as_of, "unread": draft.unread}
    )
    # A report says what changed since the run before, so only that run's own report can serve again.
    repeated = last is not None and last.stages[-1].key == key and not last.failed
    cached = store.cache.get(key) if repeated else None
    if cached:
        outputs, error = cached.tables, None
    else:
        tables = _all_tables(runner)
        report = write_report(runner.project, tables, draft, store.summary(last))
        outputs, error = runner.put({name: tables[name] for name in ("findings", "notes")}), report.error
        outputs[SUMMARY_FILE] = store.objects.put(report.summary.model_dump_json(indent=1).encode())
        outputs[REPORT_FILE] = store.objects.put(report.page.encode())
        store.cache.put(Entry(key, outputs, findings=[asdict(finding) for finding in _errors(runner)]))
    return StageRecord(
        name="report",
        key=key,
        status="failed" if error else "cached" if cached else "computed",
        seconds=round(time.perf_counter() - start, 3),
        inputs=inputs,
        outputs=outputs,
        error=error,
    )
