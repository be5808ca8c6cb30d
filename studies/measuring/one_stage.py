"""Runs one stage alone, with no store."""

from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed, validated
from pitwatch.tasks.stage import Context


def run_stage(stage, keys, tables=None, **extras):
    """The stage's validated tables and its context. Tables that are not given are empty."""
    given = tables or {}
    context = Context(
        Project.model_validate(keys).limited_to(stage.settings),
        {name: typed(name, given.get(name, ())) for name in (*stage.reads, *stage.may_read)},
        **extras,
    )
    rows = stage.compute(context)
    return {name: validated(name, rows.get(name, ())) for name in stage.writes}, context
