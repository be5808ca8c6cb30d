"""The wall in a hardening continuum, as a model that back-analysis and forecast can take."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, Self, get_args

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.posterior import Posterior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.wall_model import Arrays, Memo, WallModel, no_memo
from pitwatch.methods.continuum.materials import ESTIMATE_LOG_SD
from pitwatch.methods.continuum.output import shear_from
from pitwatch.methods.hardening import design
from pitwatch.methods.hardening.analysis import dug, hardening_grid
from pitwatch.methods.hardening.ground import effective_at_rest_kpa
from pitwatch.methods.hardening.pit import Layout, Pit, Values
from pitwatch.methods.hardening.soils import moduli_of
from pitwatch.methods.hardening.solver import Status
from pitwatch.methods.hardening.surrogate import back_analyse_by_surface
from pitwatch.methods.soil.values import Soil
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Parameter, Response, State, design_values, support_parameters
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text

# Even strengths that are given exactly are those of a model.
LEAST_STRENGTH_LOG_SD = 0.08


class HardeningModel(WallModel):
    """The wall in a plane-strain continuum of Hardening Soil, with small-strain stiffness."""

    name, title = "hardening", Text("hardening model")
    knows_ground = knows_yield = True
    tables = ("hardening_stages", "hardening_soils", "ground_field")
    # A shorter step would be lost in the solver's tolerance.
    difference_step = 0.05

    def __init__(self, wall: Wall, fineness: float = 1.0, memo: Memo = no_memo) -> None:
        self.wall, self._fineness, self._memo = wall, fineness, memo
        self._solves: dict[tuple[float, ...], Arrays] = {}
        self.parameters = (
            *map(_modulus, wall.soils),
            *support_parameters(wall),
            Parameter.around("strength_factor", wall.name, 1.0, _strength_log_sd(wall)),
        )

    @classmethod
    def of(cls, wall: Wall, memo: Memo = no_memo, *, for_sampling: bool = False) -> Self:
        """The model of this wall, which stores each of its solves in `memo`."""
        return cls(wall, memo=memo)

    @cached_property
    def layout(self) -> Layout:
        """The mesh, the wall and the ground in each step, which do not depend on the parameters."""
        return Layout(self.wall, hardening_grid(self.wall, self._fineness))

    def values_of(self, row: Floats) -> Values:
        """A row of parameter values as multiples of the soils' moduli, support stiffnesses and a strength."""
        soils = len(self.wall.soils)
        return Values(
            row[:soils] / [each.design for each in self.parameters[:soils]], row[soils:-1], float(row[-1])
        )

    def status_at(self, row: Floats) -> Status:
        """How the analysis at one row of parameter values ended: converged, collapsed or not converged."""
        return get_args(Status)[int(self._solve(row)["status"][0])]

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        """The response at the ends of the given stages to each row of `values`, one solve for each row."""
        solves, stages = list(map(self._solve, values)), [state.stage for state in states]
        elements, count, fields = self.layout.elements, len(self.wall.stages), {}
        for name in solves[0].keys() - {"status"}:
            flat = np.array([each[name] for each in solves])
            fields[name] = flat.reshape(len(values), count, flat.shape[1] // count)[:, stages]
        fields["heave_mm"] = fields["heave_mm"][..., 0]
        distances_m = 0.0 - elements.node_x_m[2 * elements.grid.wall_column :: -1]
        return Response(depths_m=elements.wall_depths_m, distances_m=distances_m, **fields)

    def posterior(
        self, surveys: Sequence[Survey], later: Sequence[State], rng: np.random.Generator
    ) -> Posterior:
        """The posterior, sampled on a response surface. Least squares would cost more solves than this."""
        return back_analyse_by_surface(self, surveys, rng)

    def design_notes(self, response: Response, passive_share: Floats, is_levelled: bool) -> Iterator[Note]:
        """Any stage at which the solver failed, and the values that were estimated or assumed."""
        return design.notes(self.wall, self._design_stages)

    def own_results(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """How each stage ended, the state of the ground in it, and each soil's moduli."""
        return design.results(self.wall, self._design_stages)

    @cached_property
    def _design_stages(self) -> list[design.StageEnd]:
        return list(design.stage_ends(self.layout, self.values_of(design_values(self))))

    def _solve(self, row: Floats) -> Arrays:
        values = tuple(float(f"{value:.10g}") for value in row)
        if values not in self._solves:
            key = {"wall": self.key_of(self.wall), "values": list(values)}
            progress = f"{self.wall.name}: a solve of the hardening model"
            self._solves[values] = self._memo(self.name, key, partial(self._solved, values), progress)
        return self._solves[values]

    def _solved(self, values: tuple[float, ...]) -> Arrays:
        """The fields of a Response, each flattened over the stages, and the status of the last stage."""
        ends = []
        for pit, carried in dug(self.layout, self.values_of(np.array(values))):
            factor = 1.0 if carried.status == "converged" else np.nan
            ends.append({name: factor * each for name, each in _results(pit).items()})
        ends += ends[-1:] * (len(self.wall.stages) - len(ends))
        fields = {name: np.concatenate([end[name] for end in ends]) for name in ends[0]}
        return fields | {"status": np.array([get_args(Status).index(carried.status)], float)}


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
    stress_kpa, soil = effective_at_rest_kpa(wall, depths_m), wall.soil_at(depths_m)
    c, c_sd = np.array([(each.c_kpa.mean, each.c_kpa.sd) for each in wall.soils])[soil].T
    phi, phi_sd = np.radians([(each.phi_deg.mean, each.phi_deg.sd) for each in wall.soils])[soil].T
    strength_kpa = np.maximum(c + stress_kpa * np.tan(phi), 1.0)
    cov = np.hypot(c_sd, stress_kpa * phi_sd / np.cos(phi) ** 2) / strength_kpa
    return round(max(LEAST_STRENGTH_LOG_SD, float(cov.mean())), 6)
