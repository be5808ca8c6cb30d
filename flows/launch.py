"""Chooses how to run: directly, on the user's Prefect server, or on an embedded one if there is work."""

from collections.abc import Sequence
from pathlib import Path

from pitwatch.flows import portfolio
from pitwatch.flows.caller import call
from pitwatch.flows.options import Observer, Options, Outcome
from pitwatch.flows.prefect_settings import configured_api_url
from pitwatch.flows.project import confirm_project, require_project, update_project
from pitwatch.flows.server import prefect_server
from pitwatch.store.results import Store


def launch_project(folder: Path, options: Options, observer: Observer, *, direct: bool) -> Outcome:
    require_project(folder)
    Store.of(folder)
    # A run on the user's own server should show there, whether or not anything changed.
    quick = direct or not configured_api_url()
    if quick and (outcome := confirm_project(folder, options, observer, record=True)):
        return outcome
    if direct:
        return update_project(folder, options, observer)
    with prefect_server(observer):
        from pitwatch.flows import scheduled

        parameters = {"folder": str(folder.resolve()), "as_of": options.as_of, "strict": options.strict}
        return call(scheduled.project, observer, **parameters)


def launch_portfolio(
    root: Path,
    options: Options,
    observer: Observer,
    *,
    direct: bool,
    workers: int | None,
    scheduler: str | None,
) -> list[portfolio.Row]:
    if direct:
        return portfolio.update_portfolio(root, options, observer, portfolio.one_by_one)
    if not configured_api_url():
        try:
            return portfolio.update_portfolio(root, options, observer, _stop_at_work)
        except _WorkToDo:
            pass
    with prefect_server(observer):
        from pitwatch.flows import scheduled

        parameters = {"root": str(root.resolve()), "as_of": options.as_of, "strict": options.strict}
        return call(scheduled.portfolio, observer, workers=workers, scheduler=scheduler, **parameters)


class _WorkToDo(Exception):
    pass


def _stop_at_work(folders: Sequence[Path], options: Options) -> list[portfolio.Attempt]:
    raise _WorkToDo
