"""Deploys the portfolio flow on a schedule, and runs it from this process."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from pitwatch.flows.options import Observer
from pitwatch.flows.portfolio import find_projects
from pitwatch.flows.portfolio_index import INDEX_FILE, PORTFOLIO_FOLDER
from pitwatch.flows.server import prefect_server


def serve_portfolio(
    root: Path,
    every_minutes: float,
    port: int,
    workers: int | None,
    timeout_minutes: float,
    observer: Observer,
    tell: Callable[[str], None],
) -> None:
    root = root.resolve()
    find_projects(root)
    with prefect_server(observer, ui_port=port) as api_url:
        from prefect.client.orchestration import get_client
        from prefect.runner import Runner
        from prefect.types.entrypoint import EntrypointType

        from pitwatch.flows import scheduled

        runner = Runner(name="pitwatch", limit=1, query_seconds=5, pause_on_shutdown=True)
        deployment = runner.add_flow(
            scheduled.portfolio,
            name=scheduled.short_name(root),
            interval=timedelta(minutes=every_minutes),
            parameters={"root": str(root), "workers": workers, "timeout_minutes": timeout_minutes},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(deployment)
        tell(f"Prefect UI: {api_url.rstrip('/').removesuffix('/api')}")
        tell(f"Index: {root / PORTFOLIO_FOLDER / INDEX_FILE}")
        tell(f"Running now, then every {every_minutes:g} minutes. Ctrl-C stops it.")
        with suppress(KeyboardInterrupt):
            asyncio.run(runner.start())
