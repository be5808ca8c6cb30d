"""Stages: the verdict on the alarms, on each wall and face, and on the site."""

from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.stage import Context, Stage
from pitwatch.tasks.verdicts.alarms import judge_alarms
from pitwatch.tasks.verdicts.faces import judge_face
from pitwatch.tasks.verdicts.walls import judge_wall


def judge_site(context: Context) -> dict[str, Rows]:
    """A wall with no verdict, or no grade, may be the worst, so it leaves the project without one."""
    walls = context.tables["wall_verdicts"].assign(
        fails=lambda rows: rows.shortfall == "fails", worst=lambda rows: rows.grade.fillna(5)
    )
    walls = walls.sort_values("wall").sort_values(
        ["worst", "fails", "in_alarm", "greatest_chance"], ascending=False
    )
    faces = context.tables["face_verdicts"].sort_values("face")
    is_wrong = (faces.window == "none") | faces.applied.isin(["below", "above"])
    faces = faces.assign(wrong=is_wrong, unknown=faces.window == "unknown").sort_values(
        ["wrong", "unknown"], ascending=False
    )
    verdict = {"why": "", "frost_grade": max(context.tables["frost_heave"].grade, default=None)}
    if 0 < len(walls) == len(context.project.walls):
        verdict |= walls.iloc[0][["grade", "why"]].to_dict()
    ranking = [
        {"kind": kind, "name": name, "rank": rank}
        for kind, names in (("wall", walls.wall), ("face", faces.face))
        for rank, name in enumerate(names, 1)
    ]
    return {"site_verdict": [verdict], "ranking": ranking}


# Each gives a verdict whatever has failed before it, so all their inputs are `may_read`.
STAGES = (
    Stage(
        "alarm_state",
        judge_alarms,
        writes=("active_alarms", "alarm_state", "blind_spots"),
        settings=("language", "alarms", "walls"),
        may_read=("alarm_episodes", "alarm_limits", "findings", *VALUE_COLUMNS),
        urgent=True,
        remembers_alarms=True,
        day=lambda project, as_of, today: as_of,
    ),
    Stage(
        "wall_verdict",
        judge_wall,
        writes=("wall_verdicts", "next_digs"),
        per="wall",
        settings=("language",),
        may_read=(
            "active_alarms",
            "alarm_episodes",
            "wall_grades",
            "wall_grades_design",
            "forecast",
            "forecast_supports",
        ),
    ),
    Stage(
        "face_verdict",
        judge_face,
        writes=("face_verdicts",),
        per="face",
        settings=("language",),
        may_read=("tunnel_faces", "face_window", "face_design"),
    ),
    Stage(
        "site_verdict",
        judge_site,
        writes=("site_verdict", "ranking"),
        settings=("walls",),
        may_read=("wall_verdicts", "face_verdicts", "frost_heave"),
    ),
)
