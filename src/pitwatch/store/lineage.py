"""Traces a table back through its stages to files and settings."""

from collections.abc import Iterator
from typing import NamedTuple

from pitwatch.schemas.manifest import Manifest, StageRecord


class Step(NamedTuple):
    depth: int
    kind: str
    """`table`, `file`, `setting` or `day`."""
    name: str
    value: str
    stage: StageRecord | None = None
    """For a table, the stage that wrote it."""
    repeated: bool = False
    """That stage's own inputs are listed further up."""


def writers(manifest: Manifest) -> dict[str, StageRecord]:
    return {table: stage for stage in manifest.stages for table in stage.outputs}


def trace(manifest: Manifest, table: str) -> Iterator[Step]:
    by_table, seen = writers(manifest), set()

    def visit(name: str, depth: int) -> Iterator[Step]:
        stage = by_table.get(name)
        if stage is None:
            yield Step(depth, "table", name, "absent")
            return
        yield Step(depth, "table", name, stage.outputs[name], stage, stage.name in seen)
        if stage.name in seen:
            return
        seen.add(stage.name)
        for label, value in sorted(stage.inputs.items(), key=lambda item: item[0].startswith("table:")):
            kind, _, subject = label.partition(":")
            if kind == "table":
                yield from visit(subject, depth + 1)
            else:
                yield Step(depth + 1, kind, subject, value)

    return visit(table, 0)
