"""The generated references against the schemas."""

import json

import jsonschema
import pytest
import yaml

from pitwatch.schemas.instruments.kinds import KINDS, RULES
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import SCHEMAS
from studies.docs.references import DOCS, PAGES, instruments_reference, project_schema, tables_reference
from studies.sites.folders import DATA


def problems(keys):
    validator = jsonschema.Draft202012Validator(json.loads(project_schema()))
    return [error.message for error in validator.iter_errors(json.loads(json.dumps(keys, default=str)))]


@pytest.mark.parametrize("name", PAGES)
def test_the_committed_page_is_up_to_date(name):
    is_current = (DOCS / name).read_text(encoding="utf-8") == PAGES[name]()
    assert is_current, f"docs/{name} differs from the schemas; run `make docs`"


def test_every_table_is_in_the_reference_and_every_entry_has_a_meaning():
    page = tables_reference()
    assert all(f"### {name}\n" in page for name in (*SCHEMAS, "projects"))
    assert [line for line in page.splitlines() if line.endswith("|  |")] == []


def test_every_kind_of_instrument_and_every_rule_is_in_the_reference():
    page = instruments_reference()
    assert all(f"`monitoring/{table}/` | `{kind.column}`" in page for table, kind in KINDS.items())
    assert all(f"| `{code}` | {rule.name} |" in page for code, rule in RULES.items())


@pytest.mark.parametrize("file", sorted(DATA.glob("*/project.yaml")), ids=lambda file: file.parent.name)
def test_the_json_schema_accepts_the_examples(file):
    assert problems(yaml.safe_load(file.read_text(encoding="utf-8"))) == []


def test_the_json_schema_takes_the_shorthand_that_the_project_does():
    face = {"name": 1, "diameter_m": 6, "cover_m": 9, "soil": "clay", "target_beta": 3}
    pairwise = [[1, "1/2", 1, 1, 1], [2, 1, 1, 1, 1], *[[1] * 5] * 3]
    keys = {
        "soils": {"clay": None},
        "tunnel_faces": [face],
        "files": [{"sheet": "A"}],
        "risk": {"pairwise": pairwise},
    }
    Project.model_validate(keys)
    assert problems(keys) == []


@pytest.mark.parametrize("keys", [{"wals": []}, {"language": "fr"}, {"walls": [{"name": "a"}]}, {"seed": -1}])
def test_the_json_schema_refuses_mistakes(keys):
    assert problems(keys)
