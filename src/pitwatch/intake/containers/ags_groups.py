"""AGS4 and AGS3 text to its groups. A fault matters only in a group that is used."""

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from pitwatch.intake.problems import Log

OPENS_AGS = re.compile(r'(?m)^\s*(?:"?GROUP"?\s*,\s*"?[A-Z0-9]{3,4}\b|"\*\*\??[A-Z]{3,4}")')
AGS4_LINE = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,')


@dataclass
class Group:
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    records: list[list[str]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


def is_ags(text: str) -> bool:
    return bool(OPENS_AGS.search(text[:2000]))


def read_groups(text: str, wanted: Collection[str], log: Log) -> dict[str, Group]:
    """A group that appears twice, as in files joined end to end, is read as one."""
    opening = OPENS_AGS.search(text)
    groups: dict[str, Group] = {}
    for name, part in (_ags3 if opening and "**" in opening[0] else _ags4)(text, wanted):
        group = groups.setdefault(name, Group())
        units = dict(zip(part.headings, part.units, strict=False))
        for heading in part.headings:
            if heading not in group.headings:
                group.headings.append(heading)
                group.units.append(units.get(heading, ""))
        is_alike = all(
            units.get(heading, unit) == unit
            for heading, unit in zip(group.headings, group.units, strict=True)
        )
        for record, row in zip(part.records, part.rows, strict=True):
            if len(record) < len(part.headings) or any(record[len(part.headings) :]):
                log.at(row).error(
                    "this {name} row has {count} fields for {headings} headings and was set aside; "
                    "check its quotes",
                    name=name,
                    count=len(record),
                    headings=len(part.headings),
                )
            elif not is_alike:
                log.at(row).error(
                    "{name} appears again with other units, so this row was set aside; split the file",
                    name=name,
                )
            else:
                by_heading = dict(zip(part.headings, record, strict=False))
                group.records.append(
                    [" ".join(by_heading.get(heading, "").split()) for heading in group.headings]
                )
                group.rows.append(row)
    return groups


def _fields(line: str) -> list[str]:
    """Every field is quoted, so they can be parted even where an inner quote is not doubled."""
    line = line.strip().rstrip(",")
    try:
        return next(csv.reader([line], strict=True, skipinitialspace=True))
    except csv.Error:
        return [text.replace('""', '"') for text in line.removeprefix('"').removesuffix('"').split('","')]


def _joined(text: str, starts_record: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """Records with their first line's number; a line that starts none carries on a description."""
    row, parts = 0, list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if starts_record.match(line):
            if parts:
                yield row, " ".join(parts)
            row, parts = number, [line]
        elif parts and line.strip(" ,"):
            parts.append(line)
    if parts:
        yield row, " ".join(parts)


def _ags4(text: str, wanted: Collection[str]) -> list[tuple[str, Group]]:
    groups, name = [], ""
    for row, line in _joined(text, AGS4_LINE):
        if name not in wanted and "GROUP" not in line[:12]:
            continue
        kind, *fields = _fields(line)
        if kind == "GROUP":
            name, group = "".join(fields[:1]), Group()
            groups += [(name, group)] if name in wanted else []
        elif kind == "HEADING":
            group.headings = [heading for heading in fields if heading]
        elif kind == "UNIT":
            group.units = fields
        elif kind == "DATA":
            # A spreadsheet drops the quotes, and with them any way to tell empty last fields from padding.
            padding = [""] * len(group.headings) if not line.lstrip().startswith('"') else []
            group.records.append(fields + padding)
            group.rows.append(row)
    return groups


def _ags3(text: str, wanted: Collection[str]) -> list[tuple[str, Group]]:
    groups, name, in_units = [], "", False
    for row, line in _joined(text, re.compile(r'"(?!,"|\s*$)')):
        if line.startswith('"**'):
            name, group = _fields(line)[0].lstrip("*?"), Group()
            groups += [(name, group)] if name in wanted else []
        elif name in wanted:
            fields = _fields(line)
            if fields[0].startswith("*"):
                group.headings += [heading.lstrip("*?") for heading in fields]
            elif fields[0] == "<UNITS>" or in_units:
                group.units += fields if in_units else ["", *fields[1:]]
                in_units = line.rstrip().endswith(",") and len(group.units) < len(group.headings)
            elif fields[0] == "<CONT>" and group.records:
                for index, more in enumerate(fields[1 : len(group.records[-1])], 1):
                    group.records[-1][index] += more
            else:
                group.records.append(fields)
                group.rows.append(row)
    return groups
