"""The cores that jobs run on: this process, and further ones once units have had to wait for it."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from importlib import import_module
from multiprocessing import Pipe
from typing import Any

from pitwatch.flows.jobs import Job
from pitwatch.store.cache import Entry

# A process takes seconds and 300 MB to start, which a small update would not repay.
PATIENCE_SECONDS = 0.5
POLL_SECONDS = 0.1
# Sums in one thread give the same bits on any number of cores.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Progress = Callable[[str], None]


class Workers:
    """Which job comes next is the task runner's choice. This only gives each a core."""

    def __init__(self, cores: int, progress: Progress) -> None:
        self._cores, self._tell = cores, progress
        self._changed, self._thread = threading.Condition(), ThreadPoolExecutor(1)
        self._free: list[_Process | None] = [None]
        """None is this process."""
        self._started: list[_Process] = []
        self._units: set[str] = set()
        self._waited_seconds, self._closed = 0.0, False

    def run(self, job: Job, unit: str | None) -> tuple[Entry, float]:
        """What the job gave, and the seconds for which it waited for a core."""
        start, place = time.perf_counter(), self._take(unit)
        waited = time.perf_counter() - start
        try:
            return place.run(job, self._progress) if place else self._run_here(job), waited
        finally:
            self._give(place)

    def _run_here(self, job: Job) -> Entry:
        """Always in one thread, since each thread that computes keeps a heap of its own."""
        if self._cores == 1:
            return job(self._progress)
        return self._thread.submit(copy_context().run, job, self._progress).result()

    def close(self) -> None:
        with self._changed:
            self._closed = True
        self._thread.shutdown(wait=False)
        while self._started:
            self._started.pop().close()

    def _progress(self, message: str) -> None:
        """A thread cannot be interrupted, so a long job ends at its next message."""
        if self._closed:
            raise CancelledError
        self._tell(message)

    def _take(self, unit: str | None) -> "_Process | None":
        """A stage of the whole site stays in this process, which has its files."""
        with self._changed:
            self._units |= {unit} if unit else set()
            while not self._closed:
                if free := [place for place in self._free if unit or place is None]:
                    self._free.remove(place := max(free, key=bool))
                    return place
                start = time.monotonic()
                self._changed.wait(POLL_SECONDS)
                self._waited_seconds += (time.monotonic() - start) * bool(unit)
                is_room = len(self._started) + 1 < min(self._cores, len(self._units))
                if is_room and self._waited_seconds > PATIENCE_SECONDS and not self._closed:
                    self._started.append(_Process(self._give))
                    self._waited_seconds = 0.0
        raise CancelledError

    def _give(self, place: "_Process | None") -> None:
        with self._changed:
            self._free.append(place)
            self._changed.notify_all()


class _Process:
    """A pool of one, so that its death costs only the job that it held."""

    def __init__(self, when_ready: Callable[["_Process"], None]) -> None:
        self._closed = False
        self._start()

        def offer(warmed: Future[None]) -> None:
            # One that could not start is never offered, and the others do its share.
            if not warmed.cancelled() and not warmed.exception():
                when_ready(self)

        self._pool.submit(_warm_up).add_done_callback(offer)

    def _start(self) -> None:
        # Unlike the standard library's pool, loky does not run the user's script again in each worker.
        from loky import ProcessPoolExecutor

        self._pipe, theirs = Pipe()
        self._pool = ProcessPoolExecutor(1, initializer=_join, initargs=(theirs,), env=ONE_THREAD)

    def run(self, job: Job, progress: Progress) -> Entry:
        for _ in range(2):
            with suppress(BrokenExecutor):
                future = self._pool.submit(job, _tell_parent)
                while True:
                    with suppress(TimeoutError):
                        future.exception(POLL_SECONDS)
                    while self._pipe.poll():
                        progress(self._pipe.recv())
                    if future.done():
                        return future.result()
            if not self._closed:
                self._start()
        raise RuntimeError("its process died twice; check the machine's memory, or use --workers 1")

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown(kill_workers=True)


_parent: Any = None


def _join(pipe: Any) -> None:
    """In a worker, which leaves Ctrl-C to its parent, and ends when the parent does."""
    global _parent
    _parent = pipe
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()
        os._exit(0)

    threading.Thread(target=follow, daemon=True).start()


def _warm_up() -> None:
    import_module("pitwatch.flows.graph").all_stages()


def _tell_parent(message: str) -> None:
    _parent.send(message)
