"""Hands the results to the rules as records, and puts what they decide into the project's language."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from pitwatch.assessment import alarms as alarm_rules
from pitwatch.assessment import results, status, wall_summary
from pitwatch.assessment.against_models import against_models
from pitwatch.assessment.faces import FaceResults, face_reasons, window_in_words
from pitwatch.assessment.instrument_reasons import Monitoring, instrument_reasons, unexpected
from pitwatch.assessment.wall_reasons import wall_reasons
from pitwatch.schemas import summary
from pitwatch.schemas.acknowledgement import Acknowledgement
from pitwatch.schemas.expectations import Expectation, State
from pitwatch.schemas.grades import Risk, WallGrade
from pitwatch.schemas.instruments.kinds import KINDS, WATCHED
from pitwatch.schemas.reasons import Reason
from pitwatch.schemas.summary import ActiveAlarm, NextDig
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.records import row_of
from pitwatch.schemas.watch import Episode, Runaway, Sign, Watch
from pitwatch.tasks.stage import Context
from pitwatch.wording.notes import Note
from pitwatch.wording.text import about
from pitwatch.wording.words import Words


def in_words(words: Words, reason: Reason, wall: str | None = None) -> summary.Reason:
    return summary.Reason(
        status=reason.status,
        code=reason.why.code,
        subject=reason.subject,
        wall=wall or reason.wall,
        message=words.say(about(words.on_wall(reason.subject, reason.wall), reason.finding)),
        action=words.say(reason.action),
        alarm_id=reason.alarm_id,
    )


def _rows(context: Context, reasons: Iterable[Reason], wall: str | None = None) -> list[dict[str, Any]]:
    return [in_words(context.words, each, wall).model_dump() for each in reasons]


def _unread_files(context: Context) -> list[str]:
    return [
        path for path in context.rows("findings", severity="error").file if path.startswith("monitoring/")
    ]


def judge_alarms(context: Context) -> dict[str, Rows]:
    watches, is_checked, words = context.records(Watch), Episode.table not in context.absent, context.words
    read = {
        (table, name): time.to_pydatetime()
        for table in WATCHED
        for name, time in context.tables[table].groupby("instrument").time.max().items()
    }
    alarms, carried = (
        alarm_rules.standing_alarms(context.records(Episode), watches),
        list(context.earlier_alarms),
    )
    # A failed check ends no alarm. A look back carries none over, since they may be from after its day.
    if is_checked:
        carried = [] if context.day else alarm_rules.lost_alarms(carried, alarms, watches, read)
    alarms += (alarm.model_copy(update={"unconfirmed": True}) for alarm in carried)
    alarms.sort(key=alarm_rules.urgency)
    newest, runaways = max(read.values(), default=None), context.records(Runaway)
    seen = alarm_rules.Coverage(
        watches,
        context.project,
        newest,
        _unread_files(context),
        is_checked,
        context.absent.isdisjoint(KINDS),
    )
    state, message = seen.state(alarms)
    gaps = words.say(seen.gaps(context.day)) or None
    spots = {"silent": seen.silent, "unwatched": seen.unwatched}
    return {
        "active_alarms": [
            each.model_dump() | {"message": in_words(words, alarm_rules.reason_for(each, runaways)).message}
            for each in alarms
        ],
        "alarm_state": [
            {"state": state, "last_reading": newest, "message": words.say(message), "gaps": gaps}
        ],
        "blind_spots": [
            {"instrument": name, "kind": kind} for kind, names in spots.items() for name in names
        ],
    }


def judge_instruments(context: Context) -> dict[str, Rows]:
    site = Monitoring(
        context.project,
        context.day or date.max,
        watches=context.records(Watch),
        alarms=context.records(ActiveAlarm),
        episodes=context.records(Episode),
        signs=context.records(Sign),
        runaways=context.records(Runaway),
        acknowledgements=context.records(Acknowledgement),
        expectations=context.records(Expectation),
        days_ahead=None if "days_ahead" in context.absent else context.records(results.DayAhead),
    )
    return {"instrument_reasons": _rows(context, instrument_reasons(site))}


def judge_wall(context: Context) -> dict[str, Rows]:
    fitted, words = context.tables["back_analysis_checks"].surveys, context.words
    found = results.WallResults(
        context.limits,
        forecasts=context.records(results.StageForecast),
        supports=context.records(results.SupportForecast),
        remedies=context.records(results.Remedy),
        checks=context.records(results.CapacityCheck),
        design_checks=context.records(results.CapacityCheck, "capacity_checks_design"),
        risks=context.records(Risk, "risk_design" if "risk" in context.absent else "risk"),
        grade=next(iter(context.records(WallGrade, "wall_grades")), None),
        design_grade=next(iter(context.records(WallGrade, "wall_grades_design")), None),
        ground_stages=context.records(results.GroundStage),
        buildings=context.records(results.BuildingForecast),
        notes=context.records(Note, "notes"),
        alarms=context.records(ActiveAlarm),
        watches=context.records(Watch),
        states=context.records(State),
        diary=context.project.diary,
        design_forces=context.records(results.DesignForce),
        design_profiles=[
            {stage: list(mm - mm.iloc[-1]) for stage, mm in rows.groupby("stage").deflection_mm}
            for _, rows in context.tables["wall_response"].groupby("model")
        ],
        design_stability=context.records(results.StabilityCheck, "stability_design"),
        surveys_fitted=fitted.max() if len(fitted) else None,
        has_failed=bool(context.absent & {"wall_stages", "forecast", "risk"}),
    )
    name, stage, forecast = found.wall.name, found.wall.next_stage, found.next_stage
    verdict = {
        **(found.grade.model_dump(exclude={"risk", "why", "decision"}) if found.grade else {"wall": name}),
        "design_grade": found.design_grade and found.design_grade.grade,
        "in_alarm": bool(found.alarms),
        "greatest_chance": wall_summary.greatest_probability(found),
        "why": words.say(wall_summary.grade_in_words(found)),
    }
    next_stage = stage and NextDig(
        stage=stage.name,
        dig_to_m=stage.dig_to_m,
        p05_mm=forecast and forecast.max_deflection_p05_mm,
        p50_mm=forecast and forecast.max_deflection_p50_mm,
        p95_mm=forecast and forecast.max_deflection_p95_mm,
        limit_mm=found.limits.deflection_mm(stage.name),
        exceed_probability=forecast and forecast.exceed_probability,
        message=words.say(wall_summary.next_stage_in_words(found, stage)),
    )
    return {
        "wall_verdicts": [verdict],
        "next_digs": [{"wall": name, **next_stage.model_dump()}] if next_stage else [],
        "wall_reasons": _rows(context, wall_reasons(found), name),
        "wall_expectations": [row_of(each, "wall_expectations") for each in against_models(found)],
    }


def judge_face(context: Context) -> dict[str, Rows]:
    window = max(context.records(results.FaceWindow), key=lambda each: each.target_beta, default=None)
    designs = context.rows("face_design", target_beta=window and window.target_beta, status="graded_support")
    pf = max(context.tables["face_reliability"].pf.dropna(), default=0.0)
    found, name = (
        FaceResults(context.face, window, len(designs) > 0, pf, context.records(Note, "notes")),
        context.face.name,
    )
    verdict = {
        "face": name,
        "window": "unknown",
        "message": context.words.say(about(name, window_in_words(found))),
    }
    verdict |= {key: getattr(window, key) for key in ("window", "low_kpa", "high_kpa", "applied") if window}
    return {
        "face_verdicts": [verdict],
        "face_reasons": [row | {"face": name} for row in _rows(context, face_reasons(found))],
    }


def judge_site(context: Context) -> dict[str, Rows]:
    words, absent, walls = context.words, context.absent, context.records(status.WallVerdict)
    kinds: tuple[status.Kind, ...] = ("instrument", "wall", "face")
    of_walls = context.records(Expectation, "wall_expectations")
    is_blind = absent & {"alarm_limits", "instrument_reasons", "active_alarms"}
    site = status.Site(
        context.project,
        context.records(Watch),
        [*context.records(Expectation), *of_walls],
        judged={(kind, name) for kind in kinds[1:] for name in context.tables[f"{kind}_verdicts"][kind]},
        are_alarms_checked=not is_blind and context.rows("alarm_state", state="unknown").empty,
        unreported_alarms=context.records(ActiveAlarm) if "instrument_reasons" in absent else (),
        unread_files=_unread_files(context),
    )
    given = [(kind, each) for kind in kinds for each in context.records(summary.Reason, f"{kind}_reasons")]
    more = [*status.site_reasons(site), *((kinds[0], each) for each in unexpected(of_walls))]
    reasons = status.merged(
        status.ranked([*given, *((kind, in_words(words, each)) for kind, each in more)]), words.say
    )
    statuses, worst = list[dict[str, Any]](), status.worst_wall(site, walls)
    for (kind, name), places in status.reasons_by_subject(site, reasons, walls).items():
        first = reasons[places[0]].reason if places else None
        statuses.append(
            {
                "rank": len(statuses) + 1,
                "kind": kind,
                "name": name,
                "status": first.status if first else "green",
                "instruction": first.action if first else words.say(status.action_when_green(site)),
                "basis": "" if first else words.say(status.basis_for(site, (kind, name))),
                "reasons": " ".join(str(place + 1) for place in places),
            }
        )
    frost_grade = max(context.tables["frost_heave"].grade, default=None)
    return {
        "reasons": [
            each.model_dump() | {"kind": kind, "rank": rank}
            for rank, (kind, each, _) in enumerate(reasons, 1)
        ],
        "statuses": statuses,
        "expectations": [row_of(each, "expectations") for each in site.expectations],
        "site_verdict": [
            {"grade": worst and worst.grade, "why": worst.why if worst else "", "frost_grade": frost_grade}
        ],
    }
