"""The commands that read the store: history, diff, explain, verify, prune and export."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pitwatch.cli.arguments import Count, Folder
from pitwatch.cli.console import Progress, complain, say, say_columns
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store import lineage
from pitwatch.store.errors import Damaged, StoreError
from pitwatch.store.prune import prune as prune_store
from pitwatch.store.results import RESULTS_FOLDER, Store
from pitwatch.store.software import code_digest, versions
from pitwatch.store.verify import find_damage


def history(folder: Folder, /) -> int:
    """List a project's runs, oldest first.

    Parameters
    ----------
    folder
        The project's folder.
    """
    store = _store(folder)
    rows: list[tuple[object, ...]] = [("run", "started (UTC)", "as of", "grade", "alarms", "stages")]
    first_kept = store.first_kept()
    for link in store.runs.links():
        try:
            manifest = store.runs.read(link)
        except Damaged:
            rows.append((link.run, "", "", "", "", "its manifest is damaged"))
            continue
        summary = store.summary(manifest)
        stages = ", ".join(
            f"{n} {status}" for status, n in Counter(s.status for s in manifest.stages).items()
        )
        grade, alarms = (summary.grade or "-", len(summary.alarms)) if summary else ("?", "?")
        pruned = " (pruned)" if link.number < first_kept else ""
        rows.append(
            (
                link.run,
                f"{manifest.started:%Y-%m-%d %H:%M:%S}",
                manifest.as_of or "",
                grade,
                alarms,
                stages + pruned,
            )
        )
    say_columns(rows) if len(rows) > 1 else say("No runs yet.")
    return 0


def diff(folder: Folder, before: str | None = None, after: str | None = None, /) -> int:
    """Say which inputs and results changed between two runs.

    Parameters
    ----------
    folder
        The project's folder.
    before
        A run's number. Default: the run before the latest.
    after
        Another. Default: the latest.
    """
    store = _store(folder)
    new = store.find_run(after)
    if before is None and int(new.run) == 1:
        say("There is only one run, so nothing to compare it with.")
        return 0
    old = store.find_run(before or int(new.run) - 1)
    say(f"From run {old.run} to run {new.run}")
    for title, lines in (
        ("Inputs", _input_changes(store, old, new)),
        ("Software", _software_changes(old, new.code, new.versions)),
        ("Results", _result_changes(store, old, new)),
    ):
        say("\n  ".join([f"\n{title}", *(list(lines) or ["no change"])]))
    return 0


def _input_changes(store: Store, old: Manifest, new: Manifest) -> Iterator[str]:
    from pitwatch.store.differences import changed_names, changed_settings

    if old.as_of != new.as_of:
        yield f"--as-of: {old.as_of or 'unset'} -> {new.as_of or 'unset'}"
    if new.depends_on_today and old.today != new.today:
        yield f"today: {old.today} -> {new.today}"
    for path, how in changed_names(old.inputs, new.inputs):
        yield f"{how:<8}{path}"
        if path == PROJECT_FILE:
            with suppress(Damaged):
                yield from (f"  {line}" for line in changed_settings(_keys(store, old), _keys(store, new)))


def _software_changes(old: Manifest, code: str, libraries: dict[str, str]) -> Iterator[str]:
    if old.code != code:
        yield f"pitwatch's code: {old.code[:12]} -> {code[:12]}"
    for name, version in libraries.items():
        if old.versions.get(name) != version:
            yield f"{name}: {old.versions.get(name)} -> {version}"


def _result_changes(store: Store, old: Manifest, new: Manifest) -> Iterator[str]:
    from pitwatch.store.differences import changed_names, stored_table_difference

    then, now = store.summary(old), store.summary(new)
    if then and now and (then.grade, len(then.alarms)) != (now.grade, len(now.alarms)):
        yield f"grade: {then.grade} -> {now.grade}; active alarms: {len(then.alarms)} -> {len(now.alarms)}"
    for name, how in changed_names(old.tables, new.tables):
        detail = ""
        if how == "changed":
            with suppress(Damaged):
                found = stored_table_difference(store.objects, old.tables[name], new.tables[name])
                detail = f": {found or 'in rounding only'}"
        yield f"{how:<8}{name}{detail}"


def explain(folder: Folder, table: str = "risk", /, *, run: str | None = None) -> int:
    """Trace a table back through its stages to files and settings.

    Parameters
    ----------
    folder
        The project's folder.
    table
        The table's name.
    run
        A run's number. Default: the latest.
    """
    store = _store(folder)
    manifest, table = store.find_run(run), table.removesuffix(".parquet")
    if table not in (known := lineage.writers(manifest)):
        near = get_close_matches(table, known, 3) or sorted(known)
        raise InputError([Finding(table, f"is no table of run {manifest.run}; try {', '.join(near)}")])
    say(f"Run {manifest.run}, seed {manifest.seed}, code {manifest.code[:12]}\n")
    settings = {}
    for step in lineage.trace(manifest, table):
        label = f"{PROJECT_FILE}: {step.name}" if step.kind == "setting" else step.name or step.kind
        source = f" from stage {step.stage.name} ({step.stage.status})" if step.stage else ""
        say(f"{'  ' * step.depth}{label} [{step.value[:12]}]{source}{', as above' * step.repeated}")
        if step.kind == "setting":
            settings[step.name] = None
    with suppress(Damaged):
        import yaml

        if given := {key: value for key, value in _keys(store, manifest).items() if key in settings}:
            say("\nThose settings, as that run had them:\n")
            say(
                yaml.safe_dump(given, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
            )
    return 0


def verify(folder: Folder, /, *, recompute: bool = False, run: str | None = None) -> int:
    """Check every stored hash. Exits 1 if anything is damaged or differs.

    Parameters
    ----------
    folder
        The project's folder.
    recompute
        Also rebuild a run from its stored inputs, and compare the tables.
    run
        The run to rebuild. Default: the latest.
    """
    store = _store(folder)
    with ExitStack() as stack:
        # An auditor's copy may be read-only, and then no run can be writing to it either.
        with suppress(StoreError):
            if store.folder.is_dir():
                stack.enter_context(store.locked(complain))
        damage = find_damage(store)
    for each in damage:
        say(f"{each.path.relative_to(folder).as_posix()}: {each.problem}")
    if damage:
        say(f"Damaged: {len(damage)}. A new run mends what it needs itself; restore the rest from a backup.")
        return 1
    say(f"Every hash holds. Runs: {len(store.runs.links())}.")
    return _recompute(store, store.find_run(run)) if recompute or run else 0


def _recompute(store: Store, manifest: Manifest) -> int:
    from pitwatch.flows.recompute import recompute

    store.require_kept(manifest)
    differences = recompute(store, manifest, Progress())
    for name, difference in differences.items():
        say(f"{name}: {difference}")
    for change in _software_changes(manifest, code_digest(), versions()):
        say(f"Since that run, {change}")
    same = len(manifest.tables) - len(differences)
    say(f"Run {manifest.run} rebuilt: {same} of its {len(manifest.tables)} tables are the same.")
    return 1 if differences else 0


def prune(folder: Folder, /, *, keep: Count = None, dry_run: bool = False) -> int:
    """Remove stored files that no kept run needs. Manifests always stay.

    Parameters
    ----------
    folder
        The project's folder.
    keep
        How many of the newest runs keep their inputs and tables. Default: all.
    dry_run
        Only say how much would go.
    """
    store = _store(folder)
    store.find_run()
    with store.locked(complain):
        if not dry_run:
            store.recover()
        count, size = prune_store(store, keep, dry_run=dry_run)
    say(f"{'Would remove' if dry_run else 'Removed'} {count} files, {size / 1e6:.1f} MB.")
    return 0


def export(folder: Folder, workbook: Path | None = None, /, *, run: str | None = None) -> int:
    """Write a run's tables as one Excel workbook.

    Parameters
    ----------
    folder
        The project's folder.
    workbook
        The file to write. Default: tables.xlsx in the project's folder.
    run
        A run's number. Default: the latest.
    """
    _store(folder)
    from pitwatch.api import load
    from pitwatch.report.workbook import write_workbook

    path = workbook or folder / "tables.xlsx"
    write_workbook(load(folder, run).tables, path)
    say(f"Workbook: {path}")
    return 0


def _store(folder: Path) -> Store:
    if not (folder / RESULTS_FOLDER).is_dir() and not (folder / PROJECT_FILE).is_file():
        raise InputError([Finding(str(folder), f"has neither {PROJECT_FILE} nor results; check the path")])
    return Store.of(folder)


def _keys(store: Store, manifest: Manifest) -> dict[str, Any]:
    from pitwatch.intake.project_file import parse_project

    project = parse_project(store.objects.get(manifest.inputs[PROJECT_FILE]))
    return project.model_dump(mode="json", exclude_unset=True, exclude={"notify"})
