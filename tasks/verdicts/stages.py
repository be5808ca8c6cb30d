"""Stages: the verdict on the alarms, on each instrument, wall and face, and on the site."""

from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.tasks.stage import Stage
from pitwatch.tasks.verdicts.verdicts import (
    judge_alarms,
    judge_face,
    judge_instruments,
    judge_site,
    judge_wall,
)

# Each gives a verdict whatever has failed before it, so all their inputs are `may_read`.
STAGES = (
    Stage(
        "alarm_state",
        judge_alarms,
        writes=("active_alarms", "alarm_state", "blind_spots"),
        settings=("language", "alarms", "walls"),
        may_read=("alarm_episodes", "alarm_limits", "runaways", "findings", *KINDS),
        urgent=True,
        remembers_alarms=True,
        day=lambda project, as_of, today: as_of,
    ),
    Stage(
        "instrument_verdict",
        judge_instruments,
        writes=("instrument_reasons",),
        settings=("language", "alarms", "walls"),
        may_read=(
            "active_alarms",
            "alarm_episodes",
            "alarm_limits",
            "signs",
            "runaways",
            "days_ahead",
            "acknowledgements",
        ),
        day=lambda project, as_of, today: as_of or today,
    ),
    Stage(
        "wall_verdict",
        judge_wall,
        writes=("wall_verdicts", "next_digs", "wall_reasons"),
        per="wall",
        settings=("language", "alarms"),
        may_read=(
            "active_alarms",
            "wall_grades",
            "wall_grades_design",
            "forecast",
            "forecast_supports",
            "remedies",
            "alarm_limits",
            "capacity_checks",
            "capacity_checks_design",
            "hardening_stages",
            "building_damage",
            "risk",
            "risk_design",
            "back_analysis_checks",
            # `notes` are those of the stages that it reads, which is why the rest are here.
            "notes",
            "soil_values",
            "wall_stages",
            "wall_length",
            "wall_length_design",
        ),
    ),
    Stage(
        "face_verdict",
        judge_face,
        writes=("face_verdicts", "face_reasons"),
        per="face",
        settings=("language",),
        may_read=("face_window", "face_design", "face_reliability", "notes", "soil_values"),
    ),
    Stage(
        "site_verdict",
        judge_site,
        writes=("site_verdict", "reasons", "statuses"),
        settings=("language", "walls", "tunnel_faces"),
        may_read=(
            "wall_verdicts",
            "face_verdicts",
            "frost_heave",
            "instrument_reasons",
            "wall_reasons",
            "face_reasons",
            "active_alarms",
            "alarm_state",
            "alarm_limits",
            "findings",
        ),
    ),
)
