"""Ranks the reasons. Each instrument, wall and face, and the project, takes the status of its first."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pitwatch.schemas.summary import STATUSES, Reason
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.verdicts import REASONS
from pitwatch.tasks.stage import Context
from pitwatch.tasks.verdicts.alarms import spoilt_files
from pitwatch.tasks.verdicts.reasons import FAILED, RERUN, STOP, Cause, reason_rows
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

Row = dict[str, Any]
CARRY_ON = Text("Carry on as planned, and keep reading the instruments.")
GO_AHEAD = Text("Go ahead as designed, and monitor the work. There are no readings yet.")


def judge_site(context: Context) -> dict[str, Rows]:
    project, walls = context.project, context.tables["wall_verdicts"]
    reasons = [
        {key: row[key] for key in Reason.model_fields} | {"kind": kind}
        for kind in ("instrument", "wall", "face")
        for row in context.tables[f"{kind}_reasons"].to_dict("records")
    ]
    reasons += [
        row for kind, cause in _blind(context) for row in reason_rows(context.words, [cause], kind=kind)
    ]
    reasons.sort(
        key=lambda row: (
            STATUSES.index(row["status"]),
            list(REASONS).index(row["code"]),
            (row["kind"] != "instrument" and row["subject"]) or "",
        )
    )
    places: dict[tuple[str, str], list[int]] = {}
    for place, row in enumerate(reasons):
        places.setdefault((row["kind"], row["subject"]), []).append(place)

    when_green = CARRY_ON if context.tables["alarm_limits"].last_time.notna().any() else GO_AHEAD

    def status(kind: str, name: str, own: list[int]) -> Row:
        worst = reasons[min(own)] if own else {"status": "green", "action": context.words.say(when_green)}
        return {
            "kind": kind,
            "name": name,
            "status": worst["status"],
            "instruction": worst["action"],
            "reasons": sorted(set(own)),
        }

    of_site = [place for place, row in enumerate(reasons) if row["code"] == "alarms_unchecked"]
    statuses = [status("project", "", list(range(len(reasons))))]
    for wall in project.walls:
        subjects = [("wall", wall.name), *(("instrument", name) for name in wall.instrument_names)]
        statuses.append(
            status(
                "wall", wall.name, [*of_site, *(place for each in subjects for place in places.get(each, ()))]
            )
        )
    statuses += [
        status("face", face.name, places.get(("face", face.name), [])) for face in project.tunnel_faces
    ]
    names = [
        *context.rows("alarm_limits", in_use=True).instrument,
        *(name for kind, name in places if kind == "instrument"),
    ]
    statuses += [
        status("instrument", name, places.get(("instrument", name), [])) for name in dict.fromkeys(names)
    ]

    grades = dict(zip(walls.wall, walls.grade.fillna(5), strict=True))
    statuses.sort(
        key=lambda row: (min(row["reasons"], default=len(reasons)), -grades.get(row["name"], 0), row["name"])
    )
    return {
        "reasons": [row | {"rank": rank} for rank, row in enumerate(reasons, 1)],
        "statuses": [
            row | {"rank": rank, "reasons": " ".join(str(place + 1) for place in row["reasons"])}
            for rank, row in enumerate(statuses, 1)
        ],
        "site_verdict": [_grades(context, walls)],
    }


def _grades(context: Context, walls: pd.DataFrame) -> Row:
    """A wall with no verdict, or no grade, may be the worst, so it leaves the project without one."""
    verdict = {"why": "", "frost_grade": max(context.tables["frost_heave"].grade, default=None)}
    if 0 < len(walls) == len(context.project.walls):
        walls = walls.assign(worst=walls.grade.fillna(5), fails=walls.shortfall == "fails").sort_values(
            "wall"
        )
        worst = walls.sort_values(["worst", "fails", "in_alarm", "greatest_chance"], ascending=False).iloc[0]
        verdict |= worst[["grade", "why"]].to_dict()
    return verdict


def _blind(context: Context) -> Iterator[tuple[str, Cause]]:
    """What no other verdict can say of itself."""
    project = context.project
    for kind, entries in (("wall", project.walls), ("face", project.tunnel_faces)):
        for name in sorted({entry.name for entry in entries} - set(context.tables[f"{kind}_verdicts"][kind])):
            yield kind, Cause("unknown", "failed", name, FAILED, RERUN)
    if (
        context.absent & {"alarm_limits", "instrument_reasons", "active_alarms"}
        or context.rows("alarm_state", state="unknown").size
    ):
        yield (
            "project",
            Cause(
                "unknown",
                "alarms_unchecked",
                "",
                Text("The readings could not be checked for alarms."),
                RERUN,
            ),
        )
    if "instrument_reasons" in context.absent:
        for alarm in context.tables["active_alarms"].itertuples():
            yield (
                "instrument",
                Cause("red", "alarm", alarm.instrument, alarm.message, STOP, alarm.wall, is_worded=True),
            )
    if spoilt := show.listed(spoilt_files(context)):
        action = Text("Correct them as `pitwatch check` says, or set `ignore: true` for them under `files`.")
        yield (
            "project",
            Cause(
                "unknown",
                "unread",
                "",
                Text("These could not be read in full: {names}.", names=spoilt),
                action,
            ),
        )
    elif not project.walls and not project.tunnel_faces and context.tables["alarm_limits"].empty:
        action = Text("Add a wall or a face to project.yaml, or readings to monitoring/.")
        yield (
            "project",
            Cause(
                "unknown", "no_readings", "", Text("There is no wall, face or instrument to judge."), action
            ),
        )
