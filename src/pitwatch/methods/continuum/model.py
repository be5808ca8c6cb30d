"""The wall in a plane-strain Maxwell continuum, excavated in stages (Zhang and Zou 2005, section 3.2)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.posterior import Posterior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.continuum.creep import after_waiting
from pitwatch.methods.continuum.equilibrium import Balance, Equilibrium
from pitwatch.methods.continuum.increments import FITTED, fit_increments
from pitwatch.methods.continuum.materials import Materials, parameters_of
from pitwatch.methods.continuum.mesh import Mesh, build_mesh
from pitwatch.methods.continuum.notes import design_notes
from pitwatch.methods.continuum.output import shear_from
from pitwatch.methods.continuum.pit import Pit
from pitwatch.methods.continuum.surrogate import back_analyse_by_surrogate
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, State
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text

# Settlement is given this many wall lengths back, by when it has all but died out.
TROUGH_REACH = 2.0


class ContinuumModel(WallModel):
    """The wall in linear soil that creeps. Its soil cannot yield, so it never predicts a failure."""

    name, title = "continuum", Text("continuum")
    knows_time = knows_ground = True
    fitted_by_least_squares = FITTED
    cannot_model = (
        "angle_deg",
        "lock_off_kn_per_m",
        "yield_kn_per_m",
        "a slab",
        "berm",
        "backfill",
        "treated",
        "drained",
        "strip_loads",
        "excavation under water",
        "a stage's water_depth_m",
        "a stage's surcharge_kpa",
    )

    def __init__(self, wall: Wall, mesh: Mesh | None = None) -> None:
        self.wall = wall
        self.parameters = parameters_of(wall)
        self.mesh = mesh or build_mesh(wall)
        self._pit = Pit(wall, self.mesh)

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        """The response at the given states to each row of `values`, with the creep up to each state."""
        each = [self._analyse(row, states, slopes=False) for row in values]
        fields = {name: np.concatenate([getattr(one, name) for one in each]) for name in each[0].results()}
        return replace(each[0], **fields)

    def linearise(self, values: Floats, states: Sequence[State]) -> tuple[Response, Response]:
        """The response to one set of values, and its exact derivatives from the differentiated equations."""
        both = self._analyse(values, states, slopes=True)
        return both.transformed(lambda field: field[:1]), both.transformed(lambda field: field[1:])

    def posterior(
        self, surveys: Sequence[Survey], later: Sequence[State], rng: np.random.Generator
    ) -> Posterior:
        """The posterior, sampled on an expansion of the model about its most probable values."""
        return back_analyse_by_surrogate(self, surveys, later, rng)

    def best_fit(self, surveys: Sequence[Survey]) -> Floats | None:
        """The values that fit the changes between surveys, or None if the fit does not converge."""
        fit = fit_increments(self, surveys)
        return fit.values if fit.converged else None

    def design_notes(self, response: Response, passive_share: Floats, is_levelled: bool) -> Iterable[Note]:
        """The values that were estimated, and each sign that linear soil does not suit this wall."""
        return design_notes(self.wall, response, passive_share, is_levelled)

    def _analyse(self, values: Floats, states: Sequence[State], slopes: bool) -> Response:
        pit, supports = self._pit, self.wall.supports
        materials = Materials(pit, self.parameters, values, slopes)
        creep_m = np.zeros((len(pit.creeping), 8, materials.columns))
        installed_at_m = np.zeros((len(supports), materials.columns))
        balances: dict[State, Balance] = {}
        last = max(state.stage for state in states)
        for stage, dig in enumerate(self.wall.stages[: last + 1]):
            days = sorted(
                {s.days for s in states if s.stage == stage} | ({dig.days} if stage < last else set())
            )
            equilibrium = Equilibrium(pit, materials, stage, installed_at_m)
            moments = dict(zip(days, after_waiting(pit, materials, equilibrium, creep_m, days), strict=True))
            balances |= {State(stage, wait): balance for wait, (_, balance) in moments.items()}
            if stage < last:
                creep_m, end = moments[dig.days]
                new = np.array([support.installed == stage + 1 for support in supports], bool)
                installed_at_m[new] = end.displacement_m[self.mesh.deflection[pit.support_rows[new]]]
        return self._response([balances[state] for state in states], [state.stage for state in states])

    def _response(self, balances: Sequence[Balance], stages: Sequence[int]) -> Response:
        pit, mesh = self._pit, self.mesh
        moved_m = np.array([balance.displacement_m for balance in balances]).transpose(2, 0, 1)
        force = np.array([balance.support_force for balance in balances]).transpose(2, 0, 1)
        top_moment = np.einsum("ej,psej->pse", pit.beams[:, 1], moved_m[..., pit.beam_unknowns])
        moment = np.concatenate([top_moment, np.zeros((*top_moment.shape[:2], 1))], axis=-1)

        distances_m = 0.0 - mesh.x_m[mesh.wall_column :: -1]
        shown = np.searchsorted(distances_m, TROUGH_REACH * self.wall.length_m) + 1
        floors = mesh.down[[pit.floors[stage] for stage in stages], -1]
        return Response(
            mesh.wall_depths_m,
            1000 * moved_m[..., mesh.deflection],
            moment,
            shear_from(mesh.wall_depths_m, moment, force, pit.support_rows),
            force,
            distances_m[:shown],
            1000 * moved_m[..., mesh.down[0, mesh.wall_column :: -1][:shown]],
            -1000 * moved_m[:, np.arange(len(stages)), floors],
        )
