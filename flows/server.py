"""Connects to the user's Prefect server, or to one of our own that cannot outlive this process."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

from filelock import FileLock

from pitwatch.flows.options import Observer
from pitwatch.flows.prefect_settings import configured_api_url, prefect_home, prepare_environment

START_SECONDS = 180


class ServerError(Exception):
    """No Prefect server could be reached or started."""


class OwnServer:
    """Boots while the caller goes on importing. With a port it has a UI and a scheduler."""

    def __init__(self, port: int | None = None, home: str | None = None) -> None:
        self.port = _free_port(port)
        self.api_url = f"http://127.0.0.1:{self.port}/api"
        environment = {**os.environ, "PREFECT_HOME": home or str(prefect_home())}
        environment |= {"PREFECT_SERVER_UI_API_URL": self.api_url}
        # Prefect would copy its UI into its own package, which may be read-only.
        environment.setdefault("PREFECT_SERVER_UI_STATIC_DIRECTORY", f"{environment['PREFECT_HOME']}/ui")
        if port is None:
            environment |= {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_SERVER_UI_ENABLED": "false"}
        self._log = TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pitwatch.flows.server_process", str(self.port)],
            stdin=subprocess.PIPE,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            env=environment,
            # Ctrl-C must reach the flow first, so that the server can still record its end.
            # Windows ignores the first of these, and has only the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def wait(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.05)
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        cause = next((line for line in reversed(lines) if "Error" in line), "it gave no reason")
        raise ServerError(f"The Prefect server did not start ({cause.strip()[:300]}). --direct needs none.")

    def close(self) -> None:
        try:
            self._process.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._log.close()


@contextmanager
def prefect_server(observer: Observer, ui_port: int | None = None) -> Iterator[str]:
    """Yields the API's address, with Prefect set to use it."""
    prepare_environment()
    with ExitStack() as stack:
        own = (api_url := configured_api_url()) is None
        api_url = api_url or _start_own(stack, observer, ui_port)

        from prefect.client.orchestration import get_client
        from prefect.settings import PREFECT_API_URL, temporary_settings

        stack.enter_context(temporary_settings({PREFECT_API_URL: api_url}))
        with get_client(sync_client=True) as client:
            _require_answer(client, api_url)
        stack.callback(_drain, own)
        yield api_url


def _require_answer(client: Any, api_url: str) -> None:
    """A server's health check asks for no key, so a real request follows it."""
    try:
        if not (problem := client.api_healthcheck()):
            client.read_flow_runs(limit=1)
            return
    except Exception as error:
        problem = error
    server = f"The Prefect server at {re.sub('//[^/]*@', '//', api_url)}"
    if (status := getattr(getattr(problem, "response", None), "status_code", None)) in (401, 403):
        raise ServerError(
            f"{server} refuses us ({status}). Set PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect "
            f"Cloud, or use --direct."
        )
    raise ServerError(
        f"{server} does not answer ({status or type(problem).__name__}). Start it, unset PREFECT_API_URL, "
        f"or use --direct."
    )


def _start_own(stack: ExitStack, observer: Observer, ui_port: int | None) -> str:
    observer.progress("Starting a Prefect server")
    try:
        prefect_home().mkdir(parents=True, exist_ok=True)
        # Two servers that set up one database at once would damage it.
        with FileLock(prefect_home() / "pitwatch-start.lock", timeout=2 * START_SECONDS):
            return _booted(stack, OwnServer(ui_port))
    except (ServerError, OSError) as error:
        if ui_port is not None:
            raise ServerError(str(error)) from error
        observer.warn(
            f"Prefect's database in {prefect_home()} cannot be used, so its history omits this run."
        )
        return _booted(stack, OwnServer(home=stack.enter_context(TemporaryDirectory())))


def _booted(stack: ExitStack, server: OwnServer) -> str:
    stack.callback(server.close)
    import pitwatch.flows.pipeline
    import pitwatch.flows.scheduled  # noqa: F401

    server.wait()
    return server.api_url


def _drain(own: bool) -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all()
    APILogWorker.drain_all()
    if own:
        # The server records task runs once a second.
        time.sleep(1.5)


def _free_port(wanted: int | None) -> int:
    with socket.socket() as probe:
        if sys.platform != "win32":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", wanted or 0))
        except OSError as error:
            raise ServerError(f"Port {wanted} is in use; choose another with --port.") from error
        return probe.getsockname()[1]
