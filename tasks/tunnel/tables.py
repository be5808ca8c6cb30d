"""Sizes one face, and exports the results as rows, each with the name of its table."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd
from scipy.special import ndtr

from pitwatch.methods.tunnel.design import partial_factors
from pitwatch.methods.tunnel.face import Face
from pitwatch.methods.tunnel.mechanism import mechanism_outline_m
from pitwatch.methods.tunnel.plans import MESHINGS
from pitwatch.methods.tunnel.sizing import ModeSizing, Request, size_face
from pitwatch.methods.tunnel.soil import uniform_soil
from pitwatch.methods.tunnel.spread import POINT_THICKNESS_M, Spread, study_spread
from pitwatch.methods.tunnel.workspace import Arrays, Workspace
from pitwatch.tasks.soils.values import build_soil
from pitwatch.tasks.stage import Context

TableRows = Iterator[tuple[str, dict[str, Any]]]


def face_rows(context: Context) -> TableRows:
    keys, project = context.face, context.project
    geometry = keys.model_dump(include={"diameter_m", "cover_m", "surcharge_kpa", "water_depth_m"})
    face = Face(**geometry, water_kn_m3=project.water_unit_weight_kn_m3)
    soil_over = partial(build_soil, keys.soil, project, context.tables)
    generators = partial(context.rng, keys.name)
    workspace = Workspace(keys.name, project.seed, generators, partial(_cached, context), context.progress)
    request = Request(keys.target_beta, keys.pressure_kpa, MESHINGS.get(keys.accuracy))
    sized = size_face(face, soil_over(keys.diameter_m), request, workspace)
    context.add(sized.notes)

    given = geometry | keys.model_dump(include={"soil", "pressure_kpa", "accuracy"})
    stresses = {"pore_pressure_kpa": sized.face.pore_pressure_kpa, "overburden_kpa": sized.overburden_kpa}
    yield "tunnel_faces", given | stresses | {"status": "ok" if sized.modes else "out_of_range"}
    for each in sized.modes:
        yield from ((table, {"mode": each.state.mode, **row}) for table, row in _mode_rows(each, request))
        if any(model.method == "mechanism" for model in each.state.models):
            for point, (ahead_m, depth_m) in enumerate(mechanism_outline_m(sized.face, each.state.mean)):
                yield "face_mechanism", {"point": point, "ahead_m": ahead_m, "depth_m": depth_m}
    yield from (("face_window", asdict(window) | {"window": window.state}) for window in sized.windows)
    if sized.modes and (study := keys.spatial_variability):
        lengths_m = [(each.horizontal_m, each.vertical_m) for each in study.lengths]
        soil = uniform_soil(soil_over(POINT_THICKNESS_M), face)
        spreads, notes = study_spread(sized.face, soil, lengths_m, study.samples, workspace)
        context.add(notes)
        for spread in spreads:
            yield from _spread_rows(spread, with_field=spread.lengths_m == lengths_m[0])


def _cached(context: Context, label: str, key: Mapping[str, Any], compute: Callable[[], Arrays]) -> Arrays:
    frames = context.memo(
        label, key, lambda: {name: pd.DataFrame(each).rename(columns=str) for name, each in compute().items()}
    )
    return {name: frame.to_numpy() for name, frame in frames.items()}


def _mode_rows(sized: ModeSizing, request: Request) -> TableRows:
    state, water_kpa = sized.state, sized.state.face.pore_pressure_kpa
    for model in state.models:
        effective_kpa = model.at(state.mean)
        row: dict[str, Any] = {
            "effective_kpa": effective_kpa,
            "pressure_kpa": water_kpa + max(0.0, effective_kpa),
        }
        yield "face_limits", row | {"method": model.method, "governs": model is state.governing}
    for beta, design in sized.designs.items():
        row = {"pressure_kpa": design.pressure_kpa, "sampled_pf": design.sampled_pf}
        # Where the soil needs no support, the pressure of the row is safer than its beta.
        if design.pressure_kpa is not None and design.pressure_kpa > water_kpa:
            yield "face_curves", row | {"beta": beta, "pf": ndtr(-beta)}
        if design.ground:
            row["factor_c"], row["factor_phi"] = partial_factors(state.mean, design.ground)
            row |= {**design.ground._asdict(), "iterations": design.iterations}
        if beta in request.target_betas:
            yield "face_design", row | {"target_beta": beta, "status": design.status, "method": design.method}
    if sized.applied:
        yield "face_reliability", asdict(sized.applied) | {"pressure_kpa": request.applied_kpa}
    if solves := sized.solves:
        for step, (limit, elements) in enumerate(zip(solves.steps, solves.elements, strict=True)):
            change_kpa = limit.pressure_kpa - solves.steps[step - 1].pressure_kpa if step else None
            row = {"step": step, "elements": elements, "effective_kpa": limit.pressure_kpa}
            yield "face_refinement", row | limit.ground._asdict() | {"change_kpa": change_kpa}
        for values in solves.velocity:
            yield (
                "face_velocity",
                dict(zip(("ahead_m", "depth_m", "forward", "downward"), values, strict=True)),
            )
    if check := sized.check:
        row = {
            "solved_kpa": check.solved.pressure_kpa,
            "surrogate_kpa": check.surrogate_kpa,
            "error": check.error,
        }
        yield (
            "face_checks",
            row | {"c_kpa": check.solved.ground.c_kpa, "phi_deg": check.solved.ground.phi_deg},
        )


def _spread_rows(spread: Spread, with_field: bool) -> TableRows:
    case: dict[str, Any] = dict(
        zip(("horizontal_m", "vertical_m"), spread.lengths_m or (None, None), strict=True)
    )
    kinematic, static = spread.bounds_kpa.T
    middle = pd.Series((kinematic + static) / 2)
    moments = {"samples": len(middle), "mean_kpa": middle.mean(), "sd_kpa": middle.std()}
    ends = {"p05_kpa": middle.quantile(0.05), "p95_kpa": middle.quantile(0.95)}
    yield "face_spread", case | moments | ends | {"gap_kpa": (static - kinematic).mean()}
    for sample, (low_kpa, high_kpa) in enumerate(spread.bounds_kpa):
        yield (
            "face_spread_samples",
            case | {"sample": sample, "kinematic_kpa": low_kpa, "static_kpa": high_kpa},
        )
    for values in spread.field if with_field else ():
        yield "face_field", dict(zip(("ahead_m", "depth_m", "c_kpa", "phi_deg"), values, strict=True))
