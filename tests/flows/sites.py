"""Small edits to a project, and what a run made of them."""

import dataclasses

import pitwatch
from pitwatch.flows.graph import all_stages


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


def with_status(folder, status):
    return {stage.name for stage in pitwatch.load(folder).manifest.stages if stage.status == status}


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def break_stage(monkeypatch, name, wall=None):
    stage = all_stages()[name]

    def fail(context):
        if wall is None or context.wall.name == wall:
            raise ZeroDivisionError("a fault")
        return stage.compute(context)

    monkeypatch.setitem(all_stages(), name, dataclasses.replace(stage, compute=fail))
