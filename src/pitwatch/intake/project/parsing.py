"""`project.yaml` to a Project, or every problem in it."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError

from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.problems import Log, Unreadable, listed, suggestion
from pitwatch.intake.project.yaml_tree import BadProjectFile, KeyPath, Tree, dotted
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE, PROJECT_FORMAT, Project

MOST_BYTES = 1_000_000
NUMBER = "give a number, with a decimal point and no unit"
BLOCK = "give a block of `key: value` lines, indented under this key"
DATE = "give a date as year-month-day, such as 2026-09-07"
REMEDIES = {
    "float_parsing": NUMBER,
    "float_type": NUMBER,
    "int_parsing": "give a whole number",
    "model_type": BLOCK,
    "dict_type": BLOCK,
    "list_type": "give a list, as [a, b] or as lines that start with '- '",
    "string_type": "give a name or text",
    "date_from_datetime_parsing": DATE,
    "date_from_datetime_inexact": DATE,
    "date_type": DATE,
}
YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?")


# A run asks for its name, its stages and its notifications.
@lru_cache(maxsize=1)
def parse_project(data: bytes) -> Project:
    """Raises InputError with every problem, each with its line and key."""
    log = Log(PROJECT_FILE)
    tree = Tree(log)
    try:
        project = Project.model_validate(_fitted(_keys(data, tree), [Project]))
    except Unreadable as problem:
        log.add("error", problem.text)
    except BadProjectFile as problem:
        log.at(problem.line, problem.key).add("error", problem.message)
    except ValidationError as error:
        for path, message in _problems(error):
            log.at(tree.line_of(path), dotted(path) or None).add("error", message)
    if log.findings:
        raise InputError(sorted(dict.fromkeys(log.findings), key=lambda finding: finding.row or 0))
    return project


def _keys(data: bytes, tree: Tree) -> dict[str, Any]:
    if len(data) > MOST_BYTES:
        raise BadProjectFile(
            f"it is over the limit of {MOST_BYTES // 10**6} MB; readings belong in monitoring/"
        )
    keys = tree.load(_plain_spaces(unicodedata.normalize("NFC", decode(data, Log(PROJECT_FILE)))))
    if not isinstance(keys, dict):
        cause = (
            "it is empty" if keys is None else "it must be `key: value` lines, with a space after each colon"
        )
        raise BadProjectFile(f"{cause}; `pitwatch init` writes one to start from")
    stated = str(keys.get("format"))
    if re.fullmatch(r"\d{1,9}", stated) and int(stated) > PROJECT_FORMAT:
        message = f"format {stated} is newer than this pitwatch reads ({PROJECT_FORMAT}); upgrade pitwatch"
        raise BadProjectFile(message, tree.line_of(("format",)), "format")
    return keys


def _plain_spaces(text: str) -> str:
    """Pasted spaces, and tabs that do not indent, have only one possible meaning."""
    text = re.sub(r"(?m)[ \t]+$", "", text.replace("\xa0", " "))
    return re.sub(r"(?m)^[ \t]+(?=#)|(?<=\S)[ \t]*\t", " ", text)


def _forms(annotations: list[Any]) -> Iterator[Any]:
    """Each type that a value may have, from inside unions and annotations."""
    for annotation in annotations:
        if get_origin(annotation) in (None, list, dict, Literal):
            yield annotation
        else:
            yield from _forms(list(get_args(annotation)))


def _fields(annotations: list[Any]) -> dict[str, Any]:
    models = [form for form in _forms(annotations) if isinstance(form, type) and issubclass(form, BaseModel)]
    return {name: field for model in models for name, field in model.model_fields.items()}


def _inside(annotations: list[Any], key: str | int) -> list[Any]:
    if field := _fields(annotations).get(str(key)):
        return [field.annotation]
    return [get_args(form)[-1] for form in _forms(annotations) if get_origin(form) in (list, dict)]


def _fitted(value: Any, annotations: list[Any]) -> Any:
    """Text as the choice or date that its key expects. An empty list or block is as if left out."""
    forms = list(_forms(annotations))
    if isinstance(value, dict):
        fields = _fields(annotations)
        return {
            key: _fitted(item, _inside(annotations, key))
            for key, item in value.items()
            if not (
                item is None and key in fields and isinstance(fields[key].default, list | dict | BaseModel)
            )
        }
    if isinstance(value, list):
        return [_fitted(item, _inside(annotations, index)) for index, item in enumerate(value)]
    if not isinstance(value, str):
        return value
    if any(getattr(form, "__name__", "") == "date" for form in _forms([*forms, *_inside(annotations, 0)])):
        parts = YEAR_FIRST.fullmatch(value)
        if parts:
            return "{}-{:0>2}-{:0>2}".format(*parts.groups())
    choices = {
        str(choice).casefold(): choice
        for form in forms
        if get_origin(form) is Literal
        for choice in get_args(form)
    }
    return choices.get(
        unicodedata.normalize("NFKC", value).casefold().removeprefix("+").removesuffix(".0"), value
    )


def _problems(error: ValidationError) -> Iterator[tuple[KeyPath, str]]:
    details = [
        (tuple(part for part in detail["loc"] if not re.fullmatch(r"<\w+>|\[key\]", str(part))), detail)
        for detail in error.errors(include_url=False)
    ]
    for path, detail in details:
        for line in _message(path, detail).splitlines():
            yield path, line


def _message(path: KeyPath, detail: Mapping[str, Any]) -> str:
    kind, given = detail["type"], detail["input"]
    if kind == "missing":
        return "this key is required; add it"
    if kind == "extra_forbidden":
        annotations: list[Any] = [Project]
        for part in path[:-1]:
            annotations = _inside(annotations, part)
        known = _fields(annotations)
        if given is None and re.search(r"[:：]|^\d+$", str(path[-1])):
            return "unknown key; put a space after each colon, and write numbers without commas"
        return f"unknown key; {suggestion(str(path[-1]), known) or f'the keys here are {listed(known)}'}"
    if kind in ("value_error", "assertion_error"):
        return str(detail["ctx"]["error"])
    remedy = REMEDIES.get(kind) or detail["msg"].replace("Input should", "it must").replace(
        "List should", "it must"
    )
    if isinstance(given, dict | list):
        return remedy
    return f"it has no value; {remedy}" if given is None else f"'{str(given)[:60]}' cannot be used; {remedy}"
