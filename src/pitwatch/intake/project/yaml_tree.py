"""YAML text to plain values, with the line of each key.

Scalars stay text, so that the schema decides what each one is: YAML 1.1 would make a wall called `NO` false,
borehole `010` eight and stage `1.10` one point one.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from pitwatch.intake.problems import Log

MOST_DEPTH = 30
MOST_VALUES = 200_000
NULL, MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"

KeyPath = tuple[str | int, ...]


@dataclass
class BadProjectFile(Exception):
    """The project file cannot be read. No report is written then, so the message is in English only."""

    message: str
    line: int | None = None
    key: str | None = None


@dataclass
class Tree:
    log: Log
    lines: dict[KeyPath, int] = field(default_factory=dict)
    _values: int = 0

    def load(self, text: str) -> Any:
        try:
            _check_depth(text)
            node = yaml.compose(text, yaml.SafeLoader)
        except yaml.YAMLError as error:
            raise _syntax_problem(error, text) from None
        return None if node is None else self._plain(node, ())

    def line_of(self, path: KeyPath) -> int | None:
        """The line of the key, or of the nearest block that holds it."""
        return next(
            (self.lines[path[:end]] for end in range(len(path), 0, -1) if path[:end] in self.lines), None
        )

    def _plain(self, node: yaml.Node, path: KeyPath, depth: int = 0) -> Any:
        self._values += 1
        line = node.start_mark.line + 1
        if self._values > MOST_VALUES or depth > MOST_DEPTH:
            limits = f"{MOST_VALUES:,} values or {MOST_DEPTH} levels"
            raise BadProjectFile(f"its aliases expand beyond {limits}; write the values out", line)
        if not node.tag.startswith("tag:yaml.org,2002:") or "python/" in node.tag:
            raise BadProjectFile(
                "a value starts with '!', which YAML takes for a tag; put it in quotes", line
            )
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag == NULL else node.value
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth)
        for index, item in enumerate(node.value):
            self.lines[(*path, index)] = item.start_mark.line + 1
        return [self._plain(item, (*path, index), depth + 1) for index, item in enumerate(node.value)]

    def _mapping(self, node: yaml.MappingNode, path: KeyPath, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise BadProjectFile("a key must be a name, not a list or a block", line)
            if key.tag == MERGE:
                for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(source, yaml.MappingNode):
                        raise BadProjectFile("`<<` takes a block of keys, such as `<<: *name`", line)
                    merged = self._plain(source, path, depth + 1) | merged
            elif key.value in own:
                message = f"this key is also on line {self.lines[(*path, key.value)]}; keep one of the two"
                self.log.at(line, dotted((*path, key.value))).add("error", message)
            else:
                self.lines[(*path, key.value)] = line
                own[key.value] = self._plain(value, (*path, key.value), depth + 1)
        return merged | own


def dotted(path: KeyPath) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")


def _check_depth(text: str) -> None:
    """Counted on the stream of events, because building the tree recurses."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MOST_DEPTH or count > MOST_VALUES:
            limits = f"{MOST_DEPTH} levels of nesting or {MOST_VALUES:,} values"
            line = event.start_mark.line + 1 if event.start_mark else None
            raise BadProjectFile(f"it has more than {limits}; check its brackets", line)


def _syntax_problem(error: yaml.YAMLError, text: str) -> BadProjectFile:
    if isinstance(error, yaml.reader.ReaderError):
        message = f"it holds an invisible control character (code {error.character}); retype the line"
        return BadProjectFile(message, text.count("\n", 0, error.position) + 1)
    marks = [mark for key in ("problem_mark", "context_mark") if (mark := getattr(error, key, None))]
    lines = text.split("\n")
    for mark in marks:
        line = lines[min(mark.line, len(lines) - 1)].split("#")[0]
        if "\t" in line:
            return BadProjectFile("YAML allows no tabs; indent with spaces", mark.line + 1)
        if wide := re.search("[：，]", line):
            return BadProjectFile(
                f"'{wide[0]}' is full-width; type the plain sign and a space", mark.line + 1
            )
        if re.search(r":\s+\*", line) and "alias" in str(error):
            return BadProjectFile(
                "a value that starts with * needs quotes, or an earlier &anchor", mark.line + 1
            )
    began = f" (in what starts on line {marks[1].line + 1})" if len(marks) > 1 else ""
    return BadProjectFile(
        f"not valid YAML: {getattr(error, 'problem', error)}{began}; "
        "check the indentation, quotes and brackets, and the space after each colon",
        marks[0].line + 1 if marks else None,
    )
