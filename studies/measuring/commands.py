"""Times whole commands, start-up included, and the empty Prefect flow that they are measured against."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from pitwatch.flows.prefect_settings import prepare_environment
from pitwatch.store.snapshot import STILL_SECONDS

_EMPTY_FLOW = """
from prefect import flow, task
nothing = task(lambda number: None, name="nothing")
flow(lambda: [nothing(number) for number in range(10)], name="empty")()
"""


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """With a Prefect database of its own."""
    with TemporaryDirectory() as scratch:
        prepare_environment()
        os.environ.pop("PREFECT_API_URL", None)
        os.environ["PREFECT_HOME"] = str(Path(scratch, "prefect"))
        yield Path(scratch)


def command_seconds(*arguments: object) -> float:
    time.sleep(STILL_SECONDS)
    return _seconds(["-m", "pitwatch", *map(str, arguments)])


def empty_flow_seconds() -> float:
    """Ten empty tasks on Prefect's temporary server. The first of two runs sets up its database."""
    temporary = {
        "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    }
    return min(_seconds(["-c", _EMPTY_FLOW], temporary) for _ in range(2))


def _seconds(arguments: list[str], settings: dict[str, str] | None = None) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], env=os.environ | (settings or {}), check=True, capture_output=True
    )
    return time.perf_counter() - start
