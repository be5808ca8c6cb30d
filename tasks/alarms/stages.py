"""Stage: readings against their limits, and the signs of failure that need none. It uses no model."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from pitwatch.schemas.folders import WATCHED
from pitwatch.schemas.messages import Finding, first_names
from pitwatch.schemas.project.alarms import Trigger
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.tasks.alarms.breaches import Row, Tables, judge_limits
from pitwatch.tasks.alarms.instruments import instruments_of
from pitwatch.tasks.alarms.limits import KEYS_BY_RULE, Watch
from pitwatch.tasks.alarms.signs import judge_signs
from pitwatch.tasks.stage import Context, Skipped, Stage
from pitwatch.wording.text import said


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
    for key in _idle_limits(context.project, [each.watch for each in instruments.values()]):
        message = said(
            "this watches nothing; check the kind of instrument, and that one with `stages` is on their wall"
        )
        context.findings.append(Finding(PROJECT_FILE, message, "warning", column=f"alarms.{key}"))
    # Two kinds of instrument may share a name, and go stale together.
    tables["alarms"] = _once(tables["alarms"], "time")
    tables["alarm_episodes"] = _once(tables["alarm_episodes"], "started")
    return dict(tables)


def _once(rows: list[Row], time: str) -> list[Row]:
    by_key = {(row["instrument"], row[time], row["rule"]): row for row in rows}
    return [by_key[key] for key in sorted(by_key)]


def _listed(rows: Iterable[Row]) -> str:
    return first_names(list(dict.fromkeys(row["instrument"] for row in rows)))


def _note_gaps_in_the_watch(context: Context, limits: list[Row]) -> None:
    settings = context.project.alarms
    for name in sorted(settings.instruments.keys() - {row["instrument"] for row in limits}):
        message = said("no instrument has this name, so these limits watch nothing; check its spelling")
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


def _idle_limits(project: Project, watches: list[Watch]) -> Iterator[str]:
    """The keys under `alarms` that no instrument takes, though those that they are meant for are there."""

    def takes(watch: Watch, trigger: Trigger) -> bool:
        stages = {stage.name for stage in watch.wall.stages} if watch.wall else set()
        return trigger.rule in KEYS_BY_RULE[watch.readings] and bool(
            not trigger.stages or stages & {*trigger.stages}
        )

    for index, trigger in enumerate(project.alarms.triggers):
        meant = [each for each in watches if trigger.rule in KEYS_BY_RULE[each.readings]]
        if meant and not any(takes(each, trigger) for each in meant):
            yield f"triggers[{index}]"
    limit_keys = {key for keys in KEYS_BY_RULE.values() for key in keys.values()}
    for name, own in project.alarms.instruments.items():
        if meant := [each for each in watches if each.instrument == name]:
            foreign = limit_keys - {key for each in meant for key in KEYS_BY_RULE[each.readings].values()}
            yield from (
                f"instruments.{name}.{key}" for key in sorted(foreign) if getattr(own, key) is not None
            )
            for index, trigger in enumerate(own.triggers):
                if not any(takes(each, trigger) for each in meant):
                    yield f"instruments.{name}.triggers[{index}]"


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
