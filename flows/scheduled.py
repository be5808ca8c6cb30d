"""The Prefect flows: the entry points of `prefect.yaml`, and what the commands run through."""

from pitwatch.flows.prefect_settings import prepare_environment

prepare_environment()

# ruff: noqa: E402
import re
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State
from prefect.context import get_run_context
from prefect.states import Completed, Failed

from pitwatch.flows.caller import current_caller
from pitwatch.flows.in_prefect import ToRunLog, prefect_threads
from pitwatch.flows.notifications.notifier import last_known_project
from pitwatch.flows.options import TIMEOUT_MINUTES, Options, Outcome
from pitwatch.flows.portfolio import standing_projects, update_portfolio
from pitwatch.flows.project import confirm_project, update_project
from pitwatch.schemas.messages import InputError
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import digest
from pitwatch.store.results import RESULTS_FOLDER, Store


@flow(name="pitwatch-project", persist_result=False)
def project(
    folder: str,
    as_of: date | None = None,
    strict: bool = False,
    skip_unchanged: bool = False,
    workers: int | None = None,
) -> State:
    """Brings one project up to date. With `skip_unchanged`, a run that finds nothing new is not recorded."""
    caller, path = current_caller(), Path(folder)
    observer, label = ToRunLog(caller.observer), f"project:{path.resolve().name}"
    options = replace(
        caller.options,
        as_of=as_of,
        strict=strict,
        workers=workers,
        task_runner=partial(prefect_threads, label),
    )
    _name_this_run(
        f"{last_known_project(path, Store(path / RESULTS_FOLDER)).name} ({path.resolve().name})", label
    )
    try:
        standing = confirm_project(path, options, observer, record=False) if skip_unchanged else None
        outcome = standing or update_project(path, options, observer)
    except (InputError, StoreError) as error:
        caller.result = error
        _publish(path, "The run was refused", str(error).splitlines())
        return Failed(message=str(error))
    caller.result = outcome
    _publish(path, outcome.summary.project, [*outcome.summary.headlines, f"Run {outcome.manifest.run}."])
    return _final_state(outcome)


@flow(name="pitwatch-portfolio", persist_result=False)
def portfolio(
    root: str,
    as_of: date | None = None,
    strict: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout_minutes: float | None = TIMEOUT_MINUTES,
) -> State:
    """Brings every project below `root` up to date, on a local Dask cluster or the scheduler's."""
    from pitwatch.flows.cluster import on_dask

    caller = current_caller()
    observer = ToRunLog(caller.observer)
    _name_this_run(f"Portfolio ({Path(root).resolve().name})", f"portfolio:{Path(root).resolve().name}")
    options = Options(as_of, strict, workers=workers, timeout_minutes=timeout_minutes)
    dispatch = partial(on_dask, scheduler=scheduler)
    try:
        standing = caller.standing or standing_projects(Path(root), options, observer)
        caller.result = rows = update_portfolio(Path(root), standing, options, observer, dispatch)
    except (InputError, StoreError) as error:
        caller.result = error
        return Failed(message=str(error))
    _publish(Path(root), "Portfolio", [f"{row.path}: {row.error or row.headline}" for row in rows[:200]])
    if failed := [row.path for row in rows if row.error]:
        return Failed(message=f"{len(failed)} of {len(rows)} projects failed: {', '.join(failed[:20])}")
    return Completed(message=f"{len(rows)} projects are up to date")


def _name_this_run(name: str, tag: str) -> None:
    context = get_run_context()
    context.client.update_flow_run(
        context.flow_run.id, name=name[:200], tags=sorted({*context.flow_run.tags, tag})
    )


def _final_state(outcome: Outcome) -> State:
    if failure := outcome.manifest.failure:
        return Failed(message=failure)
    return Completed(message=next(iter(outcome.summary.headlines), None))


def _publish(path: Path, title: str, lines: list[str]) -> None:
    def plain(text: str | None) -> str:
        return re.sub(r"([\\`*_\[\]<>#|!&])", r"\\\1", " ".join(str(text).split()))

    markdown = "\n".join([f"# {plain(title)}", "", *(f"- {plain(line)}" for line in lines)])
    create_markdown_artifact(markdown, key=f"pitwatch-{short_name(path)}")


def short_name(folder: Path) -> str:
    """A name that Prefect accepts, and that two folders do not share."""
    folder = folder.resolve()
    name = re.sub("[^a-z0-9]+", "-", folder.name.lower())
    return f"{name}-{digest(bytes(folder))[:6]}".replace("--", "-").strip("-")
