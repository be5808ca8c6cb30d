"""The first screen's table: a row for each wall, face or project, the worst first."""

from collections.abc import Iterator, Sequence

from pitwatch.report.answers import STATUS_TONES, chance_tone
from pitwatch.report.blocks import Line, Mark, Overview, marked
from pitwatch.report.view import View
from pitwatch.schemas.summary import STATUSES, FaceSummary, Glance, Judged, NextDig, Summary
from pitwatch.schemas.tables.verdicts import POSSIBLE
from pitwatch.wording import formats as show
from pitwatch.wording.words import Words

MOST_LOOSE_INSTRUMENTS = 12


def overview_of(words: Words, subject: str, lines: Sequence[Line]) -> Overview:
    status, *figures = words.header(
        "Status|Stage|Movement / limit (mm)|Rate (mm/day)|Days to limit|Next dig, 90% band (mm)|Worst "
        "support|Last 60 days"
    )
    return Overview([status, subject, *figures], lines)


def site_overview(view: View, summary: Summary) -> Overview:
    lines = sorted(_lines(view, summary), key=lambda pair: STATUSES.index(pair[0]))
    subject = (
        view.say("Wall or face")
        if summary.faces
        else view.say("Wall")
        if summary.walls
        else view.say("Instrument")
    )
    return overview_of(view, subject, [line for _, line in lines])


def wall_anchors(summary: Summary) -> dict[str, str]:
    return {wall.name: f"#wall-{number}" for number, wall in enumerate(summary.walls, 1)}


def _lines(view: View, summary: Summary) -> Iterator[tuple[str, Line]]:
    anchors, instruments = wall_anchors(summary), {each.name: each for each in summary.instruments}

    def line(judged: Judged, name: str, link: str, cells: list[Mark], glance: Glance) -> tuple[str, Line]:
        why = [each.message for each in judged.reasons[:1]]
        return judged.status, Line(status_mark(view, judged.status), name, link, cells, spark(glance), why)

    for wall in view.ranked("wall", summary.walls):
        cells = figures(view, wall.glance, wall.next_dig)
        status, own = line(wall, wall.name, anchors[wall.name], cells, wall.glance)
        own.remarks.extend(_way_out(view, wall.name))
        yield status, own
    for face in view.ranked("face", summary.faces):
        cells = figures(view, Glance(), None)
        cells[4] = _window(view, face)
        yield line(face, face.name, "#tunnel", cells, Glance())
    loose = [each for each in summary.loose_instruments if each.instrument in instruments]
    loose.sort(key=lambda each: STATUSES.index(instruments[str(each.instrument)].status))
    for count, each in enumerate(loose[:MOST_LOOSE_INSTRUMENTS], 1):
        name = str(each.instrument)
        status, own = line(instruments[name], name, "#monitoring", figures(view, each, None), each)
        if count == MOST_LOOSE_INSTRUMENTS < len(loose):
            own.remarks.append(view.say("And {more} more.", more=len(loose) - count))
        yield status, own


def _way_out(view: View, wall: str) -> Iterator[str]:
    """The best scenario, if it at least halves a real chance of passing the deflection limit."""
    plan, others = (
        view.rows(name, wall=wall, model="combined") for name in ("forecast", "scenario_forecast")
    )
    chances, planned = others.groupby("scenario").exceed_probability.max(), plan.exceed_probability.max()
    if len(chances) and planned >= max(POSSIBLE, 2 * chances.min()):
        yield view.say(
            "With '{scenario}' the chance of passing the deflection limit falls from {planned} to "
            "{chance}. An engineer must check it.",
            scenario=chances.idxmin(),
            planned=show.chance(planned),
            chance=show.chance(chances.min()),
        )


def status_mark(words: Words, status: str) -> Mark:
    return Mark(words.term(status), STATUS_TONES[status])


def figures(words: Words, glance: Glance, dig: NextDig | None) -> list[Mark]:
    """The columns from the stage to the worst support."""
    movement = Mark(show.MISSING, "plain")
    if glance.movement_mm is not None:
        limit = show.MISSING if glance.limit_mm is None else show.given(glance.limit_mm)
        movement = marked(
            f"{show.fixed(glance.movement_mm)} / {limit}",
            glance.limit_mm and glance.movement_mm > glance.limit_mm,
        )
    support = Mark(show.MISSING, "plain")
    if glance.support_kn is not None:
        share = glance.support_limit_kn and glance.support_kn / glance.support_limit_kn
        load = (
            words.say("{share:.0%} of limit", share=share)
            if share
            else f"{show.fixed(glance.support_kn, 0)} kN"
        )
        support = marked(f"{glance.support}, {load}", share and share > 1)
    speed = words.say("within noise") if glance.rate_mm_day == 0 else show.fixed(glance.rate_mm_day, 2)
    left = words.say("passed") if glance.days_to_limit == 0 else show.days(glance.days_to_limit)
    plain = (show.text(glance.stage), speed, left)
    stage, rate, days = (Mark(text, "plain") for text in plain)
    return [stage, movement, rate, days, _next_dig(words, dig), support]


def _next_dig(words: Words, dig: NextDig | None) -> Mark:
    if dig is None:
        return Mark(show.MISSING, "plain")
    if dig.exceed_probability is None:
        return Mark(words.say("no forecast"), "unknown")
    text = (
        words.say("may not stand")
        if dig.p50_mm is None
        else show.band((dig.p05_mm, dig.p50_mm, dig.p95_mm), 0)
    )
    return Mark(text, chance_tone(dig.exceed_probability))


def _window(view: View, face: FaceSummary) -> Mark:
    if face.window != "open":
        return Mark(view.say("no pressure window"), "watch")
    return marked(
        view.say("hold {span} kPa", span=show.span(face.low_kpa, face.high_kpa, 0)),
        face.applied in ("below", "above"),
        "watch",
    )


def spark(glance: Glance) -> tuple[list[float], float | None]:
    """The history and the limit, each from 0 at the foot of a small plot to 1 at its top."""
    top_mm = max([*glance.history_mm, glance.limit_mm or 0.0, 0.1])
    return [each / top_mm for each in glance.history_mm], glance.limit_mm and glance.limit_mm / top_mm
