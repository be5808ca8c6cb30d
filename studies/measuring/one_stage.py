"""Runs one stage alone, with no store, on a project of one wall or face at most."""

from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed, validated
from pitwatch.tasks.stage import Context
from pitwatch.tasks.units import ENTRIES


def run_stage(stage, keys, tables=None, **extras):
    """The stage's validated tables and its context. Tables that are not given are empty."""
    given, project = tables or {}, Project.model_validate(keys)
    context = Context(
        project.limited_to({*stage.settings, ENTRIES.get(stage.per)}),
        {name: typed(name, given.get(name, ())) for name in stage.inputs},
        **extras,
    )
    rows = stage.compute(context)
    return {name: validated(name, rows.get(name, ())) for name in stage.writes}, context
