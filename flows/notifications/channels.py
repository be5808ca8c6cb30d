"""Delivers a message to a webhook or a Prefect block. No error or log line holds an address."""

import json
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from pitwatch.flows.notifications.services import SERVICES, Message, Refusal, Service, inert, service_for
from pitwatch.schemas.project.notify import Notify

WEBHOOK_VARIABLE, SECRET_VARIABLE, HEARTBEAT_VARIABLE = (
    "PITWATCH_WEBHOOK",
    "PITWATCH_WEBHOOK_SECRET",
    "PITWATCH_HEARTBEAT",
)
TIMEOUT_SECONDS = 10
PAUSES_SECONDS = (1.0, 3.0)
LONGEST_PAUSE_SECONDS = 30.0
# An address that has just failed every try gets one only, so that it cannot hold up a portfolio.
DISTRUST_SECONDS = 300.0
_failed_at: dict[str, float] = {}


class Undelivered(Exception):
    """Its message is safe to show."""


@dataclass(frozen=True)
class Channel:
    send: Callable[[Message], None]
    most_text_bytes: int
    is_reachable: bool = True


def channels_of(notify: Notify) -> dict[str, Channel]:
    channels = {}
    if address := notify.webhook or os.environ.get(WEBHOOK_VARIABLE):
        service, secret = (
            service_for(address, notify.service),
            notify.secret or os.environ.get(SECRET_VARIABLE),
        )
        channels["webhook"] = Channel(partial(_post, service, address, secret), service.most_text_bytes)
    if notify.block:
        channels["block"] = Channel(
            partial(_through_block, notify.block), SERVICES["slack"].most_text_bytes, _in_a_flow()
        )
    return channels


def call_heartbeat(address: str) -> None:
    _with_retries(address, lambda: _request("GET", address, None, SERVICES["json"]))


def _post(service: Service, address: str, secret: str | None, message: Message) -> None:
    # A signature holds the time, so each try has its own.
    _with_retries(address, lambda: _request("POST", *service.request(address, message, secret), service))


def _with_retries(address: str, request: Callable[[], tuple[Refusal | None, float]]) -> None:
    is_distrusted = time.monotonic() - _failed_at.get(address, -DISTRUST_SECONDS) < DISTRUST_SECONDS
    for pause in (*(() if is_distrusted else PAUSES_SECONDS), None):
        refusal, asked_seconds = request()
        if refusal is None:
            _failed_at.pop(address, None)
            return
        if pause is None or not refusal.is_passing:
            _failed_at[address] = time.monotonic()
            raise Undelivered(refusal.why)
        time.sleep(min(max(pause, asked_seconds), LONGEST_PAUSE_SECONDS))


def _request(
    method: str, address: str, body: dict[str, Any] | None, service: Service
) -> tuple[Refusal | None, float]:
    """With the seconds for which it asks to be left alone."""
    import httpx

    try:
        with _unlogged():
            response = httpx.request(
                method,
                address,
                content=None
                if body is None
                else json.dumps(body, ensure_ascii=False).encode(errors="replace"),
                headers={"Content-Type": "application/json; charset=utf-8"},
                timeout=TIMEOUT_SECONDS,
                trust_env=urlsplit(address).hostname not in ("127.0.0.1", "localhost"),
            )
    except Exception as error:
        return Refusal(
            f"it could not be reached: {type(error).__name__}", isinstance(error, httpx.TransportError)
        ), 0.0
    asked = response.headers.get("Retry-After", "")
    return service.refusal(response.status_code, response.text), float(asked) if asked.isdecimal() else 0.0


def _in_a_flow() -> bool:
    context = sys.modules.get("prefect.context")
    return bool(context and (context.FlowRunContext.get() or context.TaskRunContext.get()))


def _through_block(slug: str, message: Message) -> None:
    from prefect.blocks.core import Block

    try:
        with _unlogged():
            block: Any = Block.load(slug)
            with block.raise_on_failure():
                block.notify(inert(message["text"]), subject=inert(f"pitwatch: {message['project']}"))
    except Exception as error:
        status = getattr(getattr(error, "response", None), "status_code", "")
        raise Undelivered(
            f"{type(error).__name__} {status}".strip() + "; check the block's name and address"
        ) from None


@contextmanager
def _unlogged() -> Iterator[None]:
    """These libraries log the address of each request."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    loggers = [logging.getLogger(name) for name in ("httpx", "apprise", "urllib3.connectionpool")]
    for logger in loggers:
        logger.addFilter(drop)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
