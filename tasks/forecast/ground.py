"""The ground behind a wall and the buildings on it, now and at each stage to come."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.draws import percentiles
from pitwatch.methods.calibration.outlook import Outlook, last_surveys
from pitwatch.methods.calibration.posterior import Draws, Posterior
from pitwatch.methods.calibration.readings import Survey, interpolation
from pitwatch.methods.calibration.sampler import DRAWS
from pitwatch.methods.neighbours.damage import E_OVER_G, category, damage
from pitwatch.methods.neighbours.troughs import Troughs, distances_for, empirical_troughs, with_error
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import stage_ends
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.schemas.project.buildings import Building
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.forecast import PERCENTILES
from pitwatch.tasks.forecast.tables import band
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.models import by_stage_and_position
from pitwatch.wording.text import Text

# The rebound of a wide pit can cancel a continuum's settlement. At both measured sections it did, wrongly.
LEAST_SHARE_OF_EMPIRICAL = 0.5


def ground_tables(
    wall: Wall,
    coming: Sequence[int],
    outlooks: Mapping[str, Outlook],
    posteriors: Mapping[str, Posterior],
    surveys: Sequence[Survey],
    context: Context,
) -> Iterator[tuple[str, Rows]]:
    entry, modelled = context.wall, posteriors.get("hardening")
    troughs, source = _empirical(wall, coming, outlooks, posteriors, surveys), "empirical"
    if modelled and modelled.draws:
        own = _modelled(modelled.draws, coming, outlooks)
        if troughs is None or _deepest_mm(own) >= LEAST_SHARE_OF_EMPIRICAL * _deepest_mm(troughs):
            troughs, source = own, "hardening"
        else:
            context.note(
                "untrusted",
                wall.name,
                "The hardening model lifts the ground behind the wall, and gives under half of the "
                "settlement "
                "that measured pits show. The empirical trough is used instead.",
            )
    if troughs is None:
        if entry.buildings:
            context.doubt(
                wall.name,
                Text("Check the wall's model and its surveys."),
                "With no forecast of the wall, its buildings are not judged.",
            )
        return
    if modelled is None and entry.buildings:
        context.note(
            "assumed",
            wall.name,
            "The buildings are judged on an empirical trough, scaled from the wall's deflection. For one "
            "from the ground's own values, add `hardening` to `models`.",
        )
    points = [survey for survey in surveys if survey.kind == "settlement"]
    troughs = with_error(troughs, points, context.rng(entry.name, "troughs"))
    heaves = [outlooks[name].effects["heave_mm"] for name in ("hardening", "continuum") if name in outlooks]
    strain_pct = troughs.strain_pct
    for stage in range(entry.current_stage or 0, len(wall.stages)):
        place = {"wall": wall.name, "stage": wall.stages[stage].name, "source": source}
        settlement_mm, shift_mm = troughs.settlement_mm[:, stage], troughs.shift_mm[:, stage]
        if stage in coming:
            row = (
                place
                | {"basis": "readings" if surveys else "design"}
                | band("max_settlement", "mm", settlement_mm.max(axis=1))
            )
            yield (
                "forecast_ground",
                [row | (band("heave", "mm", heaves[0][:, coming.index(stage)]) if heaves else {})],
            )
        # Where most draws fail, the trough of the rest would only reassure.
        if (stands := np.isfinite(settlement_mm[:, 0])).mean() > 0.5:
            bands = band("settlement", "mm", settlement_mm[stands]) | band(
                "strain", "pct", strain_pct[stands, stage]
            )
            along = by_stage_and_position(wall, [stage], {"distance_m": troughs.distances_m}, **bands)
            yield "forecast_trough", along.assign(source=source)
        yield (
            "building_damage",
            [place | _judged(each, troughs.distances_m, settlement_mm, shift_mm) for each in entry.buildings],
        )


def _deepest_mm(troughs: Troughs) -> float:
    return float(np.median(np.nan_to_num(troughs.settlement_mm).max(axis=(1, 2))))


def _modelled(draws: Draws, coming: Sequence[int], outlooks: Mapping[str, Outlook]) -> Troughs:
    """Each stage to come is scaled as the combined forecast of the wall is to this model's own."""
    wall = draws.model.wall
    response, distances_m, scale = (
        draws.model.run(draws.values, stage_ends(wall)),
        distances_for(wall),
        np.ones(len(wall.stages)),
    )
    assert response.settlement_mm is not None and response.shift_mm is not None
    if coming:
        combined_mm, own_mm = (
            np.median(outlooks[name].peak_mm, axis=0) for name in ("combined", "hardening")
        )
        scale[list(coming)] = np.divide(
            combined_mm, own_mm, out=np.ones(len(coming)), where=np.isfinite(combined_mm + own_mm)
        )
    weights = interpolation(response.distances_m, distances_m)
    return Troughs(distances_m, response.settlement_mm @ weights, response.shift_mm @ weights).scaled(
        scale[:, None]
    )


def _empirical(
    wall: Wall,
    coming: Sequence[int],
    outlooks: Mapping[str, Outlook],
    posteriors: Mapping[str, Posterior],
    surveys: Sequence[Survey],
) -> Troughs | None:
    """From the wall as it was measured, or else as it was fitted; and then as it is forecast."""
    past, fitted = (
        range(len(wall.stages) - len(coming)),
        [each.draws for each in posteriors.values() if each.draws],
    )
    peak_mm, top_share = np.zeros((DRAWS, len(wall.stages))), np.zeros(len(wall.stages))
    for stage in past:
        if tubes := last_surveys([each for each in surveys if each.state.stage <= stage]):
            peak_mm[:, stage] = max(0.0, tubes[0].values.max())
            top_share[stage] = tubes[0].values[0] / max(0.1, tubes[0].values.max())
        elif fitted and isinstance(model := fitted[0].model, SpringModel):
            deflection_mm = model.run(fitted[0].values, stage_ends(wall)[stage : stage + 1]).deflection_mm[
                :, 0
            ]
            peak_mm[:, stage], top_share[stage] = (
                np.maximum(0, deflection_mm.max(axis=1)),
                _top_share(deflection_mm),
            )
        elif coming and "combined" in outlooks:
            dug = wall.stages[stage].depth_m / wall.stages[coming[0]].depth_m
            peak_mm[:, stage] = min(1.0, dug) * np.nan_to_num(outlooks["combined"].peak_mm[:, 0], posinf=0)
        elif stage == past[-1]:
            return None
    if coming:
        if "combined" not in outlooks:
            return None
        peak_mm[:, coming] = outlooks["combined"].peak_mm
        top_share[list(coming)] = list(map(_top_share, outlooks["combined"].deflection_mm.swapaxes(0, 1)))
    return empirical_troughs(wall, peak_mm, top_share)


def _top_share(deflection_mm: Floats) -> float:
    known_mm = np.nan_to_num(deflection_mm)
    shares = (known_mm[:, 0] / np.maximum(0.1, known_mm.max(axis=1)))[known_mm.any(axis=1)]
    return float(np.median(shares)) if len(shares) else 0.0


def _judged(
    building: Building, distances_m: Floats, settlement_mm: Floats, shift_mm: Floats
) -> dict[str, Any]:
    """A wall that cannot stand passes every limit."""
    size = building.distance_m, building.length_m, building.height_m
    found = damage(distances_m, settlement_mm, shift_mm, *size, E_OVER_G[building.structure])
    within = found.tensile_strain_pct <= building.strain_limit_pct
    within &= found.settlement_mm <= (building.settlement_limit_mm or np.inf)
    within &= found.tilt <= (building.tilt_limit or np.inf)
    low, middle, high = percentiles(found.tensile_strain_pct, PERCENTILES)
    return {
        "building": building.name,
        "tensile_strain_pct": middle,
        "tensile_strain_p05_pct": low,
        "tensile_strain_p95_pct": high,
        "category": int(category(middle)),
        "category_p95": int(category(high)),
        **band("settlement", "mm", found.settlement_mm),
        "tilt": percentiles(found.tilt, [50])[0],
        "exceed_probability": 1 - within.mean(),
    }
