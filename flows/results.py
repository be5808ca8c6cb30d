"""How a node of the graph ended."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pitwatch.flows.options import Node
from pitwatch.schemas.manifest import StageRecord, Status, WorkRecord
from pitwatch.schemas.messages import first_names
from pitwatch.store.cache import Entry
from pitwatch.tasks.stage import Context


@dataclass(frozen=True)
class Result:
    record: StageRecord
    entry: Entry
    """With no tables if it failed or could not run."""
    cause: str | None = None
    """The failed stage that left it with none."""
    refused: bool = False


@dataclass(frozen=True)
class Attempt:
    node: Node
    start: float
    inputs: dict[str, str]
    """The hash of everything that the node may see."""
    key: str
    context: Callable[[], Context]
    """Loads it."""

    def ended(
        self, status: Status, entry: Entry | None = None, error: str | None = None, **more: Any
    ) -> Result:
        entry, seconds = entry or Entry(self.key, {}), round(time.perf_counter() - self.start, 3)
        shown = {"name": self.node.unit or self.node.stage, "inputs": self.inputs, "outputs": entry.tables}
        return Result(
            StageRecord(key=self.key, status=status, seconds=seconds, error=error, **shown), entry, **more
        )

    def gave(self, entry: Entry, status: Status) -> Result:
        return self.ended("skipped" if entry.skipped else status, entry)

    def joined(self, entry: Entry, units: list[Result]) -> Result:
        parts = [WorkRecord(**dict(unit.record)) for unit in units]
        names = {
            error: [part.name for part in parts if part.error == error]
            for error in dict.fromkeys(part.error for part in parts)
            if error
        }
        result = self.ended(
            min((part.status for part in parts), key=("failed", "computed", "cached", "skipped").index),
            replace(entry, findings=[each for unit in units for each in unit.entry.findings]),
            "; ".join(f"{first_names(own)}: {error}" for error, own in names.items()) or None,
            cause=None if entry.parts else units[0].cause,
            refused=any(unit.refused for unit in units),
        )
        seconds = round(result.record.seconds + sum(part.seconds for part in parts), 3)
        return replace(result, record=result.record.model_copy(update={"units": parts, "seconds": seconds}))
