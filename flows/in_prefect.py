"""Runs a graph as Prefect tasks. The cache is the project's own, so Prefect stores no result."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any

from prefect import allow_failure, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import TaskRunContext, get_run_context
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner

from pitwatch.flows.options import Graph, Node, Observer, RunGraph
from pitwatch.schemas.manifest import StageRecord

STATE_NAMES = {"computed": "Completed", "cached": "Cached", "skipped": "Skipped"}
LIMITS_IN_A_PAGE = 200


class ToRunLog(Observer):
    def __init__(self, inner: Observer) -> None:
        self._inner = inner

    def progress(self, message: str) -> None:
        get_run_logger().info(message)
        self._inner.progress(message)

    def warn(self, message: str) -> None:
        get_run_logger().warning(message)
        self._inner.warn(message)

    def finished(self, record: StageRecord) -> None:
        self._inner.finished(record)


def _limited_tags() -> set[str]:
    client, limits = get_run_context().client, set[str]()
    for offset in count(0, LIMITS_IN_A_PAGE):
        page = client.read_concurrency_limits(LIMITS_IN_A_PAGE, offset)
        limits |= {each.tag for each in page}
        if len(page) < LIMITS_IN_A_PAGE:
            break
    return limits


@contextmanager
def prefect_threads(project_tag: str, threads: int) -> Iterator[RunGraph]:
    futures: dict[Node, Any] = {}
    errors: list[Exception] = []
    limited = _limited_tags()

    def run_node(work: Callable[[], StageRecord], tags: set[str]) -> State:
        # Prefect keeps a thread and a connection, for good, for each set of tags that a task starts with.
        # So a task starts with those alone that have a concurrency limit, and takes the rest here.
        if context := TaskRunContext.get():
            context.task_run.tags = sorted({*context.task_run.tags, *tags})
        if errors:
            return Failed(message="the run had stopped")
        try:
            record = work()
        except Exception as error:
            errors.append(error)
            raise
        if record.status == "failed":
            return Failed(message=record.error)
        units = "".join(
            f", {n} {status}" for status, n in Counter(each.status for each in record.units).items()
        )
        return Completed(
            name=STATE_NAMES[record.status], message=record.error or f"key {record.key[:12]}{units}"
        )

    def run_graph(graph: Graph, work: Callable[[Node], StageRecord]) -> None:
        for node, needs in graph.items():
            # A run's name is a template, in which a wall's own braces must not count.
            name = str(node).replace("{", "{{").replace("}", "}}")
            tags = {project_tag, f"stage:{node.stage}", *([f"{node.kind}:{node.unit}"] if node.unit else [])}
            futures[node] = runner.submit(
                template.with_options(name=node.stage, task_run_name=name, tags=tags & limited),
                {"work": partial(work, node), "tags": tags},
                wait_for=[allow_failure(futures[need]) for need in needs if need in futures],
            )
        for node in graph:
            futures[node].wait()
        if errors:
            raise errors[0]
        for node in graph:
            if futures[node].state.is_crashed():
                futures[node].result()

    template = task(run_node, cache_policy=NO_CACHE, persist_result=False)
    # Prefect warns of a deadlock unless there are more threads than tags.
    with ThreadPoolTaskRunner(max_workers=max(4, threads)) as runner:
        yield run_graph
