"""Delivers news to a webhook or a Prefect block. What cannot be delivered waits for the next run."""

import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pitwatch.flows.news import Told, status_of, take_news
from pitwatch.flows.options import Observer, Options, Outcome
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.notify import Notify
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.store.atomic import write_whole
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import read_sealed, sealed
from pitwatch.store.results import Store
from pitwatch.wording.words import Words

WEBHOOK_VARIABLE = "PITWATCH_WEBHOOK"
TIMEOUT_SECONDS = 10

Channel = Callable[[dict[str, Any]], None]


def announce(
    folder: Path, store: Store, options: Options, result: Outcome | Exception, observer: Observer
) -> None:
    """A look back with `--as-of` is not news."""
    if options.as_of:
        return
    project = last_known_project(folder, store)
    channels = _channels(project.notify or Notify())
    if not channels:
        return
    told = Told()
    with suppress(StoreError):
        told = Told(**read_sealed(store.notified_file))
    before = asdict(told)
    events, status = take_news(told, result, project.language), status_of(result)
    for name, send in channels.items():
        if due := [*told.outbox.pop(name, []), *events]:
            text = "\n".join(
                [
                    f"{Words(project.language).term(status)} pitwatch: {project.name}",
                    *(event["message"] for event in due),
                ]
            )
            try:
                send(
                    {
                        "text": text,
                        "project": project.name,
                        "folder": str(folder.resolve()),
                        "events": due,
                        "status": status,
                    }
                )
            except Exception as error:
                told.outbox[name] = due
                observer.warn(f"The {name} was not notified ({error}); the next run tries again.")
    # Saved after sending: a kill in between repeats a message, and never loses one.
    if asdict(told) != before:
        with suppress(StoreError):
            write_whole(store.notified_file, sealed(asdict(told)), store.scratch)


def last_known_project(folder: Path, store: Store) -> Project:
    """A project file that has just been broken cannot say where to report that, but its last version can."""
    with suppress(InputError, OSError):
        return parse_project((folder / PROJECT_FILE).read_bytes())
    with suppress(InputError, StoreError):
        return parse_project(store.objects.get(store.find_run().inputs[PROJECT_FILE]))
    return Project(name=folder.resolve().name)


def _channels(notify: Notify) -> dict[str, Channel]:
    channels: dict[str, Channel] = {}
    if address := notify.webhook or os.environ.get(WEBHOOK_VARIABLE):
        channels["webhook"] = partial(_post, address)
    if notify.block:
        channels["block"] = partial(_through_block, notify.block)
    return channels


def _post(address: str, message: dict[str, Any]) -> None:
    import httpx

    response = httpx.post(
        address,
        content=json.dumps(message).encode(),
        headers={"Content-Type": "application/json"},
        timeout=TIMEOUT_SECONDS,
        trust_env=urlsplit(address).hostname not in ("127.0.0.1", "localhost"),
    )
    # httpx's own error would print the address, which may be a secret.
    if not response.is_success:
        raise ConnectionError(f"it answered {response.status_code}")


def _through_block(slug: str, message: dict[str, Any]) -> None:
    context = sys.modules.get("prefect.context")
    if context is None or not (context.FlowRunContext.get() or context.TaskRunContext.get()):
        raise ConnectionError("a block needs a run through Prefect")
    from prefect.blocks.core import Block

    block: Any = Block.load(slug)
    with block.raise_on_failure():
        block.notify(message["text"], subject=f"pitwatch: {message['project']}")
