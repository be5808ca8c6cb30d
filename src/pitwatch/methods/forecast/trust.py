"""Keeps a capacity from being declared safe on a model whose forces cannot be trusted."""

from collections.abc import Iterator, Sequence
from math import hypot

from pitwatch.methods.calibration.forecasting import Members
from pitwatch.methods.calibration.mechanical import last_surveys
from pitwatch.methods.calibration.posterior import PosteriorSamples
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.forecast.case import WallCase
from pitwatch.methods.forecast.notes import NOTABLE_FAILURE_PROBABILITY
from pitwatch.methods.risk.capacity import DEMAND_LOG_SD, Capacity, failure_probability
from pitwatch.methods.wall.model import State, stage_ends
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text

Check = tuple[int, str, str]
"""The stage, the event and the member."""


def force_notes(
    case: WallCase,
    surveys: Sequence[Survey],
    models: Sequence[WallModel],
    members: Members,
    now: Sequence[State],
) -> Iterator[Note]:
    """Each model's own warnings about its forecast, which put its forces in question.

    A warning keeps the wall from green while any capacity, now or at a stage to come, is neither measured
    nor satisfied by another model that has no such warning. `now` holds the present state, if any.
    """
    notes = {model.name: list(model.forecast_notes(bool(last_surveys(surveys)))) for model in models}
    warned = {name for name, own in notes.items() if any(note.kind == "untrusted" for note in own)}
    trusted = [samples for name, samples in members.samples.items() if name not in warned]
    for model in models:
        for note in notes[model.name]:
            is_open = note.kind == "untrusted" and not note.remedy and model.name in members.samples
            if is_open and (names := _unproven(case, surveys, trusted, now)):
                remedy = Text(
                    "The capacity of {names} is judged on the {model}, with no measurement. Instrument them "
                    "(`gauges`, `moment_gauges`), or use a model that applies (`soil_reaction`, `models`).",
                    names=names,
                    model=model.title,
                )
                yield note.until(remedy)
            else:
                yield note


def _unproven(
    case: WallCase, surveys: Sequence[Survey], trusted: Sequence[PosteriorSamples], now: Sequence[State]
) -> list[Text]:
    wall = case.plan.wall
    states = [*now, *stage_ends(wall)[case.plan.coming.start :]]
    satisfied = {each for samples in trusted for each in _satisfied(case, samples, states)}
    unproven = {
        (capacity.event == "bending", capacity.member)
        for state in states
        for capacity in case.capacities.at(wall, state.stage)
        if (state.stage, capacity.event, capacity.member) not in satisfied
        and not _is_measured(case, surveys, capacity)
    }
    names = [Text.verbatim(each.name) for each in wall.supports if (False, each.name) in unproven]
    if any(is_section for is_section, _ in unproven):
        spans = sorted(member for is_section, member in unproven if is_section and member)
        names += [Text("the wall's section at {span}", span=each) for each in spans] or [
            Text("the wall's section")
        ]
    return names


def _satisfied(case: WallCase, samples: PosteriorSamples, states: Sequence[State]) -> Iterator[Check]:
    """The checks that one model satisfies by itself, with the uncertainty of an unmeasured demand."""
    asked = samples.model.as_demanded(samples.values, states, samples.model.run(samples.values, states))
    for column, state in enumerate(states):
        moment, forces = asked.moment_knm_per_m[:, column], asked.support_force_kn_per_m[:, column]
        for each in case.capacities.at(case.plan.wall, state.stage):
            demands, log_sd = each.demand(asked.depths_m, moment, forces), hypot(each.log_sd, DEMAND_LOG_SD)
            if failure_probability(demands, each.value, log_sd) < NOTABLE_FAILURE_PROBABILITY:
                yield state.stage, each.event, each.member


def _is_measured(case: WallCase, surveys: Sequence[Survey], capacity: Capacity) -> bool:
    """Whether an instrument has read that member, or is listed for a support that is still to go in."""
    if capacity.event == "bending":
        top_m, bottom_m = capacity.between_m
        depths_m = (depth_m for each in surveys if each.kind == "moment" for depth_m in each.positions)
        return any(top_m <= depth_m <= bottom_m for depth_m in depths_m)
    read = {each.instrument for each in surveys if each.kind == "support_force"}
    return capacity.member in read or capacity.member in case.to_be_instrumented
