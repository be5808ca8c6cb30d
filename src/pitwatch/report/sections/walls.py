"""The order of a wall's section."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from pitwatch.report.answers import status_lines
from pitwatch.report.blocks import GRADE_TONES, Block, Heading, Paragraph, Tone, probability_tone
from pitwatch.report.sections import (
    back_analysis,
    forecast,
    ground,
    ground_field,
    risk,
    stability,
    wall_drawing,
    wall_response,
    wall_values,
)
from pitwatch.report.sections.histories import days_ahead, histories, latest_surveys, surveys_in_time
from pitwatch.report.view import View
from pitwatch.schemas.summary import WallSummary
from pitwatch.wording.text import Text

MOST_DRAWN = 8

Part = Callable[..., Iterable[Block]]
"""Takes the view, and the wall's name as `wall`."""
FIGURES: tuple[Part, ...] = (
    wall_drawing.cross_section,
    forecast.profiles,
    wall_response.models_against_readings,
    wall_response.design_profiles,
    surveys_in_time,
    latest_surveys,
    histories,
    forecast.track_record,
    ground.troughs,
    ground_field.ground_fields,
    wall_response.moments,
    wall_response.earth_pressures,
    back_analysis.prior_and_posterior,
)
STABILITY_FIGURES: tuple[Part, ...] = (risk.risk_matrix, stability.stability_figures)
DETAILS: tuple[Part, ...] = (
    wall_values.model_details,
    ground_field.hardening_details,
    forecast.forecast_details,
    wall_response.fit_details,
    back_analysis.back_analysis_details,
    stability.stability_details,
    risk.risk_details,
)


def wall_parts(is_urgent: bool) -> list[Part]:
    """Of many walls, only the most urgent get every figure, and the details."""
    if not is_urgent:
        return [
            forecast.profiles,
            histories,
            forecast.forecast_table,
            forecast.what_ifs,
            ground.buildings,
            stability.stability_table,
            _abridged,
        ]
    return [
        *FIGURES,
        forecast.forecast_table,
        forecast.what_ifs,
        days_ahead,
        ground.buildings,
        ground.ground_tables,
        wall_response.design_table,
        partial(_heading, Text("Stability and risk")),
        *STABILITY_FIGURES,
        stability.stability_table,
        risk.capacity_table,
        partial(_heading, Text("Details")),
        *DETAILS,
    ]


def _heading(title: Text, view: View, wall: str) -> Iterator[Block]:
    yield Heading(view.say(title))


def verdict(own: WallSummary, view: View) -> Iterator[Block]:
    """The wall's status, grade and next stage. The last two never contradict the status."""
    wall, row = own.name, view.row("wall_verdicts", wall=own.name)

    def beside_status(tone: Tone) -> Tone:
        return "plain" if "green" in (own.status, tone) else tone

    yield Paragraph("\n".join(status_lines(view, own)), own.status)
    grade_tone: Tone = GRADE_TONES[own.grade] if own.grade and own.shortfall != "fails" else "red"
    yield Paragraph(own.why, beside_status(grade_tone))
    if own.next_dig:
        yield Paragraph(
            own.next_dig.message, beside_status(probability_tone(row.greatest_chance if row else 1))
        )
    for note in view.notes("untrusted", subject=wall):
        if all(note != reason.message for reason in own.reasons):
            yield Paragraph(note, "amber")


def _abridged(view: View, wall: str) -> Iterator[Block]:
    yield Paragraph(
        view.say(
            "Only the {most_drawn} most urgent walls are drawn in full. The calculation report has them all.",
            most_drawn=MOST_DRAWN,
        )
    )
