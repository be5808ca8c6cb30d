"""The commands that hand results on: report, export and warehouse."""

from pathlib import Path

from pitwatch.cli.arguments import Folder
from pitwatch.cli.console import complain, say
from pitwatch.cli.stored import open_store
from pitwatch.schemas.manifest import REPORT_FILE


def report(folder: Folder, /, *, pdf: bool = False, to: Path = Path(), run: str | None = None) -> int:
    """Say where the latest report is, or print a run as a daily sheet and a calculation report.

    Parameters
    ----------
    folder
        The project's folder.
    pdf
        Write the two PDFs.
    to
        The folder to write them to.
    run
        The number of the run to print. Default: the latest.
    """
    store = open_store(folder)
    if not pdf:
        store.find_run()
        say(f"Report: {store.latest / REPORT_FILE}")
        return 0
    from pitwatch.flows.printing import print_run

    for path in print_run(store, run, to):
        say(f"Wrote {path}")
    return 0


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


def warehouse(root: Path, target: Path, /) -> int:
    """Add every project's new runs to a folder of partitioned Parquet. Exits 1 if any cannot be read.

    Parameters
    ----------
    root
        The folder that holds the projects.
    target
        The warehouse's folder.
    """
    from pitwatch.flows.warehouse import export_portfolio

    exported = list(export_portfolio(root, target))
    problems = [f"{project}: {problem}" for project, _, problem in exported if problem]
    for problem in problems:
        complain(problem)
    say(f"Runs added: {sum(added for _, added, _ in exported)}. Warehouse: {target}")
    return int(bool(problems))
