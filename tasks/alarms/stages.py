"""Stage: readings against their limits, and the signs of failure that need none. It uses no model."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from pitwatch.schemas.folders import WATCHED
from pitwatch.schemas.messages import Finding, first_names
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.tasks.alarms.breaches import Row, Tables, judge_limits
from pitwatch.tasks.alarms.instruments import instruments_of
from pitwatch.tasks.alarms.signs import judge_signs
from pitwatch.tasks.stage import Context, Skipped, Stage


def compute(context: Context) -> Tables:
    monitoring = {name: context.tables[name] for name in WATCHED}
    if not any(len(table) for table in monitoring.values()):
        if context.absent:
            raise RuntimeError(f"the readings of {', '.join(sorted(context.absent))} are missing")
        raise Skipped("Add readings to monitoring/.")
    latest = max(table.time.max() for table in monitoring.values() if len(table))
    instruments = instruments_of(context.project, monitoring, context.day)
    tables: Tables = defaultdict(list)
    for instrument in instruments.values():
        judge_limits(tables, instrument, latest, context.day)
        judge_signs(tables, instrument, instruments, latest)
    _note_gaps_in_the_watch(context, tables["alarm_limits"])
    # Two kinds of instrument may share a name, and go stale together.
    tables["alarms"] = _once(tables["alarms"], "time")
    tables["alarm_episodes"] = _once(tables["alarm_episodes"], "started")
    return dict(tables)


def _once(rows: list[Row], time: str) -> list[Row]:
    by_key = {(row["instrument"], row[time], row["rule"]): row for row in rows}
    return [by_key[key] for key in sorted(by_key)]


def _listed(rows: Iterable[Row]) -> str:
    names = list(dict.fromkeys(row["instrument"] for row in rows))
    return first_names(names)


def _note_gaps_in_the_watch(context: Context, limits: list[Row]) -> None:
    settings = context.project.alarms
    for name in sorted(settings.instruments.keys() - {row["instrument"] for row in limits}):
        message = "no instrument has this name, so these limits watch nothing; check its spelling"
        context.findings.append(
            Finding(PROJECT_FILE, message, "warning", column=f"alarms.instruments.{name}")
        )
    if defaults := [row for row in limits if row["source"] == "default" and row["rule"] != "sustained_rate"]:
        values = ", ".join(dict.fromkeys(f"{row['limit']:g} {row['unit']}" for row in defaults))
        context.note(
            "assumed",
            "",
            "With no limit given, {defaults} took class {safety_class} defaults ({values}). A shallow pit "
            "needs a lower deflection limit; set it under `alarms`.",
            defaults=_listed(defaults),
            safety_class=settings.safety_class,
            values=values,
        )
    if names := _listed(
        row for row in limits if row["limit"] is None and row["amber"] is None and row["last_time"]
    ):
        context.note(
            "set_aside",
            "",
            "No limit watches {names}. Set one under `alarms`.",
            names=names,
        )


def _day(project: Project, as_of: date | None, today: date) -> date | None:
    """Today matters only for stale instruments; otherwise, only the latest retirement that has come."""
    day, own = as_of or today, project.alarms.instruments.values()
    if any(limits.stale_after_days for limits in (project.alarms, *own)):
        return day
    return max((limits.retired for limits in own if limits.retired and limits.retired <= day), default=None)


STAGES = (
    Stage(
        "alarms",
        compute,
        writes=("alarms", "alarm_episodes", "alarm_limits", "runaways", "signs", "daily_movement"),
        settings=("alarms", "walls"),
        # A reader that fails must not take the other tables' alarms with it.
        may_read=WATCHED,
        day=_day,
        urgent=True,
    ),
)
