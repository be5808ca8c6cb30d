"""Where the tests find projects and field data, and how they run one stage alone."""

from pathlib import Path

import pytest
import yaml

from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed, validated
from pitwatch.tasks.stage import Context

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
FIELD_DATA = ROOT.parent / "shared" / "field-data"

needs_field_data = pytest.mark.skipif(
    not FIELD_DATA.is_dir(), reason="the field data is not beside the checkout"
)


def project_keys(case):
    return yaml.safe_load((DATA / case / "project.yaml").read_text(encoding="utf-8"))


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
