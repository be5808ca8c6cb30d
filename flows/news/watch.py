"""Judges a project's alarms and nothing else. It takes no lock and writes no file, so little can stop it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from pitwatch.flows.news.told import Event
from pitwatch.flows.options import Observer, Options, dask_threads
from pitwatch.flows.runner import Runner
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.store.cache import in_memory_over
from pitwatch.store.results import Store
from pitwatch.store.snapshot import Snapshot
from pitwatch.tasks.report.summary import records
from pitwatch.wording import formats as show
from pitwatch.wording.words import Words


@dataclass(frozen=True)
class Watched:
    alarms: list[ActiveAlarm]
    passed: dict[str, Event]


def watch(
    project: Project, snapshot: Snapshot, store: Store, options: Options, earlier: Sequence[ActiveAlarm]
) -> Watched:
    alone = replace(options, workers=1, task_runner=dask_threads, timeout_minutes=None)
    with Runner(
        project, snapshot, in_memory_over(store.cache), alone, Observer(), earlier
    ).started() as runner:
        runner.run(lambda stage: stage.is_early)
        if "active_alarms" not in runner.stored:
            raise RuntimeError("the alarms could not be judged")
        alarms, episodes = (
            list(records(ActiveAlarm, runner.table("active_alarms"))),
            runner.table("alarm_episodes"),
        )
        since = runner.table("alarm_limits").last_time.max() - timedelta(days=project.alarms.recent_days)
    words, passed = Words(project.language), {}
    for row in episodes[~episodes.active & (episodes.ended >= since)].itertuples():
        told = words.say(
            "it was in alarm on {day} ({rule}: {value} {unit}), and is no longer.",
            day=show.day(row.last_breach),
            rule=words.term(row.rule),
            value=show.beside_limit(row.worst_value, row.limit),
            unit=words.term(row.unit),
        )
        passed[row.id] = {
            "kind": "alarm",
            "subject": row.instrument,
            "message": words.about(row.instrument, told),
        }
    return Watched(alarms, passed)
