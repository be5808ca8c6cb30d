"""Writes the references and the JSON Schema from the schemas: `python -m studies.docs.references`."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandera.pandas as pa
from pydantic import BaseModel

from pitwatch.flows.graph import all_stages, upstream
from pitwatch.schemas import tables
from pitwatch.schemas.instruments.kinds import KINDS, RULES
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import Summary
from pitwatch.schemas.tables import portfolio
from studies.sites.folders import ROOT

DOCS = ROOT / "docs"
GENERATED = "<!-- Generated from schemas/ by `make docs`. Edit the schemas, not this page. -->"
JsonSchema = dict[str, Any]

PROJECT_INTRODUCTION = """\
Every key of `project.yaml`. An unknown key is an error. Units are in the names, and depths run down from the
ground behind the wall.

For completion in an editor that uses the YAML language server, copy
[project.schema.json](../project.schema.json) beside the file and make this its first line:

```yaml
# yaml-language-server: $schema=project.schema.json
```

The schema knows each key alone; `pitwatch check` also checks the keys against each other."""

TABLES_INTRODUCTION = """\
Each table is `results/latest/NAME.parquet`, and a sheet of `pitwatch export`. Units are in the names. Depth
runs down from the ground behind the wall, deflection is positive toward the pit, and support force is
positive in compression. A type with `?` may be empty. Two JSON files follow: [summary.json](#summaryjson) and
[manifest.json](#manifestjson)."""

KINDS_INTRODUCTION = """\
Put each kind's files in its folder. Their readings become the table of the same name, in
[tables.md](tables.md). The wall key says where a wall lists its instruments of that kind."""

RULES_INTRODUCTION = """\
A rule compares one measure of an instrument's readings with a limit. Its key sets that limit under `alarms`,
for the project or for one instrument, and its code names it in `triggers` and in the tables."""

MEASURES = {
    "size": "The greatest magnitude along the instrument",
    "change": "The change since the first reading",
    "least": "The reading, against a lower limit",
    "greatest": "The reading, against an upper limit",
    "rate": "The daily change",
    "sustained_rate": "The least daily change in three surveys",
    "age": "The time since the last usable reading",
    "sign": "A sign of failure, which needs no limit",
}

_JSON_TYPES = {"string": "text", "boolean": "true or false", "integer": "whole number", "object": "keys"}
_COLUMN_TYPES = {"str": "text", "flo": "number", "int": "integer", "boo": "boolean", "dat": "time"}
_JSON_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_COLUMN_BOUNDS = {"min_value": "≥", "max_value": "≤"}


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"


def _header(*titles: str) -> str:
    return _row(*titles) + "\n" + "|---" * len(titles) + "|"


def _words(class_name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", class_name).capitalize()


def _form(schema: JsonSchema) -> str:
    if "$ref" in schema:
        title = _words(schema["$ref"].rpartition("/")[2])
        return f"[{title.lower()}](#{title.lower().replace(' ', '-')})"
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(_form(choice) for choice in choices if choice.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{value}`" for value in schema.get("enum", [schema.get("const")]))
    if schema.get("type") == "array":
        count = f"{schema['maxItems']} × " if schema.get("minItems", -1) == schema.get("maxItems") else ""
        return f"list of {count}{_form(schema['items'])}"
    if isinstance(values := schema.get("additionalProperties"), dict):
        names = schema.get("propertyNames", {})
        return f"{_form(names) if 'enum' in names else 'name'}: {_form(values)}"
    bounds = [f"{sign} {schema[key]:g}" for key, sign in _JSON_BOUNDS.items() if key in schema]
    kind = schema.get("format") or schema.get("type", "anything")
    return f"{_JSON_TYPES.get(kind, kind)} {', '.join(bounds)}".strip()


def _default(key: str, block: JsonSchema) -> str:
    if key in block.get("required", ()):
        return "required"
    schema = block["properties"][key]
    value = schema.get("default")
    written = json.dumps(value, ensure_ascii=False).replace('"', "")
    is_told = "Default" in schema.get("description", "") or isinstance(value, dict)
    return "" if value in (None, []) or is_told else f"`{written.removesuffix('.0')}`"


def _blocks(model: type[BaseModel], title: str) -> Iterator[tuple[str, JsonSchema]]:
    """The model, then each block that it uses, in the order in which a reader meets them."""
    root = model.model_json_schema()
    blocks = root.pop("$defs", {})
    unseen = dict(blocks)

    def walk(name: str, block: JsonSchema) -> Iterator[tuple[str, JsonSchema]]:
        for key in block["properties"].values():
            # pydantic leaves out a description that repeats that of the key's own block.
            if "$ref" in key:
                key.setdefault("description", blocks[key["$ref"].rpartition("/")[2]]["description"])
        yield name, block
        for used in re.findall(r"#/\$defs/(\w+)", json.dumps(block)):
            if used in unseen:
                yield from walk(_words(used), unseen.pop(used))

    return walk(title, root)


def project_reference() -> str:
    parts = ["# The project file", GENERATED, PROJECT_INTRODUCTION]
    for title, block in _blocks(Project, "Top level"):
        rows = [
            _row(f"`{key}`", _form(schema), _default(key, block), schema["description"])
            for key, schema in block["properties"].items()
        ]
        table = "\n".join([_header("Key", "Value", "Default", "Meaning"), *rows])
        parts += [f"## {title}", block["description"], table]
    return "\n\n".join(parts) + "\n"


def _column(name: str, column: pa.Column) -> str:
    facts = {key: value for check in column.checks for key, value in check.statistics.items()}
    allowed = [f"`{value}`" for value in facts.get("allowed_values", ())]
    allowed += [f"{sign} {facts[key]:g}" for key, sign in _COLUMN_BOUNDS.items() if key in facts]
    kind = _COLUMN_TYPES[str(column.dtype).lower()[:3]] + "?" * column.nullable
    return _row(f"`{name}`", kind, ", ".join(allowed), column.description)


def _table(schema: pa.DataFrameSchema) -> Iterator[str]:
    yield f"### {schema.name}"
    twin = tables.SCHEMAS.get(schema.name.removesuffix("_design"), schema)
    if twin is not schema and twin.columns == schema.columns:
        yield schema.description
        return
    key = ", ".join(f"`{name}`" for name in schema.unique or ())
    yield schema.description + (f" Key: {key}." if key else "")
    columns = (_column(name, column) for name, column in schema.columns.items())
    yield "\n".join([_header("Column", "Type", "Values", "Meaning"), *columns])


def tables_reference() -> str:
    groups: dict[str, list[pa.DataFrameSchema]] = {}
    modules = [module for module in vars(tables).values() if hasattr(module, "TABLES")]
    for schema in (*tables.SCHEMAS.values(), portfolio.PROJECTS):
        home = next(module for module in modules if any(schema is each for each in module.TABLES))
        groups.setdefault(home.__name__.rpartition(".")[2].capitalize(), []).append(schema)
    index = [
        _row(group, ", ".join(f"[{schema.name}](#{schema.name})" for schema in schemas))
        for group, schemas in groups.items()
    ]
    parts = ["# Tables", GENERATED, TABLES_INTRODUCTION, "\n".join([_header("Subject", "Tables"), *index])]
    for group, schemas in groups.items():
        parts += [f"## {group} tables", *(part for schema in schemas for part in _table(schema))]
    for model, file in ((Summary, "summary.json"), (Manifest, "manifest.json")):
        for title, block in _blocks(model, file):
            rows = [
                _row(f"`{key}`", _form(schema) + "?" * _may_be_null(schema), schema.get("description", ""))
                for key, schema in block["properties"].items()
            ]
            table = "\n".join([_header("Key", "Type", "Meaning"), *rows])
            parts += [f"{'##' if title == file else '###'} {title}", block["description"], table]
    return "\n\n".join(parts) + "\n"


def _code(name: str | None) -> str:
    return f"`{name}`" if name else "none"


def _rule(rule: AlarmRule) -> str:
    kinds = ", ".join(_code(table) for table, kind in KINDS.items() if rule in kind.rules)
    key = _code(rule.key)
    if rule.follows and not rule.key:
        key = f"{rule.share:.0%} of the limit of `{rule.follows.code}`"
    measure = MEASURES.get(rule.measure, rule.measure)
    return _row(_code(rule.code), rule.name.en, kinds or "any that it suits", rule.unit, measure, key)


def instruments_reference() -> str:
    kinds = [_header("Kind", "Folder", "Value column", "Meaning", "Positive", "Wall key")]
    for kind in KINDS.values():
        folder, column = _code(f"monitoring/{kind.table}/"), _code(kind.column)
        positive = kind.positive[0].en if kind.positive else "as recorded"
        name = kind.contents.en.capitalize()
        kinds.append(_row(name, folder, column, kind.meaning, positive, _code(kind.wall_key)))
    rules = [_header("Code", "Rule", "Kinds", "Unit", "Measure", "Key"), *map(_rule, RULES.values())]
    parts = ["# Instruments and alarm rules", GENERATED]
    parts += ["## Kinds of instrument", KINDS_INTRODUCTION, "\n".join(kinds)]
    parts += ["## Alarm rules", RULES_INTRODUCTION, "\n".join(rules)]
    return "\n\n".join(parts) + "\n"


def _may_be_null(schema: JsonSchema) -> bool:
    return {"type": "null"} in schema.get("anyOf", ())


def _numbers_as_names(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_numbers_as_names(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("type") == "string" and not schema.keys() & {"enum", "const", "format"}:
        return {**schema, "type": ["string", "number"]}
    return {key: _numbers_as_names(value) for key, value in schema.items()}


def project_schema() -> str:
    """pydantic's schema, with the shorthand that its validators take and that it cannot see."""
    schema = _numbers_as_names(Project.model_json_schema())
    keys = {name: block["properties"] for name, block in schema["$defs"].items()}
    schema["$defs"]["Soil"]["type"] = ["object", "null"]
    keys["Risk"]["pairwise"]["items"]["items"] |= {"type": ["number", "string"], "pattern": "/"}
    for one_or_many in (
        keys["TunnelFace"]["target_beta"],
        keys["FileRule"]["sheet"],
        keys["FileRule"]["rezeroed"]["additionalProperties"],
    ):
        del one_or_many["type"]
        one_or_many["anyOf"] = [{"type": "array"}, one_or_many["items"]]
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


def development_page() -> str:
    """The page as it is written, with its diagram drawn anew."""
    stages = list(all_stages().values())
    before = {stage.name: {each.name for each in upstream(stage, stages)} for stage in stages}
    above: dict[str, set[str]] = {}
    lines = ["flowchart LR"]
    for stage in stages:
        implied = set().union(*(above[name] for name in before[stage.name]))
        above[stage.name] = before[stage.name] | implied
        needs = " & ".join(each.name for each in stages if each.name in before[stage.name] - implied)
        box = f'{stage.name}[["{stage.name}, each {stage.per}"]]' if stage.per else stage.name
        lines.append(f"    {needs} --> {box}" if needs else f"    {box}")
    last = (stage.name for stage in stages if not any(stage.name in names for names in before.values()))
    diagram = "\n".join(["```mermaid", *lines, f"    {' & '.join(last)} --> report", "```"])
    page = (DOCS / "development.md").read_text(encoding="utf-8")
    return re.sub("```mermaid.*?```", diagram, page, flags=re.DOTALL)


PAGES = {
    "development.md": development_page,
    "reference/instruments.md": instruments_reference,
    "reference/project.md": project_reference,
    "reference/tables.md": tables_reference,
    "project.schema.json": project_schema,
}


def main() -> None:
    for name, make in PAGES.items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        (DOCS / name).write_text(make(), encoding="utf-8", newline="\n")
        print(f"Wrote docs/{name}")


if __name__ == "__main__":
    main()
