"""Lets a command watch a flow in its own process and take its result, which Prefect never stores."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from pitwatch.flows.options import Observer, Options


@dataclass
class Caller:
    observer: Observer = field(default_factory=Observer)
    standing: Any = None
    """What the command has already found of a portfolio's projects."""
    result: Any = None
    options: Options = field(default_factory=Options)
    """A portfolio's limits on waiting and on time, for one of its projects."""


_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


def current_caller() -> Caller:
    """The command that started this flow. A scheduled run gets an empty one."""
    return _caller.get() or Caller()


def call(flow: Any, caller: Caller, **parameters: Any) -> Any:
    """Runs the flow, and returns or raises what it ended with."""
    token = _caller.set(caller)
    try:
        state = flow(**parameters, return_state=True)
    finally:
        _caller.reset(token)
    if isinstance(caller.result, Exception):
        raise caller.result
    return state.result() if caller.result is None else caller.result
