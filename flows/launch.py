"""Chooses how to run: directly, on the user's Prefect server, or on an embedded one if there is work."""

from contextlib import ExitStack
from pathlib import Path

from pitwatch.flows import portfolio
from pitwatch.flows.caller import Caller, call
from pitwatch.flows.notifications.notifier import Notifier
from pitwatch.flows.options import Observer, Options, Outcome
from pitwatch.flows.portfolio_index import Row
from pitwatch.flows.prefect_settings import configured_api_url
from pitwatch.flows.project import announced, confirm_project, update_project
from pitwatch.flows.server import ServerError, prefect_server
from pitwatch.store.results import Store


def launch_project(folder: Path, options: Options, observer: Observer, *, direct: bool) -> Outcome:
    Store.of(folder)
    # A run on the user's own server should show there, whether or not anything changed.
    quick = direct or not configured_api_url()
    if quick and (outcome := confirm_project(folder, options, observer, record=True)):
        return outcome
    if direct:
        return update_project(folder, options, observer)
    with announced(folder, options, observer), prefect_server(observer):
        from pitwatch.flows import scheduled

        parameters = {"folder": str(folder.resolve()), "as_of": options.as_of, "strict": options.strict}
        return call(scheduled.project, Caller(observer), workers=options.workers, **parameters)


def launch_portfolio(
    root: Path, options: Options, observer: Observer, *, direct: bool, scheduler: str | None
) -> list[Row]:
    standing = portfolio.standing_projects(root, options, observer)
    if direct or (all(standing.values()) and not configured_api_url()):
        return portfolio.update_portfolio(root, standing, options, observer, portfolio.one_by_one)
    with ExitStack() as stack:
        try:
            stack.enter_context(prefect_server(observer))
        except ServerError as error:
            for folder in (folder for folder, done in standing.items() if not done):
                Notifier(folder, options, observer).after_run(error)
            raise
        from pitwatch.flows import scheduled

        return call(
            scheduled.portfolio,
            Caller(observer, standing),
            root=str(root.resolve()),
            as_of=options.as_of,
            strict=options.strict,
            workers=options.workers,
            scheduler=scheduler,
            timeout_minutes=options.timeout_minutes,
        )
