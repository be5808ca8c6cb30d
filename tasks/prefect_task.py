"""Shows a stage in Prefect as a task. The cache is the project's own, so Prefect stores no result."""

from collections.abc import Callable

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed

from pitwatch.schemas.manifest import StageRecord


def run_as_task(name: str, work: Callable[[], StageRecord]) -> StageRecord:
    records: list[StageRecord] = []

    @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
    def stage() -> State:
        records.append(record := work())
        if record.status == "failed":
            return Failed(message=record.error)
        shown = {"computed": "Completed", "cached": "Cached", "skipped": "Skipped"}[record.status]
        return Completed(name=shown, message=record.error or f"key {record.key[:12]}")

    state = stage(return_state=True)
    if not records:
        state.result()
    return records[0]
