"""The order of a wall's section."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from pitwatch.report.blocks import Block, Heading, Paragraph, grade_tone
from pitwatch.report.sections import back_analysis, forecast, risk, stability, wall_drawing, wall_response
from pitwatch.report.sections.histories import histories, latest_surveys
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary, WallSummary

MOST_DRAWN = 8

Part = Callable[[View, str], Iterable[Block]]
FIGURES: tuple[Part, ...] = (
    wall_drawing.cross_section,
    forecast.profiles,
    wall_response.models_against_readings,
    latest_surveys,
    histories,
    forecast.track_record,
    wall_response.ground,
    wall_response.moments,
    back_analysis.prior_and_posterior,
)
STABILITY_FIGURES: tuple[Part, ...] = (risk.risk_matrix, stability.stability_figures)
DETAILS: tuple[Part, ...] = (
    wall_drawing.model_details,
    forecast.forecast_details,
    wall_response.fit_details,
    back_analysis.back_analysis_details,
    stability.stability_details,
    risk.risk_details,
)


def wall_parts(summary: Summary, wall: WallSummary) -> list[Part]:
    """Of many walls, only the most urgent get figures and details."""
    verdict = partial(_verdict, wall)
    if wall not in sorted(summary.walls, key=partial(_urgency, summary), reverse=True)[:MOST_DRAWN]:
        return [verdict, forecast.forecast_table, stability.stability_table, _abridged]
    return [
        verdict,
        *FIGURES,
        forecast.forecast_table,
        forecast.ground_tables,
        wall_response.design_table,
        partial(_heading, "Stability and risk", "稳定性与风险"),
        *STABILITY_FIGURES,
        stability.stability_table,
        partial(_heading, "Details", "详细数据"),
        *DETAILS,
    ]


def _urgency(summary: Summary, wall: WallSummary) -> tuple[bool, int, float]:
    chance = wall.next_dig.exceed_probability if wall.next_dig else None
    return any(alarm.wall == wall.name for alarm in summary.alarms), wall.grade or 5, chance or 0.0


def _heading(en: str, zh: str, view: View, wall: str) -> Iterator[Block]:
    yield Heading(view.say(en, zh))


def _verdict(own: WallSummary, view: View, wall: str) -> Iterator[Block]:
    yield Paragraph(own.why, "bad" if not own.grade or own.shortfall == "fails" else grade_tone(own.grade))
    if own.next_dig:
        yield Paragraph(own.next_dig.message)
    for note in view.notes("untrusted", subject=wall):
        yield Paragraph(note, "watch")


def _abridged(view: View, wall: str) -> Iterator[Block]:
    yield Paragraph(
        view.say(
            f"Only the {MOST_DRAWN} most urgent walls are drawn. The Parquet tables hold this one in full.",
            f"仅绘制最需关注的 {MOST_DRAWN} 道墙，本墙的全部结果见 Parquet 表。",
        )
    )
