"""A stage's files as rows. Each is parsed once, whichever tables it feeds, and remembered by its content."""

from collections.abc import Iterator
from functools import cache

import pandas as pd

from pitwatch.intake.files import read_file
from pitwatch.intake.problems import Log
from pitwatch.intake.project.rules import rule_for
from pitwatch.intake.series.conflicts import Source
from pitwatch.schemas.folders import FOLDERS
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.tables import typed
from pitwatch.tasks.stage import Context, Frames, InputFile
from pitwatch.wording.notes import set_aside
from pitwatch.wording.text import Text


class Parsed:
    """One file. Its short index is kept apart, so that a table which it does not feed loads no rows."""

    def __init__(self, context: Context, file: InputFile, home: str | None) -> None:
        self.path, self.rule = file.path, rule_for(file.path, context.project.files)
        self.home = (self.rule.table or home) if home is None or home in KINDS else home
        # The path counts, because a file's name may give its instrument or its date.
        key = {
            "sha256": file.sha256,
            "path": file.path,
            "home": home,
            "rule": self.rule.model_dump(mode="json", exclude_unset=True),
        }
        self._whole = cache(lambda: context.memo("read", key, lambda: self._parse(file)))
        self._index = context.memo(
            "index", key, lambda: {name: self._whole()[name] for name in ("index", "findings", "files_read")}
        )
        self.tables = set(self._index["index"].table.dropna())
        self.is_whole = bool(self._index["index"].is_whole.all())

    @property
    def uses(self) -> pd.DataFrame:
        return self._index["files_read"]

    @property
    def findings(self) -> list[Finding]:
        found = self._index["findings"]
        return list(map(Finding.from_row, found.astype(object).where(found.notna(), None).to_dict("records")))

    def source(self, table: str) -> Source:
        rows = self._whole()[table] if table in self.tables else pd.DataFrame()
        return Source(self.path, self.rule.for_table(table, self.home), rows)

    def _parse(self, file: InputFile) -> Frames:
        contents = read_file(file.path, file.read(), self.home, self.rule)
        return contents.rows | {
            "index": pd.DataFrame(
                {"table": pd.Series([None, *contents.rows], dtype="str"), "is_whole": contents.is_whole}
            ),
            "findings": typed(
                "findings", map(Finding.as_row, contents.findings_of(*filter(None, contents.findings)))
            ),
            "files_read": typed("files_read", [use.row(file.path) for use in contents.uses]),
        }


def home_of(path: str) -> str | None:
    return next(
        (table for table, folder in FOLDERS.items() if path.casefold().startswith(f"{folder}/")), None
    )


def parsed(context: Context, files: list[InputFile], table: str | None = None) -> Iterator[Parsed]:
    """As that table's, or else as their folders'."""
    wanted = (file for file in files if not rule_for(file.path, context.project.files).ignore)
    return (Parsed(context, file, table or home_of(file.path)) for file in wanted)


def ground_sources(context: Context, table: str, files: list[InputFile]) -> list[Source]:
    """An unreadable file of these kinds would change the soils or the risk unseen, so it stops the run."""
    first_paths = {
        file.sha256: file.path
        for file in reversed(files)
        if not rule_for(file.path, context.project.files).ignore
    }
    # Lab samples without names could not otherwise be told from their copies.
    copies = [
        file for file in files if table == "lab" and first_paths.get(file.sha256, file.path) != file.path
    ]
    for file in copies:
        log = Log(file.path, context.findings)
        log.info("it is a copy of {first}, and counts once", first=first_paths[file.sha256])
    read = list(parsed(context, [file for file in files if file not in copies], table))
    context.findings += (finding for each in read for finding in each.findings)
    if unreadable := [each.path for each in read if not each.is_whole]:
        remedy = Text(
            "results would be wrong without it; correct it, remove it, or set `ignore: true` for it under "
            "`files`"
        )
        raise InputError(Finding(path, remedy) for path in unreadable)
    return [each.source(table) for each in read]


def monitoring_sources(context: Context, table: str) -> list[Source]:
    """From anywhere in monitoring/. An unreadable file is set aside."""
    own = [each for each in parsed(context, list(context.files)) if table in (each.home, *each.tables)]
    for each in own:
        context.findings += each.findings
        if not each.is_whole and each.home == table:
            note = set_aside(
                "{path} could not be read in full, so alarms do not see all its readings.", path=each.path
            )
            context.add([note])
    return [each.source(table) for each in own]
