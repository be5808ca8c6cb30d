"""The commands that compute: demo, check, run, portfolio and serve."""

import shutil
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from pitwatch.cli.arguments import Count, Folder
from pitwatch.cli.console import Progress, complain, complain_set_aside, say, say_columns
from pitwatch.flows.options import TIMEOUT_MINUTES, Observer, Options, Refused
from pitwatch.schemas.manifest import REPORT_FILE
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE

MOST_PROJECTS_SHOWN = 20
Minutes = Annotated[float, Parameter(validator=validators.Number(gt=0))]

# Its last readings, which on any later day would be stale.
DEMO_DAY = date(2026, 10, 29)


def demo(folder: Folder = Path("pitwatch-demo"), /, *, direct: bool = False) -> int:
    """Copy the simulated example site to a folder and run it.

    Parameters
    ----------
    folder
        Where to put it. An earlier copy there is run as it stands.
    direct
        Run without Prefect.
    """
    source = Path(str(files("pitwatch.data"))) / "demo"
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        shutil.copytree(source, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("results"))
    elif not (folder / PROJECT_FILE).is_file() or _title(folder) != _title(source):
        raise InputError.about(folder, "is in use, and not by the demo; name a new or empty folder")
    return run(folder, direct=direct, as_of=DEMO_DAY)


def _title(folder: Path) -> bytes:
    return (folder / PROJECT_FILE).read_bytes().partition(b"\n")[0].strip()


def check(folder: Folder, /) -> int:
    """Validate the inputs, and list every problem at once, and show how each file was read.

    Exits 2 if any is an error.

    Parameters
    ----------
    folder
        The project's folder.
    """
    from pitwatch.flows.project import require_project

    require_project(folder)
    from pitwatch.flows.pipeline import check_inputs
    from pitwatch.intake.explanation import explanation

    findings, uses = check_inputs(folder, Observer())
    for line in explanation(uses):
        say(line)
    for finding in findings:
        complain(f"{finding.severity}: {finding}")
    errors, warnings = (sum(each.severity == kind for each in findings) for kind in ("error", "warning"))
    say(f"Errors: {errors}. Warnings: {warnings}." if errors or warnings else "The inputs are valid.")
    return 2 if errors else 0


def run(
    folder: Folder,
    /,
    *,
    direct: bool = False,
    as_of: date | None = None,
    strict: bool = False,
    fail_on_alarm: bool = False,
    workers: Count = None,
) -> int:
    """Bring a project's tables and report up to date.

    Parameters
    ----------
    folder
        The project's folder.
    direct
        Run the same stages on the same cache, without Prefect.
    as_of
        Use only readings and stage dates up to this day, such as 2026-09-30.
    strict
        Refuse to run if any row or file would be set aside.
    fail_on_alarm
        Exit 3 if an alarm is active.
    workers
        How many walls and faces may be computed at once. Default: one a core.
    """
    from pitwatch.flows.launch import launch_project
    from pitwatch.store.results import Store

    try:
        outcome = launch_project(folder, Options(as_of, strict, workers=workers), Progress(), direct=direct)
    except Refused as refusal:
        for alarm in refusal.alarms:
            say(f"ALARM: {alarm.message}")
        raise
    complain_set_aside(outcome.set_aside)
    if outcome.unchanged:
        complain(f"Nothing has changed since run {outcome.summary.run}.")
    say()
    for line in outcome.summary.headlines:
        say(line)
    say(f"\nReport: {Store.of(folder).latest / REPORT_FILE}")
    if fail_on_alarm and outcome.summary.alarms:
        return 3
    return 1 if outcome.manifest.failed else 0


def portfolio(
    root: Path,
    /,
    *,
    workers: Count = None,
    scheduler: str | None = None,
    direct: bool = False,
    as_of: date | None = None,
    strict: bool = False,
    fail_on_alarm: bool = False,
    timeout_minutes: Minutes = TIMEOUT_MINUTES,
    retire: Annotated[list[str] | None, Parameter(negative=())] = None,
) -> int:
    """Bring every project below a folder up to date, and rank them. Exits 1 if any fails or is refused.

    Parameters
    ----------
    root
        The folder that holds the projects.
    workers
        How many cores the projects share. Default: all.
    scheduler
        Address of a Dask scheduler whose workers see the same paths.
    direct
        Run one project after another, without Prefect or Dask.
    as_of
        Use only readings and stage dates up to this day.
    strict
        Refuse a project in which any row or file would be set aside.
    fail_on_alarm
        Exit 3 if an alarm is active in any project.
    timeout_minutes
        A project's walls and faces are stopped after this long.
    retire
        A project's path below the root, to leave out from now on. May be repeated.
    """
    from pitwatch.flows import portfolio_index as index
    from pitwatch.flows.launch import launch_portfolio

    if retire:
        index.retire(root, retire)
    options = Options(as_of, strict, workers=workers, timeout_minutes=timeout_minutes)
    rows = launch_portfolio(root, options, Progress(), direct=direct, scheduler=scheduler)
    failed = [row for row in rows if row.error]
    for row in failed:
        complain(f"{row.path}: {row.error}")
    shown = [
        (row.path, row.site_status, row.status, row.active_alarms or row.alarm_state, row.grade or "-")
        for row in rows[:MOST_PROJECTS_SHOWN]
    ]
    say_columns([("project", "status", "run", "alarms", "grade"), *shown])
    in_alarm = sum(row.active_alarms > 0 for row in rows)
    say(f"\nProjects: {len(rows)}. In alarm: {in_alarm}. Failed: {len(failed)}.")
    say(f"Index: {root / index.PORTFOLIO_FOLDER / index.INDEX_FILE}")
    if fail_on_alarm and in_alarm:
        return 3
    return 1 if failed else 0


def serve(
    root: Path,
    /,
    *,
    every_minutes: Annotated[float, Parameter(validator=validators.Number(gte=0.1))] = 15,
    port: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65535))] = 4200,
    workers: Count = None,
    timeout_minutes: Minutes = TIMEOUT_MINUTES,
) -> int:
    """Keep every project below a folder up to date on a schedule, until Ctrl-C.

    Parameters
    ----------
    root
        The folder that holds the projects, or one project.
    every_minutes
        Time between runs.
    port
        Port of the Prefect server that it starts on 127.0.0.1, unless PREFECT_API_URL is set.
    workers
        How many cores the projects share. Default: all.
    timeout_minutes
        A project's walls and faces are stopped after this long.
    """
    from pitwatch.flows.serving import serve_portfolio

    serve_portfolio(root, every_minutes, port, workers, timeout_minutes, Progress(), say)
    return 0
