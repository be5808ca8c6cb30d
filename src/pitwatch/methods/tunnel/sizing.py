"""The whole design of one face: its limit pressures, design pressures and usable window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from pitwatch.methods.soil.values import Soil
from pitwatch.methods.tunnel import notes as told
from pitwatch.methods.tunnel import ranges
from pitwatch.methods.tunnel.design import Design, LimitState, Status
from pitwatch.methods.tunnel.face import MODES, Face, Ground, Mode
from pitwatch.methods.tunnel.plans import Meshing, Plan, reference_grounds
from pitwatch.methods.tunnel.soil import soil_joint, uniform_soil
from pitwatch.methods.tunnel.solves import Solves
from pitwatch.methods.tunnel.surrogate import SurrogateCheck, fela_model, models_for
from pitwatch.methods.tunnel.window import Window, window
from pitwatch.methods.tunnel.workspace import Workspace
from pitwatch.wording.notes import Note

CURVE_BETAS = np.arange(0, 5.1, 0.5).tolist()
MOST_BETA = 8.0
"""No soil's distribution is known this far into its tail."""


@dataclass(frozen=True)
class Request:
    """What is asked of a face. With no `meshing`, no 3D limit analysis is made."""

    target_betas: Sequence[float]
    applied_kpa: float | None
    meshing: Meshing | None


@dataclass(frozen=True)
class Reliability:
    """The reliability at the applied pressure. `beta_at_least` replaces a beta beyond the methods' range."""

    status: Status
    beta: float | None = None
    pf: float | None = None
    sampled_pf: float | None = None
    beta_at_least: float | None = None


@dataclass(frozen=True)
class ModeSizing:
    """The results against collapse, or against blow-out."""

    state: LimitState
    designs: dict[float, Design]
    """By reliability index: the targets, and the points of the curve of pf against pressure."""
    applied: Reliability | None
    solves: Solves | None
    check: SurrogateCheck | None
    notes: list[Note]


@dataclass(frozen=True)
class FaceSizing:
    """The results for a face. It has no modes and no windows if it lies outside the range of every method."""

    face: Face
    """As it was analysed, which may be in total stress."""
    overburden_kpa: float
    notes: list[Note]
    modes: Sequence[ModeSizing] = ()
    windows: Sequence[Window] = ()


def size_face(given: Face, soil: Soil, request: Request, workspace: Workspace) -> FaceSizing:
    """Finds the support pressures that reach each target reliability against both collapse and blow-out."""
    soil = uniform_soil(soil, given)
    mean = Ground(soil.unit_weight_kn_m3.mean, soil.c_kpa.mean, soil.phi_deg.mean)
    in_total_stress = not soil.separate_water or mean.phi_deg == 0
    face = given.in_total_stress() if in_total_stress else given
    overburden_kpa, notes = face.overburden_kpa(mean.unit_weight_kn_m3), list(told.on_strength(face, soil))
    if obstacle := ranges.obstacle(face, mean):
        return FaceSizing(face, overburden_kpa, [*notes, told.out_of_range(obstacle)])
    joint, correlation = soil_joint(soil)
    notes += told.on_assumptions(given, soil, in_total_stress, correlation)
    modes = []
    for mode in MODES:
        solves = _solves(face, mode, mean, request.meshing, workspace) if request.meshing else None
        if request.meshing and not solves:
            notes.append(told.without_fela(face, mode, mean))
        state = LimitState(face, mode, joint, models_for(face, mode, mean, solves.limits if solves else []))
        modes.append(_size_mode(state, solves, request, workspace))
        notes += modes[-1].notes
    windows = []
    for beta in request.target_betas:
        design_kpa = [each.designs[beta].pressure_kpa for each in modes]
        windows.append(window(beta, design_kpa, given.pore_pressure_kpa, overburden_kpa, request.applied_kpa))
        notes += told.on_window(windows[-1])
    return FaceSizing(face, overburden_kpa, notes, modes, windows)


def _solves(face: Face, mode: Mode, mean: Ground, meshing: Meshing, workspace: Workspace) -> Solves | None:
    if not ranges.fela_applies(face, mean):
        return None
    solves = Solves(Plan(face, mode, meshing, reference_grounds(face, mean)), workspace)
    return solves if solves.limits and fela_model(mode, solves.limits).applies_to(mean) else None


def _size_mode(
    state: LimitState, solves: Solves | None, request: Request, workspace: Workspace
) -> ModeSizing:
    designs = {
        beta: state.with_sampled_pf(state.design(beta), workspace.generators(state.mode, repr(beta)))
        for beta in sorted({*CURVE_BETAS, *request.target_betas})
    }
    notes, applied, check = [told.on_methods(state)], None, None
    for beta in request.target_betas:
        notes += told.on_design(state, beta, designs[beta])
    if request.applied_kpa is not None:
        applied = _reliability(
            state, request.applied_kpa, designs, workspace.generators(state.mode, "applied")
        )
        notes += told.on_applied(state, request.applied_kpa)
    if solves:
        fela = state.models[0]
        points = (state.design_by(fela, beta).ground for beta in reversed(request.target_betas))
        solved = solves.check(next(filter(None, points), state.mean))
        check = SurrogateCheck(solved, fela.at(solved.ground)) if solved else None
        notes += told.on_solves(state, solves.steps, check)
    return ModeSizing(state, designs, applied, solves, check, notes)


def _reliability(
    state: LimitState, pressure_kpa: float, designs: dict[float, Design], rng: np.random.Generator
) -> Reliability:
    found, fails = state.reliability(pressure_kpa), state.fails_at_means(pressure_kpa)
    # Seepage is not modelled and only makes things worse, so a failure is still a failure.
    if state.seeps(pressure_kpa) and not fails:
        return Reliability("out_of_range")
    if found.beta is not None and found.beta > MOST_BETA:
        return Reliability(found.status, beta_at_least=MOST_BETA)
    if found.beta is not None:
        sampled_pf = state.with_sampled_pf(found, rng).sampled_pf
        return Reliability(found.status, found.beta, ndtr(-found.beta), sampled_pf)
    if fails and found.status in ("out_of_range", "no_scatter"):
        return Reliability("ok", pf=1.0)
    met = [beta for beta, design in designs.items() if state.holds(pressure_kpa, design)]
    return Reliability("ok", beta_at_least=met[-1]) if met else Reliability(found.status)
