"""Judges a project's alarms and nothing else. It takes no lock and writes no file, so little can stop it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pitwatch.assessment.alarms import past_breach, recently_ended
from pitwatch.flows.notifications.delivery_log import Event
from pitwatch.flows.notifications.events import event
from pitwatch.flows.options import Observer, Options, dask_threads
from pitwatch.flows.runner import Runner
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.tables.records import records_of
from pitwatch.schemas.watch import Episode, Watch
from pitwatch.store.cache import in_memory_over
from pitwatch.store.results import Store
from pitwatch.store.snapshot import Snapshot
from pitwatch.wording.text import about
from pitwatch.wording.words import Words


@dataclass(frozen=True)
class Watched:
    alarms: list[ActiveAlarm]
    ended: dict[str, Event]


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
        alarms = records_of(ActiveAlarm, runner.table(ActiveAlarm.table))
        episodes = records_of(Episode, runner.table(Episode.table))
        watches = records_of(Watch, runner.table(Watch.table))
    words = Words(project.language)
    ended = {
        str(each.id): event("alarm", words.say(about(each.instrument, past_breach(each))), each.instrument)
        for each in recently_ended(episodes, watches, project.alarms.recent_days)
    }
    return Watched(alarms, ended)
