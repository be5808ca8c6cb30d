"""The commands that retrace runs: history, diff and explain."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches

from pitwatch.cli.arguments import Folder
from pitwatch.cli.console import say, say_columns
from pitwatch.cli.stored import open_store, software_changes, stored_keys
from pitwatch.schemas.acknowledgement import ACKNOWLEDGEMENTS_FILE, Acknowledgement
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store import lineage
from pitwatch.store.errors import Damaged
from pitwatch.store.results import Store


def history(folder: Folder, /) -> int:
    """List a project's runs, oldest first, and then its acknowledgements.

    Parameters
    ----------
    folder
        The project's folder.
    """
    store = open_store(folder)
    rows: list[tuple[object, ...]] = [
        ("run", "started (UTC)", "as of", "status", "grade", "alarms", "stages")
    ]
    first_kept = store.first_kept()
    for link in store.runs.links():
        try:
            manifest = store.runs.read(link)
        except Damaged:
            rows.append((link.run, "", "", "", "", "", "its manifest is damaged"))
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
                summary.status if summary and summary.instruction else "-",
                grade,
                alarms,
                stages + pruned,
            )
        )
    say_columns(rows if len(rows) > 1 else [["No runs yet."]])
    if (last := store.last_run()) and ACKNOWLEDGEMENTS_FILE in last.inputs:
        for line in store.objects.get(last.inputs[ACKNOWLEDGEMENTS_FILE]).splitlines():
            with suppress(ValueError):
                each = Acknowledgement.model_validate_json(line)
                say(f"{each.time_utc} UTC: {each.by} acknowledged {each.id}: {each.note}")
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
    store = open_store(folder)
    new = store.find_run(after)
    if before is None and int(new.run) == 1:
        say("There is only one run, so nothing to compare it with.")
        return 0
    old = store.find_run(before or int(new.run) - 1)
    say(f"From run {old.run} to run {new.run}")
    for title, lines in (
        ("Inputs", _input_changes(store, old, new)),
        ("Software", software_changes(old, new.code, new.versions)),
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
                for line in changed_settings(stored_keys(store, old), stored_keys(store, new)):
                    yield f"  {line}"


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
    store = open_store(folder)
    manifest, table = store.find_run(run), table.removesuffix(".parquet")
    if table not in (known := lineage.writers(manifest)):
        near = get_close_matches(table, known, 3) or sorted(known)
        raise InputError.about(table, f"is no table of run {manifest.run}; try {', '.join(near)}")
    say(f"Run {manifest.run}, seed {manifest.seed}, code {manifest.code[:12]}\n")
    settings = set()
    for step in lineage.trace(manifest, table):
        label = f"{PROJECT_FILE}: {step.name}" if step.kind == "setting" else step.name or step.kind
        source = f" from stage {step.stage.name} ({step.stage.status})" if step.stage else ""
        say(f"{'  ' * step.depth}{label} [{step.value[:12]}]{source}{', as above' * step.repeated}")
        if step.kind == "setting":
            settings.add(step.name)
    with suppress(Damaged):
        import yaml

        if given := {key: value for key, value in stored_keys(store, manifest).items() if key in settings}:
            say("\nThose settings, as that run had them:\n")
            say(
                yaml.safe_dump(given, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
            )
    return 0
