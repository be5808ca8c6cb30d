"""The tables of a wall's forecast."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pitwatch.assessment.limits import WallLimits
from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.draws import chance_above, percentiles
from pitwatch.methods.calibration.forecasting import Hindcast
from pitwatch.methods.calibration.outlook import Outlook, last_surveys, profile_depths_m
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.risk.capacity import failure_probability
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.forecast import PERCENTILES, band_columns
from pitwatch.tasks.walls.capacities import moment_capacities
from pitwatch.tasks.walls.models import by_stage_and_position
from pitwatch.tasks.walls.supports import support_limits_kn_per_m


def band(quantity: str, unit: str, draws: Floats) -> dict[str, Any]:
    return dict(zip(band_columns(quantity, unit), percentiles(draws, PERCENTILES), strict=True))


def forecast_row(
    limits: WallLimits, wall: Wall, stage: str, peak_mm: Floats, effects: Mapping[str, Floats]
) -> dict[str, Any]:
    entry = limits.wall
    row = {
        "wall": entry.name,
        "stage": stage,
        **band("max_deflection", "mm", peak_mm),
        "deflection_limit_mm": limits.deflection_mm(stage),
        "exceed_probability": chance_above(peak_mm, limits.deflection_mm(stage)),
        "no_equilibrium_probability": 1 - np.isfinite(peak_mm).mean(),
    }
    if effects:
        moment, forces = effects["moment_knm_per_m"], effects["support_force_kn_per_m"]
        row |= band("max_moment", "knm_per_m", np.abs(moment).max(axis=-1))
        depths_m = profile_depths_m(wall)
        shares = [each.demand(depths_m, moment, forces) / each.value for each in moment_capacities(entry)]
        if not entry.moment_capacity_knm_per_m and (limit := limits.moment_knm_per_m(stage)):
            shares.append(np.abs(moment).max(axis=-1) / limit)
        if shares:
            row["moment_exceed_probability"] = failure_probability(np.max(shares, axis=0), 1.0)
    return row


def forecasts(
    resolver: WallLimits,
    wall: Wall,
    stages: Sequence[int],
    outlooks: Mapping[str, Outlook],
    weights: Mapping[str, Floats],
    surveys: Sequence[Survey],
) -> Iterator[tuple[str, Rows]]:
    tubes = last_surveys(surveys)
    basis = "readings" if surveys else "design"
    rows: dict[str, list[dict[str, Any]]] = {"forecast": [], "forecast_supports": []}
    for column, stage in enumerate(stages):
        place = {"wall": wall.name, "stage": wall.stages[stage].name}
        limits = support_limits_kn_per_m(resolver, place["stage"])
        for model, outlook in outlooks.items():
            peak_mm = outlook.peak_mm[:, column]
            effects = {name: effect[:, column] for name, effect in outlook.effects.items()}
            stands = np.isfinite(peak_mm)
            weight = weights[model][column] if model in weights else 1.0
            row = forecast_row(resolver, wall, place["stage"], peak_mm, effects) | {
                "model": model,
                "basis": basis,
                "weight": weight,
            }
            rows["forecast"].append(row)
            along = band("deflection", "mm", outlook.deflection_mm[stands, column]) if stands.any() else {}
            if effects:
                along |= (
                    band("moment", "knm_per_m", effects["moment_knm_per_m"][stands]) if stands.any() else {}
                )
                rows["forecast_supports"] += [
                    {
                        **place,
                        "model": model,
                        "support": support.name,
                        **band("force", "kn_per_m", force),
                        "limit_kn_per_m": limits.get(support.name),
                        "exceed_probability": chance_above(force, limits.get(support.name)),
                    }
                    for support, force in zip(wall.supports, effects["support_force_kn_per_m"].T, strict=True)
                    if support.acts_in(stage)
                ]
            # Where most draws fail, the profile of the rest would only reassure.
            if stands.mean() > 0.5:
                profile = by_stage_and_position(wall, [stage], {"depth_m": profile_depths_m(wall)}, **along)
                yield (
                    "forecast_profiles",
                    profile.assign(model=model, instrument=tubes[0].instrument if tubes else None),
                )
    yield from rows.items()


def track_record(entry: keys.Wall, hindcasts: Sequence[Hindcast]) -> tuple[str, Rows]:
    rows = []
    for hindcast in hindcasts:
        stage = entry.stages[hindcast.stage]
        for model, peak_mm in hindcast.peak_mm.items():
            points = band("max_deflection", "mm", peak_mm)
            low, median, high = points.values()
            rows.append(
                {
                    "wall": entry.name,
                    "stage": stage.name,
                    "model": model,
                    "basis": "readings" if hindcast.trial else "design",
                    "finished": entry.is_finished(hindcast.stage),
                    **points,
                    "measured_mm": hindcast.measured_mm,
                    "error_pct": 100 * (median / hindcast.measured_mm - 1),
                    "within_band": low <= hindcast.measured_mm and not hindcast.measured_mm > high,
                }
            )
    return "track_record", rows


def waiting(wall: Wall, stage: int, waits_days: Sequence[float], added_mm: Floats) -> tuple[str, Rows]:
    days = {"days": np.array(waits_days)}
    return "forecast_waiting", by_stage_and_position(
        wall, [stage], days, **band("added_deflection", "mm", added_mm)
    )
