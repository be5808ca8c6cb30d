"""Chooses how to run: directly, on the user's Prefect server, or on an embedded one if there is work."""

from pathlib import Path

from pitwatch.flows import portfolio
from pitwatch.flows.caller import Caller, call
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
        return call(scheduled.project, Caller(observer), workers=options.workers, **parameters)


def launch_portfolio(
    root: Path, options: Options, observer: Observer, *, direct: bool, scheduler: str | None
) -> list[portfolio.Row]:
    standing = None
    if direct or not configured_api_url():
        standing = portfolio.standing_projects(root, options, observer)
        if direct or all(standing.values()):
            return portfolio.update_portfolio(root, standing, options, observer, portfolio.one_by_one)
    with prefect_server(observer):
        from pitwatch.flows import scheduled

        parameters = {"root": str(root.resolve()), "as_of": options.as_of, "strict": options.strict}
        return call(
            scheduled.portfolio,
            Caller(observer, standing),
            workers=options.workers,
            scheduler=scheduler,
            **parameters,
        )
