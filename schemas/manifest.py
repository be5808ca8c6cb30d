"""`manifest.json`: what a run read, did and wrote. Imports no pandas."""

from datetime import date, datetime
from typing import Literal

from pitwatch.schemas.summary import Record

STORE_FORMAT = 1
MANIFEST_FILE = "manifest.json"
SUMMARY_FILE = "summary.json"
REPORT_FILE = "report.html"

Status = Literal["computed", "cached", "skipped", "failed"]


class WorkRecord(Record):
    """One wall's or face's part of a stage."""

    name: str
    """Its name."""
    key: str
    """SHA-256 of the code and of everything that it read."""
    status: Status
    """`skipped`: it had no input, or a stage that it needs failed."""
    seconds: float
    """Wall-clock time; for a stage with units, their sum."""
    error: str | None = None
    """Why it failed, or which failed stage kept it from running."""


class StageRecord(WorkRecord):
    """One stage of one run."""

    inputs: dict[str, str] = {}
    """SHA-256 by `file:PATH`, `table:NAME`, `setting:KEY` and `earlier_alarms`; `day` is the date that it
    was judged at."""
    outputs: dict[str, str] = {}
    """SHA-256 of each table's Parquet file, by the table's name."""
    units: list[WorkRecord] = []
    """Each wall or face. The stage has `failed` if any did, and its tables then hold the others' rows."""


class Manifest(Record):
    """One run."""

    format: Literal[1] = 1
    """Version of the store's format."""
    run: str
    """Its number, counted from 000001."""
    previous: str | None = None
    """SHA-256 of the manifest of the run before."""
    started: datetime
    """When it began, in UTC."""
    project: str
    """The project's name."""
    as_of: date | None = None
    """The day given to `--as-of`."""
    today: date
    """The site's date, against which stale instruments are judged."""
    seed: int
    """The project's seed."""
    code: str
    """SHA-256 of pitwatch's source."""
    versions: dict[str, str]
    """Of pitwatch, Python and the libraries that can change a result."""
    inputs: dict[str, str]
    """SHA-256 of every input file, by its path in the project."""
    sources: list[str] = []
    """The folders and files that were searched for inputs."""
    unread: dict[str, str] = {}
    """Files that could not be read as they stood, each with the reason."""
    not_tables: list[str] = []
    """Files such as photographs, which were neither read nor archived."""
    depends_on_today: bool = False
    """Whether the same inputs could give other results tomorrow."""
    stages: list[StageRecord]
    """Each after those that it reads."""
    outputs: dict[str, str] = {}
    """SHA-256 of every other file in `results/latest`, by its name."""

    @property
    def failed(self) -> list[StageRecord]:
        return [stage for stage in self.stages if stage.status == "failed"]

    @property
    def broken(self) -> list[StageRecord]:
        """The stages that failed, or that a failure kept from running."""
        return [stage for stage in self.stages if stage.status == "failed" or stage.error]

    @property
    def failure(self) -> str | None:
        """Each failed stage with its cause, on one line."""
        return "; ".join(f"{stage.name}: {stage.error}" for stage in self.failed) or None

    @property
    def tables(self) -> dict[str, str]:
        """SHA-256 of each table, by its name."""
        return {
            name.removesuffix(".parquet"): stored
            for name, stored in self.outputs.items()
            if name.endswith(".parquet")
        }

    @property
    def digests(self) -> set[str]:
        """Every stored object that this run refers to."""
        return {*self.inputs.values(), *self.outputs.values()}
