"""`pitwatch export`: the tables as a workbook."""

from pathlib import Path

from pitwatch.cli.arguments import Folder
from pitwatch.cli.console import say
from pitwatch.cli.stored import open_store


def export(folder: Folder, workbook: Path | None = None, /, *, run: str | None = None) -> int:
    """Write a run's tables as one Excel workbook.

    Parameters
    ----------
    folder
        The project's folder.
    workbook
        The file to write. Default: tables.xlsx in the project's folder.
    run
        A run's number. Default: the latest.
    """
    open_store(folder)
    from pitwatch.api import load
    from pitwatch.report.workbook import write_workbook

    path = workbook or folder / "tables.xlsx"
    write_workbook(load(folder, run).tables, path)
    say(f"Workbook: {path}")
    return 0
