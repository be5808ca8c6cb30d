"""The portfolio's table."""

from pitwatch.schemas.summary import STATUSES
from pitwatch.schemas.tables.columns import flag, integer, number, table, text, timestamp

PROJECTS = table(
    "projects",
    "Every project of a portfolio, the most urgent first. Written to `ROOT/portfolio/projects.parquet`.",
    ("path",),
    rank=integer(
        "Place in order of urgency: `site_status`, alarms, failed runs, likely failure, then grade", 1
    ),
    path=text("The project's folder, relative to the root"),
    project=text("Its name"),
    status=text(
        "How this run went; after `failed` or `bad_input` the other columns may be from an earlier run",
        among=("updated", "unchanged", "failed", "bad_input"),
    ),
    site_status=text("The project's `status`; never green after a failed run", among=STATUSES),
    alarm_state=text("As in `summary.json`", among=("active", "clear", "unwatched", "unknown")),
    active_alarms=integer("Number of active alarms", 0),
    grade=integer("The worst wall's risk grade", 1, 4, nullable=True),
    likely_to_fail=flag("Whether a wall is more likely than not to fail, whatever its grade"),
    headline=text("Its status, instruction and first reason", nullable=True),
    changes=text("What this run changed, one sentence a line", nullable=True),
    error=text("What failed, and why", nullable=True),
    last_reading=timestamp("Its latest reading", nullable=True),
    run=text("The run that `results/latest` holds", nullable=True),
    report=text("Its report, relative to the root", nullable=True),
    worst_wall=text(
        "That wall's `name`, `glance` and `next_dig` from `summary.json`, as JSON", nullable=True
    ),
    language=text("Its report's. The index is in that of most projects", nullable=True),
    seconds=number("Time spent on it", 0),
)
RUNS = table(
    "runs",
    "In a warehouse, each run that is there whole. Its other tables gain `project` and `run` too.",
    ("project", "run"),
    project=text("The project's folder, relative to the root"),
    run=text("Its number"),
    name=text("The project's name"),
    sha256=text("The hash of its manifest"),
    started=timestamp("When it began, in UTC"),
    as_of=timestamp("The day given to `--as-of`", nullable=True),
    status=text("The project's `status`", among=STATUSES),
    failure=text("Each failed stage, with its cause", nullable=True),
)
TABLES = (PROJECTS, RUNS)
