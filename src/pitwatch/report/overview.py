"""The first screen's table: a row for each wall, face or project, the worst first."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from pitwatch.report.blocks import Line, Mark, Overview, marked, probability_tone
from pitwatch.report.pens import INK, LIMIT, Pen
from pitwatch.report.view import View
from pitwatch.schemas.reasons import POSSIBLE
from pitwatch.schemas.summary import STATUSES, FaceSummary, Glance, Judged, NextDig, Status, Summary
from pitwatch.wording import formats as show
from pitwatch.wording.words import Words

MOST_LOOSE_INSTRUMENTS = 12


def overview_of(words: Words, subject: str, lines: Sequence[Line]) -> Overview:
    status, *figures = words.header(
        "Status|Stage|Movement / limit (mm)|Rate (mm/day)|Days to limit|Next stage, 90% interval (mm)|"
        "Worst support|Last 60 days"
    )
    return Overview([status, subject, *figures], lines)


def site_overview(view: View, summary: Summary) -> Overview:
    lines = sorted(_lines(view, summary), key=lambda line: STATUSES.index(line.status.tone))
    subject = view.say("Wall") if summary.walls else view.say("Instrument")
    return overview_of(view, view.say("Wall or face") if summary.faces else subject, lines)


def wall_anchors(summary: Summary) -> dict[str, str]:
    """The link to each wall's section. It is numbered in the project's order, so it outlasts a new status."""
    return {wall.name: f"#wall-{number}" for number, wall in enumerate(summary.walls, 1)}


def _lines(view: View, summary: Summary) -> Iterator[Line]:
    anchors, instruments = wall_anchors(summary), {each.name: each for each in summary.instruments}

    def line(judged: Judged, name: str, link: str, cells: list[Mark], glance: Glance) -> Line:
        why = [each.message for each in judged.reasons[:1]]
        return Line(status_mark(view, judged.status), name, link, cells, spark(glance), why)

    for wall in view.ranked("wall", summary.walls):
        cells = figures(view, wall.glance, wall.next_dig)
        own = line(wall, wall.name, anchors[wall.name], cells, wall.glance)
        own.remarks.extend(_way_out(view, wall.name))
        yield own
    for face in view.ranked("face", summary.faces):
        cells = figures(view, Glance(), None)
        cells[4] = _window(view, face)
        yield line(face, face.name, "#tunnel", cells, Glance())
    loose = [each for each in summary.loose_instruments if each.instrument in instruments]
    loose.sort(key=lambda each: STATUSES.index(instruments[str(each.instrument)].status))
    told: set[str] = set()
    for count, each in enumerate(loose[:MOST_LOOSE_INSTRUMENTS], 1):
        name = str(each.instrument)
        own = line(instruments[name], name, "#monitoring", figures(view, each, None), each)
        # One reason may stand for many instruments.
        own.remarks[:] = [remark for remark in own.remarks if remark not in told]
        told.update(own.remarks)
        if count == MOST_LOOSE_INSTRUMENTS < len(loose):
            own.remarks.append(view.say("And {more} more.", more=len(loose) - count))
        yield own


def _way_out(view: View, wall: str) -> Iterator[str]:
    """Names the best scenario, if it at least halves a real probability of exceeding the limit."""
    plan, others = view.combined("forecast", wall), view.combined("scenario_forecast", wall)
    by_scenario, planned = others.groupby("scenario").exceed_probability.max(), plan.exceed_probability.max()
    if len(by_scenario) and planned >= max(POSSIBLE, 2 * by_scenario.min()):
        yield view.say(
            "With '{scenario}' the probability of exceeding the deflection limit falls from {planned} to "
            "{best}. An engineer must check it.",
            scenario=by_scenario.idxmin(),
            planned=show.probability(planned),
            best=show.probability(by_scenario.min()),
        )


def status_mark(words: Words, status: Status) -> Mark:
    return Mark(words.term(status), status)


def figures(words: Words, glance: Glance, forecast: NextDig | None) -> list[Mark]:
    """The cells from the stage to the worst support."""
    rate = words.say("within noise") if glance.rate_mm_day == 0 else show.fixed(glance.rate_mm_day, 2)
    days = words.say("exceeded") if glance.days_to_limit == 0 else show.days(glance.days_to_limit)
    stage, ahead = Mark(show.text(glance.stage)), _next_stage(words, forecast)
    return [stage, _movement(glance), Mark(rate), Mark(days), ahead, _support(words, glance)]


def _movement(glance: Glance) -> Mark:
    if glance.movement_mm is None:
        return Mark(show.MISSING)
    is_exceeded = glance.limit_mm and glance.movement_mm > glance.limit_mm
    return marked(f"{show.fixed(glance.movement_mm)} / {show.given(glance.limit_mm)}", is_exceeded)


def _support(words: Words, glance: Glance) -> Mark:
    if glance.support_kn is None:
        return Mark(show.MISSING)
    if share := glance.support_limit_kn and glance.support_kn / glance.support_limit_kn:
        return marked(f"{glance.support}, {words.say('{share:.0%} of limit', share=share)}", share > 1)
    return Mark(f"{glance.support}, {show.fixed(glance.support_kn, 0)} kN")


def _next_stage(words: Words, forecast: NextDig | None) -> Mark:
    if forecast is None:
        return Mark(show.MISSING)
    if forecast.exceed_probability is None:
        return Mark(words.say("no forecast"), "unknown")
    interval = show.interval((forecast.p05_mm, forecast.p50_mm, forecast.p95_mm), 0)
    text = words.say("predicted to fail") if forecast.p50_mm is None else interval
    return Mark(text, probability_tone(forecast.exceed_probability))


def _window(view: View, face: FaceSummary) -> Mark:
    if face.window != "open":
        return Mark(view.say("no pressure window"), "amber")
    text = view.say("hold {span} kPa", span=show.span(face.low_kpa, face.high_kpa, 0))
    return marked(text, face.applied in ("below", "above"), "amber")


def spark(glance: Glance) -> Markup:
    """Draws the history and its limit, as `Line.spark`."""
    if not (history_mm := glance.history_mm):
        return Markup()
    scale, step = 20 / max(*history_mm, glance.limit_mm or 0.0, 0.1), 90 / (len(history_mm) - 1)
    points = "L".join(f"{step * at:.0f} {20 - scale * mm:.1f}" for at, mm in enumerate(history_mm))
    paths = {f"M{points}": Pen(INK, width=1.4)}
    if glance.limit_mm:
        paths[f"M0 {20 - scale * glance.limit_mm:.1f}h90"] = Pen(LIMIT.colour, (3, 2), width=0.8)
    return Markup("".join(f'<path d="{path}" {pen.stroke}/>' for path, pen in paths.items()))
