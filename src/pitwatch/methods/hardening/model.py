"""The wall in a hardening continuum, as a model that back-analysis and forecast can take."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum.materials import ESTIMATE_LOG_SD
from pitwatch.methods.continuum.output import shear_from
from pitwatch.methods.hardening.analysis import dug, hardening_grid
from pitwatch.methods.hardening.ground import effective_at_rest_kpa
from pitwatch.methods.hardening.pit import Layout, Pit, Values
from pitwatch.methods.hardening.soils import moduli_of
from pitwatch.methods.soil.values import Soil
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Parameter, Response, State, by_differences

# Even strengths that are given exactly are those of a model.
LEAST_STRENGTH_LOG_SD = 0.08


class Solve(NamedTuple):
    status: str
    """How the last stage that was tried ended."""
    fields: dict[str, Floats]
    """Those of a Response, each by stage and flattened."""


Remember = Callable[[list[float], Callable[[], Solve]], Solve]
"""Gives the solve at those values, from a store if it can."""


class HardeningModel:
    name = "hardening"

    def __init__(
        self, wall: Wall, fineness: float = 1.0, remember: Remember = lambda values, solve: solve()
    ) -> None:
        self.wall, self._fineness, self._remember = wall, fineness, remember
        self._solves: dict[tuple[float, ...], Solve] = {}
        self.parameters = (
            *map(_modulus, wall.soils),
            *(
                Parameter.stiffness("stiffness_kn_m_per_m", each.name, each.stiffness_kn_m_per_m, each.pinned)
                for each in wall.supports
            ),
            Parameter.around("strength_factor", wall.name, 1.0, _strength_log_sd(wall)),
        )

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.wall, hardening_grid(self.wall, self._fineness))

    def values_of(self, row: Floats) -> Values:
        soils = len(self.wall.soils)
        return Values(
            row[:soils] / [each.design for each in self.parameters[:soils]], row[soils:-1], float(row[-1])
        )

    def solve(self, row: Floats) -> Solve:
        key = tuple(float(f"{value:.10g}") for value in row)
        if key not in self._solves:
            self._solves[key] = self._remember(list(key), lambda: self._solved(np.array(key)))
        return self._solves[key]

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        solves, stages, elements = (
            list(map(self.solve, values)),
            [state.stage for state in states],
            self.layout.elements,
        )
        shape = len(values), len(self.wall.stages)
        fields = {
            name: np.array([each.fields[name] for each in solves]).reshape(*shape, len(flat) // shape[1])[
                :, stages
            ]
            for name, flat in solves[0].fields.items()
        }
        fields["heave_mm"] = fields["heave_mm"][..., 0]
        distances_m = 0.0 - elements.node_x_m[2 * elements.grid.wall_column :: -1]
        return Response(depths_m=elements.wall_depths_m, distances_m=distances_m, **fields)

    def linearise(self, values: Floats, states: Sequence[State]) -> tuple[Response, Response]:
        """Steps of 5% are long enough to stand clear of the solver's tolerance."""
        return by_differences(self, values, states, 0.05)

    def _solved(self, row: Floats) -> Solve:
        ends = []
        for pit, carried in dug(self.layout, self.values_of(row)):
            ends.append(
                {
                    name: each if carried.status == "converged" else np.nan * each
                    for name, each in _results(pit).items()
                }
            )
        ends += ends[-1:] * (len(self.wall.stages) - len(ends))
        return Solve(carried.status, {name: np.concatenate([end[name] for end in ends]) for name in ends[0]})


def _results(pit: Pit) -> dict[str, Floats]:
    layout, moved_m = pit.layout, pit.moved_m
    elements, forces, moment = layout.elements, pit.forces(moved_m), layout.beam.moment_knm_per_m(moved_m)
    shift_mm, settlement_mm = 1000 * moved_m[elements.behind[0, 2 * elements.grid.wall_column :: -1]].T
    pushes = forces * layout.supports.directions[:, 0]
    return {
        "deflection_mm": 1000 * moved_m[elements.wall[:, 0]],
        "moment_knm_per_m": moment,
        "shear_kn_per_m": shear_from(
            elements.wall_depths_m, moment[None], pushes[None], layout.supports.node
        )[0],
        "support_force_kn_per_m": forces,
        "settlement_mm": settlement_mm,
        "shift_mm": shift_mm,
        "heave_mm": -1000 * moved_m[elements.in_front[2 * pit.ground.floor_row, -1, 1:]],
    }


def _modulus(soil: Soil) -> Parameter:
    """It scales all of the soil's moduli together."""
    moduli = moduli_of(soil)
    is_pinned = moduli.key in soil.pinned
    if moduli.source in ("given", "e_mpa"):
        return Parameter.stiffness(moduli.key, soil.name, moduli.e50, is_pinned)
    return Parameter.around(moduli.key, soil.name, moduli.e50.mean, 0.0 if is_pinned else ESTIMATE_LOG_SD)


def _strength_log_sd(wall: Wall) -> float:
    """The mean along the wall of the coefficient of variation of c + s' tan(phi)."""
    depths_m = np.linspace(0, wall.length_m, 50)[1:]
    stress_kpa, soils = (
        effective_at_rest_kpa(wall, depths_m),
        [wall.soils[each] for each in wall.soil_at(depths_m)],
    )
    c, c_sd, phi, phi_sd = np.array(
        [
            (each.c_kpa.mean, each.c_kpa.sd, math.radians(each.phi_deg.mean), math.radians(each.phi_deg.sd))
            for each in soils
        ]
    ).T
    cov = np.hypot(c_sd, stress_kpa * phi_sd / np.cos(phi) ** 2) / np.maximum(
        c + stress_kpa * np.tan(phi), 1.0
    )
    return round(max(LEAST_STRENGTH_LOG_SD, float(cov.mean())), 6)
