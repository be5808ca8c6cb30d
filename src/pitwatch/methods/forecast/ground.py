"""The ground behind a wall and the buildings on it, now and at each stage to come."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.calibration.changes import Plan
from pitwatch.methods.calibration.forecasting import Combination, Members
from pitwatch.methods.calibration.intervals import Interval
from pitwatch.methods.calibration.mechanical import ForecastSamples, last_surveys
from pitwatch.methods.calibration.posterior import PosteriorSamples
from pitwatch.methods.calibration.readings import Survey, interpolation
from pitwatch.methods.calibration.sampler import SAMPLES
from pitwatch.methods.forecast.case import WallCase
from pitwatch.methods.neighbours.damage import BuildingDamage, assess
from pitwatch.methods.neighbours.troughs import Troughs, distances_for, empirical_troughs, with_error
from pitwatch.methods.wall.model import stage_ends
from pitwatch.methods.wall_models import MODELS
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

# The rebound of a wide pit can cancel a continuum's settlement. At both measured sections it did, wrongly.
LEAST_SHARE_OF_EMPIRICAL = 0.5


@dataclass(frozen=True)
class GroundForecast:
    """The ground and the buildings at the end of one stage."""

    stage: str
    source: str
    """The model that gave the trough, or `empirical`."""
    max_settlement_mm: Interval | None
    """Like the heave, it is forecast only for a stage to come."""
    heave_mm: Interval | None
    distance_m: Floats
    settlement_mm: Interval | None
    """Like the strain, it is None where most samples fail, since the trough of the rest would reassure."""
    strain_pct: Interval | None
    buildings: Sequence[BuildingDamage]


def forecast_ground(
    case: WallCase, surveys: Sequence[Survey], members: Members, found: Combination, generators: Generators
) -> tuple[list[GroundForecast], list[Note]]:
    """The ground at the current stage and at each to come, with notes on where its trough came from.

    The trough is that of a model whose ground yields, if there is one and it settles plausibly. Otherwise
    it is an empirical one, scaled from the wall's deflection. Levelled points then correct either.
    """
    troughs, source, notes = _empirical(case.plan, surveys, members, found.forecasts), "empirical", []
    if yielding := members.first(lambda model: model.knows_ground and model.knows_yield):
        own = _modelled(members.samples[yielding], case.plan.coming, found.forecasts, yielding)
        if troughs is None or _deepest_mm(own) >= LEAST_SHARE_OF_EMPIRICAL * _deepest_mm(troughs):
            troughs, source = own, yielding
        else:
            note = untrusted(
                "The {model} lifts the ground behind the wall, and gives under half of the settlement "
                "that measured pits show. The empirical trough is used instead.",
                model=MODELS[yielding].title,
            )
            notes.append(note)
    if troughs is None:
        note = untrusted("With no forecast of the wall, its buildings are not judged.")
        return [], [note.until(Text("Check the wall's model and its surveys."))] if case.buildings else []
    able = [name for name, model in MODELS.items() if model.knows_ground and model.knows_yield]
    if case.buildings and members.posteriors.keys().isdisjoint(able):
        note = assumed(
            "The buildings are judged on an empirical trough, scaled from the wall's deflection. For one "
            "from the ground's own values, add `{model}` to `models`.",
            model=able[0],
        )
        notes.append(note)
    points = [each for each in surveys if each.kind == "settlement"]
    troughs = with_error(troughs, points, generators("troughs"))
    heaving = found.forecasts.get(yielding or members.first(lambda model: model.knows_ground))
    return list(_stages(case, troughs, source, heaving)), notes


def _stages(
    case: WallCase, troughs: Troughs, source: str, heaving: ForecastSamples | None
) -> Iterator[GroundForecast]:
    coming, strain_pct = case.plan.coming, troughs.strain_pct
    for stage in range(max(0, coming.start - 1), coming.stop):
        settlement_mm = troughs.settlement_mm[:, stage]
        stands, column = np.isfinite(settlement_mm[:, 0]), stage - coming.start
        yield GroundForecast(
            case.plan.wall.stages[stage].name,
            source,
            Interval.of(settlement_mm.max(axis=1)) if stage in coming else None,
            Interval.of(heaving.effects["heave_mm"][:, column]) if heaving and stage in coming else None,
            troughs.distances_m,
            Interval.of(settlement_mm[stands]) if stands.mean() > 0.5 else None,
            Interval.of(strain_pct[stands, stage]) if stands.mean() > 0.5 else None,
            [assess(each, troughs, stage) for each in case.buildings],
        )


def _deepest_mm(troughs: Troughs) -> float:
    return float(np.median(np.nan_to_num(troughs.settlement_mm).max(axis=(1, 2))))


def _modelled(
    samples: PosteriorSamples, coming: range, forecasts: Mapping[str, ForecastSamples], model: str
) -> Troughs:
    """Each stage to come is scaled as the combined forecast of the wall is to this model's own."""
    wall = samples.model.wall
    response, scale = samples.model.run(samples.values, stage_ends(wall)), np.ones(len(wall.stages))
    assert response.settlement_mm is not None and response.shift_mm is not None
    if coming:
        combined_mm, own_mm = (np.median(forecasts[name].peak_mm, axis=0) for name in ("combined", model))
        np.divide(combined_mm, own_mm, out=scale[coming.start :], where=np.isfinite(combined_mm + own_mm))
    weights = interpolation(response.distances_m, distances_for(wall))
    troughs = Troughs(distances_for(wall), response.settlement_mm @ weights, response.shift_mm @ weights)
    return troughs.scaled(scale[:, None])


def _empirical(
    plan: Plan, surveys: Sequence[Survey], members: Members, forecasts: Mapping[str, ForecastSamples]
) -> Troughs | None:
    """From the wall as it was measured, or else as it was fitted; and then as it is forecast."""
    wall, done, combined = plan.wall, plan.coming.start, forecasts.get("combined")
    if plan.coming and not combined:
        return None
    first = next(iter(members.samples), None)
    peak_mm, top_share = np.zeros((SAMPLES, len(wall.stages))), np.zeros(len(wall.stages))
    for stage, end in enumerate(stage_ends(wall)[:done]):
        if casings := last_surveys([each for each in surveys if each.state.stage <= stage]):
            peak_mm[:, stage] = max(0.0, casings[0].values.max())
            top_share[stage] = casings[0].values[0] / max(0.1, casings[0].values.max())
        elif first and MODELS[first].is_fast:
            samples = members.samples[first]
            deflection_mm = samples.model.run(samples.values, [end]).deflection_mm[:, 0]
            peak_mm[:, stage] = np.maximum(0, deflection_mm.max(axis=1))
            top_share[stage] = _top_share(deflection_mm)
        elif combined:
            share = min(1.0, wall.stages[stage].depth_m / wall.stages[done].depth_m)
            peak_mm[:, stage] = share * np.nan_to_num(combined.peak_mm[:, 0], posinf=0)
        elif stage == done - 1:
            return None
    if combined:
        peak_mm[:, done:] = combined.peak_mm
        top_share[done:] = list(map(_top_share, combined.deflection_mm.swapaxes(0, 1)))
    return empirical_troughs(wall, peak_mm, top_share)


def _top_share(deflection_mm: Floats) -> float:
    known_mm = np.nan_to_num(deflection_mm)
    shares = (known_mm[:, 0] / np.maximum(0.1, known_mm.max(axis=1)))[known_mm.any(axis=1)]
    return float(np.median(shares)) if len(shares) else 0.0
