"""Sends a project's notifications: its alarms before the run, and the rest after it. What cannot go waits."""

import json
import logging
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pitwatch.flows.notifications.channels import Channel, Undelivered, call_heartbeat, channels_of
from pitwatch.flows.notifications.delivery_log import Event, LogFile
from pitwatch.flows.notifications.events import alarm_events, reminder, run_events, status_after_failure
from pitwatch.flows.notifications.services import Message, inert
from pitwatch.flows.options import Observer, Options, Outcome
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.acknowledgement import ACKNOWLEDGEMENTS_FILE
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.notify import Notify
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.summary import ActiveAlarm, Status
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import value_digest
from pitwatch.store.results import RESULTS_FOLDER, Store
from pitwatch.store.snapshot import Snapshot
from pitwatch.store.software import code_digest
from pitwatch.wording.words import Words

log = logging.getLogger("pitwatch")
MOST_NAME_CHARACTERS = 120


class Notifier:
    """None of its methods raises. A look back with `--as-of` sends nothing."""

    def __init__(self, folder: Path, options: Options, observer: Observer) -> None:
        self._folder, self._options, self._observer = folder, options, observer
        self._store = Store(folder.absolute() / RESULTS_FOLDER)
        self._project = last_known_project(folder, self._store)
        self._notify, self._words = self._project.notify or Notify(), Words(self._project.language)
        self.channels = {} if options.as_of else channels_of(self._notify)

    def alarms_first(self) -> None:
        if not self.channels:
            return
        with (log_file := LogFile(self._store)).held() as sent:
            try:
                events = self._judged(log_file)
            except Exception:
                # The run meets the same trouble, and reports it.
                log.debug("The alarms could not be judged ahead of the run", exc_info=True)
                events = []
            self._deliver(log_file, events, sent.status or "unknown", is_last=False)

    def after_run(self, result: Outcome | Exception) -> None:
        is_good, waiting = isinstance(result, Outcome) and not result.manifest.failed, False
        if self.channels:
            with (log_file := LogFile(self._store)).held() as sent:
                events = run_events(sent, result, self._project.language)
                events += reminder(sent, set(self._acknowledged()), self._notify.remind_hours, self._words)
                status = (
                    sent.status
                    if isinstance(result, Outcome)
                    else status_after_failure(sent.status, bool(sent.active))
                )
                self._deliver(log_file, events, status or "unknown", is_last=True)
                waiting = any(sent.outbox.get(name) for name in self.channels)
        if is_good and not waiting and not self._options.as_of:
            beat(self._notify.heartbeat, self._observer)

    def test(self) -> dict[str, str | None]:
        """For each channel, why it failed."""
        events = [
            {
                "kind": "test",
                "subject": "",
                "message": self._words.say("This is a test. News of this project will come here."),
            }
        ]
        message = self._message(events, "unknown")
        message["text"] = message["text"].removeprefix(self._words.term("unknown")).lstrip()
        failures: dict[str, str | None] = dict.fromkeys(self.channels)
        for name, channel in self.channels.items():
            try:
                channel.send(message)
            except Undelivered as error:
                failures[name] = str(error)
        return failures

    def _judged(self, log_file: LogFile) -> list[Event]:
        """On the last good project file if today's is broken, since new readings must still be watched."""
        from pitwatch.flows.inputs import read_sources
        from pitwatch.flows.notifications.watch import watch

        sent, snapshot = log_file.sent, Snapshot()
        read_sources(self._folder, self._project, snapshot, self._store)
        inputs = value_digest(
            [snapshot.digests, self._project.model_dump_json(), str(self._options.today), code_digest()]
        )
        if inputs == sent.judged:
            return []
        stored = self._store.summary(self._store.last_live_run())
        earlier = {each.id: each for each in stored.alarms} if stored and sent.active is None else {}
        earlier |= {each["id"]: ActiveAlarm.model_validate(each) for each in sent.active or ()}
        watched = watch(self._project, snapshot, self._store, self._options, list(earlier.values()))
        sent.judged = inputs
        return alarm_events(sent, watched.alarms, watched.ended, self._words)

    def _deliver(self, log_file: LogFile, events: list[Event], status: Status, *, is_last: bool) -> None:
        """Saved before and after each message: a kill in between repeats it, and never loses it."""
        outbox = log_file.sent.outbox
        for name in self.channels if events else ():
            outbox[name] = [*(each for each in outbox.get(name, ()) if each["kind"] != "reminder"), *events]
        for name, channel in self.channels.items():
            try:
                while outbox.get(name) and channel.is_reachable:
                    log_file.save()
                    count, message = self._next_message(outbox[name], status, channel)
                    channel.send(message)
                    outbox[name] = outbox[name][count:]
                if outbox.get(name):
                    raise Undelivered("a block needs a run through Prefect")
            except Undelivered as error:
                if is_last:
                    self._observer.warn(f"The {name} was not notified ({error}); the next run tries again.")

    def _next_message(self, due: list[Event], status: Status, channel: Channel) -> tuple[int, Message]:
        """As many events as fit. One that is too long alone is cut."""

        def fits(events: list[Event]) -> bool:
            return (
                len(inert(self._message(events, status)["text"]).encode(errors="replace"))
                <= channel.most_text_bytes
            )

        events = due[:1]
        while not fits(events):
            events = [
                events[0] | {"message": events[0]["message"][: len(events[0]["message"]) * 3 // 4] + "…"}
            ]
        while len(events) < len(due) and fits([*events, due[len(events)]]):
            events.append(due[len(events)])
        return len(events), self._message(events, status)

    def _message(self, events: list[Event], status: Status) -> Message:
        title = f"{self._words.term(status)} pitwatch: {self._project.name[:MOST_NAME_CHARACTERS]}"
        return {
            "text": "\n".join([title, *(event["message"] for event in events)]),
            "project": self._project.name,
            "folder": str(self._folder.resolve()),
            "events": events,
            "status": status,
        }

    def _acknowledged(self) -> Iterator[str]:
        with suppress(OSError):
            for line in (self._folder / ACKNOWLEDGEMENTS_FILE).read_bytes().splitlines():
                with suppress(ValueError, KeyError, TypeError):
                    yield json.loads(line)["id"]


def beat(address: str | None, observer: Observer) -> None:
    try:
        if address:
            call_heartbeat(address)
    except Undelivered as error:
        observer.warn(f"The heartbeat was not called ({error}).")


def last_known_project(folder: Path, store: Store) -> Project:
    """A project file that has just been broken cannot say where to report that, but its last version can."""
    with suppress(InputError, OSError):
        return parse_project((folder / PROJECT_FILE).read_bytes())
    with suppress(InputError, StoreError, OSError):
        return parse_project(store.objects.get(store.find_run().inputs[PROJECT_FILE]))
    return Project(name=folder.resolve().name or "pitwatch")
