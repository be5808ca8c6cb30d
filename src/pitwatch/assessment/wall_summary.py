"""A wall's grade and the forecast of its next stage, in words."""

from collections.abc import Iterator

from pitwatch.assessment.alarms import is_sign_of_failure
from pitwatch.assessment.results import COMBINED, StageForecast, WallResults
from pitwatch.schemas.grades import WallGrade
from pitwatch.schemas.project.stages import DigStage
from pitwatch.schemas.reasons import LIKELY, POSSIBLE
from pitwatch.wording.formats import fixed
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text, about, sentences


def grade_in_words(results: WallResults) -> Text:
    """It gives no decision. That is left to the status, which also counts the readings."""
    grade, design = results.grade, results.design_grade
    if grade is None:
        parts = [Text("not graded, because a calculation failed. Do not read this as safe.")]
        # Monitoring only lowers strengths, so a warning from before it stands, and a reassurance does not.
        if design and (design.grade > 2 or design.shortfall):
            parts += [Text("Before monitoring:"), _graded(design)]
    else:
        parts = [_graded(grade)]
        if results.alarms:
            parts.append(Text("The grade does not count alarms, and the wall is in alarm."))
        if design and design.grade != grade.grade and results.surveys_fitted is not None:
            parts.append(Text("Before monitoring it was grade {grade}.", grade=design.grade))
    return about(results.wall.name, sentences(*parts))


def _graded(grade: WallGrade) -> Text:
    return sentences(Text("grade {grade} of 4.", grade=grade.grade), grade.why)


def greatest_probability(results: WallResults) -> float:
    """The probability of exceeding the likeliest limit at the next stage; 1 if there is no forecast."""
    if not (forecast := results.next_stage):
        return float(results.wall.next_stage is not None)
    return max([forecast.exceed_probability, *(p for p, _ in _members_at_risk(results, forecast))])


def next_stage_in_words(results: WallResults, stage: DigStage) -> Text:
    wall, forecast = results.wall, results.next_stage
    place = Text(
        "{wall}, {name} (to {dig_to_m:g} m)", wall=wall.name, name=stage.name, dig_to_m=stage.dig_to_m
    )
    if wall.ground_level_m is not None:
        level_m = wall.ground_level_m - stage.dig_to_m
        place = Text(
            "{wall}, {name} (to level {level_m:+.2f} m)", wall=wall.name, name=stage.name, level_m=level_m
        )
    if forecast is None:
        return about(place, Text("no forecast could be made."))
    members = (text for _, text in _members_at_risk(results, forecast))
    return about(place, sentences(*_deflection(results, forecast), *members, *_provisos(results, forecast)))


def _deflection(results: WallResults, forecast: StageForecast) -> Iterator[Text]:
    median, failing = forecast.max_deflection_p50_mm, forecast.no_equilibrium_probability
    if median is None:
        yield Text(
            "the wall is predicted to fail ({pf:probability} probability of no equilibrium).", pf=failing
        )
        return
    decimals = int(median < 100)
    low, high = (
        fixed(forecast.max_deflection_p05_mm, decimals),
        fixed(forecast.max_deflection_p95_mm, decimals),
    )
    interval = Text("90% interval {low} to {high}", low=low, high=high)
    if forecast.max_deflection_p95_mm is None:
        interval = Text("with a {pf:probability} probability of no equilibrium", pf=failing)
    yield Text(
        "the predicted deflection is {median} mm ({interval}). The probability of exceeding the "
        "{limit:given} mm limit is {p:probability}.",
        median=fixed(median, decimals),
        interval=interval,
        limit=forecast.deflection_limit_mm,
        p=forecast.exceed_probability,
    )
    if forecast.basis == "design":
        yield Text("This rests on design values alone.")


def _members_at_risk(results: WallResults, forecast: StageForecast) -> Iterator[tuple[float, Text]]:
    """A support's alarm level is given no percentage here, which could be taken for that of its failure."""
    for each in results.supports:
        if (each.stage, each.model) == (forecast.stage, COMBINED) and each.exceed_probability >= POSSIBLE:
            likely = Text("Support {name} is likely to exceed its alarm level.", name=each.support)
            possible = Text("Support {name} may exceed its alarm level.", name=each.support)
            yield each.exceed_probability, likely if each.exceed_probability >= LIKELY else possible
    if (p := forecast.moment_exceed_probability) >= POSSIBLE:
        has_capacity = any(each.moment_capacity_knm_per_m for each in (results.wall, *results.wall.sections))
        bound = Text("the capacity") if has_capacity else Text("its alarm level")
        yield (
            p,
            Text(
                "The probability that the bending moment exceeds {bound} is {p:probability}.",
                bound=bound,
                p=p,
            ),
        )


def _provisos(results: WallResults, forecast: StageForecast) -> Iterator[Text]:
    members = [each for each in results.forecasts if each.stage == forecast.stage and each.model != COMBINED]
    if len(members) > 1 and max(each.weight for each in members) >= 1 and not results.surveys_fitted:
        yield Text(
            "The models disagree ({each}), and no survey chooses between them, so the worse is taken.",
            each=[
                Text(
                    "{model} {mm:fixed} mm",
                    model=TERMS.get(each.model, each.model),
                    mm=each.max_deflection_p50_mm,
                )
                for each in members
            ],
        )
    later = next((each for each in results.combined if each.exceed_probability >= LIKELY), forecast)
    if later is not forecast:
        yield Text(
            "By stage {stage} the probability of exceeding the limit is {p:probability}.",
            stage=later.stage,
            p=later.exceed_probability,
        )
    # A forecast that cannot see a collapse must not read as ruling one out.
    if any(map(is_sign_of_failure, results.alarms)):
        yield Text("Do not rely on this: it takes the wall as sound, and the readings say that it is not.")
    elif all(each.model == "trend" for each in members):
        yield Text("This rests on the trend alone, which cannot foresee a failure.")
    elif results.grade and results.grade.shortfall == "fails" and forecast.exceed_probability < LIKELY:
        yield Text("This holds only if the wall does not fail, and its checks predict that it will.")
