"""How a run is asked for, how it is watched, and how it ended. Imports no pandas."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import NamedTuple

from pitwatch.schemas.manifest import Manifest, StageRecord
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.summary import ActiveAlarm, Summary

# For each project of a portfolio.
TIMEOUT_MINUTES = 30.0


class Node(NamedTuple):
    """A stage, or one wall's or face's part of it."""

    stage: str
    kind: str | None = None
    unit: str | None = None

    def __str__(self) -> str:
        return f"{self.stage}: {self.unit}" if self.unit else self.stage


Graph = dict[Node, list[Node]]
"""Each node with those that it waits for, which stand before it or have already ended."""
RunGraph = Callable[[Graph, Callable[[Node], StageRecord]], None]


@contextmanager
def dask_threads(threads: int) -> Iterator[RunGraph]:
    """Runs a graph on Dask's threads, or in the caller's own thread if only one is asked for."""
    import dask.threaded

    def run_graph(graph: Graph, work: Callable[[Node], StageRecord]) -> None:
        keys = {node: f"node-{number}" for number, node in enumerate(graph)}
        tasks = {
            keys[node]: (
                partial(lambda node, needs: work(node), node),
                [keys[each] for each in needs if each in keys],
            )
            for node, needs in graph.items()
        }
        get = partial(dask.threaded.get, pool=pool) if threads > 1 else dask.get
        get(tasks, list(tasks))

    with ThreadPoolExecutor(threads) as pool:
        yield run_graph


@dataclass(frozen=True)
class Options:
    as_of: date | None = None
    strict: bool = False
    today: date = field(default_factory=date.today)
    workers: int | None = None
    timeout_minutes: float | None = None
    """After it, no more of a project's analyses start."""
    lock_seconds: float = 1800.0
    """How long to wait for another run of the project."""
    task_runner: Callable[[int], AbstractContextManager[RunGraph]] = dask_threads

    @property
    def cores(self) -> int:
        """By default, those that this process is allowed."""
        from loky import cpu_count

        return self.workers or cpu_count()


class Observer:
    """Follows a run. This one does nothing."""

    def progress(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def finished(self, record: StageRecord) -> None:
        pass


@dataclass(frozen=True)
class Outcome:
    manifest: Manifest
    summary: Summary
    set_aside: tuple[Finding, ...] = ()
    """Errors in the inputs that the run went on without."""
    unchanged: bool = False


class Refused(InputError):
    """Bad input, with the alarms that the usable readings raise all the same."""

    def __init__(self, findings: tuple[Finding, ...], alarms: tuple[ActiveAlarm, ...] = ()) -> None:
        super().__init__(findings)
        self.alarms = alarms
