"""One Prefect task per project, on Dask."""

import logging
import time
from asyncio import CancelledError
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from pitwatch.flows.caller import Caller, call
from pitwatch.flows.notifications.notifier import Notifier
from pitwatch.flows.options import Observer, Options
from pitwatch.flows.portfolio import attempt
from pitwatch.flows.portfolio_index import Attempt
from pitwatch.schemas.messages import InputError

# Projects in flight per worker: enough to keep each busy, few enough that a dead worker takes little.
QUEUE_DEPTH = 2
CONNECT_SECONDS = 60
RECHECK_SECONDS = 5
WORKER_DIED = "no worker lived to finish it; check the cluster and its memory, or run the project alone"


@task(name="project", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def project_task(name: str, folder: Path, options: Options) -> Attempt:
    """A flow of its own, so that the project shows its stages."""
    from pitwatch.flows.scheduled import project

    parameters = {"as_of": options.as_of, "strict": options.strict, "workers": options.workers}
    caller = Caller(options=options)
    return attempt(folder, lambda: call(project, caller, folder=str(folder), **parameters))


def on_dask(
    folders: Sequence[Path], options: Options, observer: Observer, scheduler: str | None
) -> Iterator[Attempt]:
    """A project whose worker died runs once more, alone, so that it cannot take another with it."""
    left, cores = list(folders), options.cores
    # Only cores that no other project needs go to a project's own walls.
    options = replace(options, workers=1 if scheduler else max(1, cores // len(folders)))
    with _task_runner(min(cores, len(folders)), scheduler) as runner:
        for in_flight in (QUEUE_DEPTH * max(1, sum(runner.client.nthreads().values())), 1):
            for folder, done in _finished(runner, tuple(left), options, in_flight):
                if done:
                    left.remove(folder)
                    yield done
                else:
                    observer.warn(f"A worker died while it held {folder}.")
    for folder in left:
        Notifier(folder, options, observer).after_run(RuntimeError(WORKER_DIED))
        yield Attempt(folder, "failed", error=WORKER_DIED)


def _finished(
    runner: Any, folders: Sequence[Path], options: Options, in_flight: int
) -> Iterator[tuple[Path, Attempt | None]]:
    """Ends early if the cluster is left without a worker."""
    waiting = iter(folders)
    running: dict[Any, tuple[Path, Any]] = {}
    while _has_worker(runner):
        for folder in islice(waiting, in_flight - len(running)):
            future = runner.submit(project_task, {"name": folder.name, "folder": folder, "options": options})
            running[future.wrapped_future] = folder, future
        if not running:
            return
        recheck = time.monotonic() + RECHECK_SECONDS
        while not any(each.done() for each in running) and time.monotonic() < recheck:
            time.sleep(0.05)
        for ended in [each for each in running if each.done()]:
            folder, future = running.pop(ended)
            try:
                done = future.result()
            except (Exception, CancelledError):
                done = None
            yield folder, done


def _has_worker(runner: Any) -> bool:
    try:
        runner.client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except Exception:
        return False
    return True


@contextmanager
def _task_runner(workers: int, scheduler: str | None) -> Iterator[Any]:
    try:
        import dask
        from prefect_dask import DaskTaskRunner
    except ImportError:
        message = "needs Dask; install pitwatch with its `dask` extra, or use --direct"
        raise InputError.about("pitwatch portfolio", message) from None

    local = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        "silence_logs": logging.CRITICAL,
    }
    settings = {
        "distributed.scheduler.allowed-failures": 0,
        # A worker may start processes for its project's walls.
        "distributed.worker.daemon": False,
        # Its samples of the stack take about 5 MB a project.
        "distributed.worker.profile.enabled": False,
        "distributed.comm.timeouts.connect": CONNECT_SECONDS,
    }
    runner = DaskTaskRunner(address=scheduler) if scheduler else DaskTaskRunner(cluster_kwargs=local)
    with dask.config.set(settings), runner:
        try:
            runner.client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            message = f"has no Dask scheduler with a worker ({error}); start them, or check the address"
            raise InputError.about(scheduler or "the local cluster", message) from None
        yield runner
