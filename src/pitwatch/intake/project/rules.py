"""Which of the project's `files` rules apply to a file."""

import re
from collections.abc import Sequence
from typing import Any

from pitwatch.schemas.project.files import FileRule


def matches(rule: FileRule, path: str) -> bool:
    pattern = ".*".join(
        map(re.escape, rule.match.replace("\\", "/").removeprefix("./").strip("/").split("*"))
    )
    return bool(re.search(rf"(?i)(^|/){pattern}(/|$)", path))


def rule_for(path: str, rules: Sequence[FileRule]) -> FileRule:
    keys: dict[str, Any] = {}
    for rule in rules:
        if matches(rule, path):
            for key, value in rule.model_dump(exclude_unset=True, exclude={"match"}).items():
                keys[key] = keys.get(key, {}) | value if isinstance(value, dict) else value
    return FileRule.model_validate(keys)
