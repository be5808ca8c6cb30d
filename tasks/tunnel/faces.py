"""The rows of one face, each with the name of its table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from pitwatch.methods.tunnel import ranges
from pitwatch.methods.tunnel.design import Design, LimitState, partial_factors
from pitwatch.methods.tunnel.face import MODES, Face, Ground, Mode
from pitwatch.methods.tunnel.mechanism import mechanism_outline_m
from pitwatch.methods.tunnel.plans import MESHINGS, Plan, reference_grounds
from pitwatch.methods.tunnel.soil import soil_joint
from pitwatch.methods.tunnel.surrogate import (
    fela_model,
    models_for,
)
from pitwatch.methods.tunnel.window import window
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.tasks.stage import Context
from pitwatch.tasks.tunnel.notes import FaceNotes
from pitwatch.tasks.tunnel.soil import face_soil
from pitwatch.tasks.tunnel.solves import Solves
from pitwatch.tasks.tunnel.spread import spread_rows

TableRows = Iterator[tuple[str, dict[str, Any]]]

CURVE_BETAS = np.arange(0, 5.1, 0.5).tolist()
MOST_BETA = 8.0
"""No soil's distribution is known this far into its tail."""


def face_rows(context: Context, keys: TunnelFace) -> TableRows:
    notes = FaceNotes(context, keys)
    soil = face_soil(context, keys.diameter_m)
    mean = Ground(soil.unit_weight_kn_m3.mean, soil.c_kpa.mean, soil.phi_deg.mean)
    face = Face(
        keys.diameter_m,
        keys.cover_m,
        keys.surcharge_kpa,
        keys.water_depth_m,
        context.project.water_unit_weight_kn_m3,
    )
    water_kpa = face.pore_pressure_kpa
    total_stress = not soil.separate_water or mean.phi_deg == 0
    if total_stress:
        face = face.in_total_stress()
    obstacle = ranges.obstacle(face, mean)
    overburden_kpa = face.overburden_kpa(mean.unit_weight_kn_m3)
    yield (
        "tunnel_faces",
        {
            **keys.model_dump(exclude={"name", "ground_level_m", "target_beta", "spatial_variability"}),
            "pore_pressure_kpa": face.pore_pressure_kpa,
            "overburden_kpa": overburden_kpa,
            "status": "out_of_range" if obstacle else "ok",
        },
    )
    if obstacle:
        notes.out_of_range(obstacle, mean)
        return
    notes.assumptions(face, soil, total_stress)
    joint, correlation = soil_joint(soil)
    if correlation != soil.c_phi_correlation:
        notes.weakened_correlation(soil.c_phi_correlation, correlation)
    designs: dict[Mode, dict[float, Design]] = {}
    for mode in MODES:
        solves = _solves(context, keys, notes, face, mode, mean)
        state = LimitState(face, mode, joint, models_for(face, mode, mean, solves.limits if solves else []))
        notes.methods(state)
        designs[mode] = {beta: state.design(beta) for beta in sorted({*CURVE_BETAS, *keys.target_beta})}
        yield from _limit_rows(state)
        yield from _design_rows(context, keys, notes, state, designs[mode])
        if keys.pressure_kpa is not None:
            yield _reliability_row(context, keys.name, notes, state, keys.pressure_kpa, designs[mode])
        if solves:
            yield from _fela_rows(keys, notes, state, solves)
    for beta in keys.target_beta:
        low, high = (designs[mode][beta].pressure_kpa for mode in MODES)
        notes.window(beta, low, high)
        yield (
            "face_window",
            {"target_beta": beta, **window(low, high, water_kpa, overburden_kpa, keys.pressure_kpa)},
        )
    if keys.spatial_variability:
        yield from spread_rows(context, keys.name, keys.spatial_variability, face, notes)


def _solves(
    context: Context, keys: TunnelFace, notes: FaceNotes, face: Face, mode: Mode, mean: Ground
) -> Solves | None:
    if keys.accuracy == "quick":
        return None
    if not ranges.fela_covers(face, mean):
        notes.beyond_fela()
        return None
    plan = Plan(face, mode, MESHINGS[keys.accuracy], reference_grounds(face, mean))
    solves = Solves(context, keys.name, plan)
    if not solves.limits or not fela_model(mode, solves.limits).covers(mean):
        notes.fela_failed(mode)
        return None
    return solves


def _limit_rows(state: LimitState) -> TableRows:
    limits = {model.method: model.at(state.mean) for model in state.models}
    governing = max(limits, key=lambda method: state.sign * limits[method])
    for method, effective_kpa in limits.items():
        yield (
            "face_limits",
            {
                "mode": state.mode,
                "method": method,
                "pressure_kpa": state.face.pore_pressure_kpa + max(0.0, effective_kpa),
                "effective_kpa": effective_kpa,
                "governs": method == governing,
            },
        )
    if "mechanism" in limits:
        for point, (ahead_m, depth_m) in enumerate(mechanism_outline_m(state.face, state.mean)):
            yield "face_mechanism", {"point": point, "ahead_m": ahead_m, "depth_m": depth_m}


def _design_rows(
    context: Context, keys: TunnelFace, notes: FaceNotes, state: LimitState, designs: dict[float, Design]
) -> TableRows:
    for beta, design in designs.items():
        sampled_pf = state.sampled_pf(design, context.rng(keys.name, state.mode, repr(beta)))
        shared = {"mode": state.mode, "pressure_kpa": design.pressure_kpa, "sampled_pf": sampled_pf}
        # Where the soil needs no support, the pressure of the row is safer than its beta.
        if design.pressure_kpa is not None and design.pressure_kpa > state.face.pore_pressure_kpa:
            yield "face_curves", {**shared, "beta": beta, "pf": ndtr(-beta)}
        if beta not in keys.target_beta:
            continue
        notes.design(state, beta, design, sampled_pf)
        row = {"target_beta": beta, "status": design.status, "method": design.method}
        if design.ground:
            factor_c, factor_phi = partial_factors(state.mean, design.ground)
            row |= design.ground._asdict()
            row |= {"factor_c": factor_c, "factor_phi": factor_phi, "iterations": design.iterations}
        yield "face_design", shared | row


def _reliability_row(
    context: Context,
    name: str,
    notes: FaceNotes,
    state: LimitState,
    pressure_kpa: float,
    designs: dict[float, Design],
) -> tuple[str, dict[str, Any]]:
    found = state.reliability(pressure_kpa)
    row: dict[str, Any] = {"mode": state.mode, "pressure_kpa": pressure_kpa, "status": found.status}
    seeping = state.mode == "collapse" and pressure_kpa < state.face.pore_pressure_kpa
    notes.applied(state, pressure_kpa, seeping)
    fails = state.fails_at_means(pressure_kpa)
    met = [design for design in designs.values() if state.holds(pressure_kpa, design)]
    # Seepage is not modelled and only makes things worse, so a failure still stands.
    if seeping and not fails:
        row["status"] = "out_of_range"
    elif found.beta is not None and found.beta > MOST_BETA:
        row["beta_at_least"] = MOST_BETA
    elif found.beta is not None:
        sampled_pf = state.sampled_pf(found, context.rng(name, state.mode, "applied"))
        row |= {"beta": found.beta, "pf": ndtr(-found.beta), "sampled_pf": sampled_pf}
    elif fails and found.status in ("out_of_range", "no_scatter"):
        row |= {"status": "ok", "pf": 1.0}
    elif met:
        row |= {"status": "ok", "beta_at_least": met[-1].beta}
    return "face_reliability", row


def _fela_rows(keys: TunnelFace, notes: FaceNotes, state: LimitState, solves: Solves) -> TableRows:
    for table, frame in (("face_refinement", solves.refinement), ("face_velocity", solves.velocity)):
        yield from ((table, {"mode": state.mode, **row}) for row in frame.to_dict("records"))
    notes.refinement(state.mode, solves.refinement)
    fela = state.models[0]
    points = (state.design_by(fela, beta).ground for beta in reversed(keys.target_beta))
    solved = solves.check(next(filter(None, points), state.mean))
    if solved is None:
        notes.check(state, None)
        return
    surrogate_kpa = fela.at(solved.ground)
    scale_kpa = max(abs(solved.pressure_kpa), abs(solved.ground.c_kpa * solved.per_kpa))
    error = (surrogate_kpa - solved.pressure_kpa) / scale_kpa
    notes.check(state, error)
    yield (
        "face_checks",
        {
            "mode": state.mode,
            "c_kpa": solved.ground.c_kpa,
            "phi_deg": solved.ground.phi_deg,
            "solved_kpa": solved.pressure_kpa,
            "surrogate_kpa": surrogate_kpa,
            "error": error,
        },
    )
