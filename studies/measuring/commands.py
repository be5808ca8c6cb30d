"""Times whole commands, start-up included, and the empty Prefect flow that they are measured against."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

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


class Usage(NamedTuple):
    """Of a command and every process that it started."""

    seconds: float
    cpu_seconds: float
    memory_mb: list[float]
    """Their resident memory twice a second, with a page that they share counted once (PSS)."""


def command_usage(*arguments: object) -> Usage:
    time.sleep(STILL_SECONDS)
    command = [sys.executable, "-m", "pitwatch", *map(str, arguments)]
    start, memory_mb, cpu_seconds = time.perf_counter(), [], {}
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                cpu_seconds |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
                memory_mb.append(sum(member.memory_full_info().pss for member in family) / 1e6)
            with suppress(psutil.TimeoutExpired):
                process.wait(0.5)
    if process.returncode:
        raise SystemExit(f"pitwatch {arguments[0]} exited with {process.returncode}")
    return Usage(time.perf_counter() - start, sum(cpu_seconds.values()), memory_mb)


def command_seconds(*arguments: object) -> float:
    return command_usage(*arguments).seconds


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
