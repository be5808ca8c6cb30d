"""What a file comes to, from each table's try at each of its blocks."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pitwatch.intake.frames import stacked
from pitwatch.intake.layouts.choice import told_apart, warn_of_sign
from pitwatch.intake.layouts.readings import CUMULATIVE
from pitwatch.intake.problems import Log, Unreadable, Unrecognised, Use, setting, sheets_setting
from pitwatch.intake.sheets.evidence import RETITLE, NotReadings, OtherQuantity, is_bare, to_read
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.values.cells import Array
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import Text

LEAST_NUMBERS_IN_A_TABLE = 10
BY_PERIOD = re.compile("(?i)daily|weekly|monthly|日|本[次期周月]")


@dataclass(frozen=True)
class Reading:
    """One table's try at one block."""

    table: str | None
    log: Log
    rows: pd.DataFrame | None = None
    problem: Unreadable | None = None
    is_cover: bool = False
    may_be_empty: bool = False

    @property
    def instruments(self) -> list[str]:
        return [] if self.rows is None or self.rows.empty else list(self.rows.instrument.unique())

    @property
    def is_claimed(self) -> bool:
        """Whether it is the table's, even if something else is wrong with it."""
        return not isinstance(self.problem, Unrecognised | NotReadings)

    @classmethod
    def of(cls, sheet: Sheet, read: Callable[[Sheet], pd.DataFrame]) -> "Reading":
        try:
            return cls(sheet.table, sheet.log, read(sheet))
        except Unreadable as problem:
            numbers = sum(cell[:1].isdigit() for row in sheet.grid.head for cell in row)
            return cls(sheet.table, sheet.log, None, problem, numbers < LEAST_NUMBERS_IN_A_TABLE)

    @classmethod
    def unclaimed(cls, log: Log) -> "Reading":
        return cls(
            None,
            log,
            None,
            OtherQuantity("it is in no known folder, and nothing in it names a table's quantity"),
        )


@dataclass
class Contents:
    rows: dict[str, pd.DataFrame]
    """By table."""
    findings: dict[str | None, list[Finding]]
    """By table, and under None for the whole file."""
    uses: list[Use] = field(default_factory=list)
    is_whole: bool = True
    """Whether every table in it could be read."""

    @classmethod
    def of(
        cls, blocks: Sequence[Sequence[Reading]], home: str | None, rule: FileRule, log: Log
    ) -> "Contents":
        if home and home in KINDS and not (rule.table or rule.sheet):
            blocks = _without_ambiguous(blocks, home)
        contents = cls({}, {None: log.findings})
        read = [each for block in blocks for each in block if each.rows is not None]
        claimed = [each for block in blocks for each in block if each.is_claimed]
        for block in blocks:
            contents._add(block, home, rule, claimed, bool(read))
        for table in dict.fromkeys(str(each.table) for each in read):
            frames = [
                (each.log.sheet, each.rows)
                for each in read
                if each.table == table and each.rows is not None and len(each.rows)
            ]
            if frames and table in KINDS:
                by_sheet = {
                    name: stacked([rows for own, rows in frames if own == name]) for name in dict(frames)
                }
                told = Log(log.file, contents.findings[table])
                contents.rows[table] = stacked(told_apart(by_sheet, told))
                if "sign" not in rule.for_table(table, home).model_fields_set:
                    warn_of_sign(table, _unsigned(read, table), home not in (table, None), told)
            elif frames:
                contents.rows[table] = stacked([rows for _, rows in frames])
        if not contents.rows and contents.is_whole and not any(each.may_be_empty for each in read):
            log.findings += [each for table, own in contents.findings.items() if table for each in own]
            raise Unreadable("it has a header but no row that can be used; export it again, or remove it")
        return contents

    def findings_of(self, *tables: str) -> list[Finding]:
        found = (each for table in (None, *tables) for each in self.findings.get(table, ()))
        return sorted(dict.fromkeys(found), key=lambda finding: finding.row or 0)

    def _add(
        self,
        block: Sequence[Reading],
        home: str | None,
        rule: FileRule,
        claimed: Sequence[Reading],
        any_read: bool,
    ) -> None:
        read = [each for each in block if each.rows is not None]
        taken = {use.cells for each in read for use in each.log.uses if use.column}
        for each in read:
            own = self.findings.setdefault(each.table, [])
            own += (
                found for found in each.log.findings if each is read[0] or "not used" not in found.message
            )
            self.uses += (
                replace(use, table=each.table)
                for use in each.log.uses
                if use.column or (each is read[0] and use.cells not in taken)
            )
            if each.table != home:
                told = replace(each.log, findings=self.findings[None])
                told.info(
                    "it holds {holds}, which go to the {table} table",
                    holds=KINDS[str(each.table)].contents,
                    table=each.table,
                )
        # Another table's trouble counts only if nothing could read the block.
        failed = [each for each in block if each.problem and not isinstance(each.problem, Unrecognised)]
        failed = [each for each in failed if each.table == home or not read] or ([] if read else [block[0]])
        for each in failed[:1]:
            assert each.problem is not None
            problem, told = each.problem, replace(each.log, findings=self.findings[None])
            remedy = _to_read(each, home, claimed) if isinstance(problem, OtherQuantity | NotReadings) else ""
            is_asked_for = rule.sheet and all(other.log.sheet != told.sheet for other in claimed)
            self.uses.append(
                Use(told.sheet, "all", remark=Text("{problem}{remedy}", problem=problem, remedy=remedy))
            )
            if isinstance(problem, Unrecognised) and any_read and not is_asked_for:
                is_quiet = each.is_cover and not isinstance(problem, OtherQuantity)
                text = Text("it was not read: {problem}{remedy}", problem=problem, remedy=remedy)
                told.at(problem.row).add("info" if is_quiet else "warning", text)
            else:
                self.is_whole = False
                rest = dict.fromkeys(own.log.sheet for own in claimed if own.log.sheet != told.sheet)
                others = (
                    Text(". To leave this sheet out, {setting}", setting=sheets_setting(rest)) if rest else ""
                )
                told.at(problem.row, problem.column).error(
                    "{problem}{remedy}{others}", problem=problem, remedy=remedy, others=others
                )


def _unsigned(read: Sequence[Reading], table: str) -> Array:
    """The values of the blocks that do not say which way they count."""
    parts = [
        each.rows.value.to_numpy()
        for each in read
        if each.table == table and not each.log.has_sign
        if each.rows is not None and len(each.rows) and "checksum" not in each.rows
    ]
    return parts[0] if len(parts) == 1 else np.concatenate([[], *parts])


def _to_read(reading: Reading, home: str | None, claimed: Sequence[Reading]) -> Text:
    """A remedy that leaves the rest of the file as it is read now."""
    own, sheets = reading.log.sheet, dict.fromkeys(each.log.sheet for each in claimed)
    if own and home and reading.table == home and own not in sheets:
        remedy = sheets_setting([*sheets, own])
    elif all(each.table == reading.table and each.log.sheet == own for each in claimed):
        remedy = setting("table", reading.table or "TABLE")
    else:
        remedy = RETITLE
    return to_read(reading.table, remedy)


def _without_ambiguous(blocks: Sequence[Sequence[Reading]], home: str) -> Sequence[Sequence[Reading]]:
    """A sheet yields to the rest if only its folder vouches for it and its name may be a quantity's, or if
    it is the daily one beside a cumulative one of the same instruments."""
    at_home = [each for block in blocks for each in block if each.table == home and each.rows is not None]
    summed = {name for each in at_home if CUMULATIVE.search(each.log.sheet) for name in each.instruments}

    def is_ambiguous(each: Reading) -> bool:
        name = each.log.sheet
        is_steps = BY_PERIOD.match(name) and not summed.isdisjoint(each.instruments)
        return not CUMULATIVE.search(name) and bool(is_steps or not (each.log.has_evidence or is_bare(name)))

    ambiguous = list(filter(is_ambiguous, at_home))
    if len(ambiguous) == len(at_home):
        # A profile's depths vouch for it, but any sheet of a site's workbook may have points and totals.
        others = {each.log.sheet for block in blocks for each in block if each.rows is not None}
        others -= {each.log.sheet for each in at_home}
        for each in ambiguous if others and not KINDS[home].depth else ():
            each.log.warning(
                "only its folder says that it holds {holds}; if so, say it in its title; if not, {remedy}",
                holds=KINDS[home].contents,
                remedy=sheets_setting(sorted(others | {own.log.sheet for own in at_home} - {each.log.sheet})),
            )
        return blocks
    problem = OtherQuantity("neither its name nor its headings say which quantity it holds")
    return [
        [
            replace(each, rows=None, problem=problem) if any(each is other for other in ambiguous) else each
            for each in block
        ]
        for block in blocks
    ]
