"""Soil, wall and supports together, as a body that remembers how it was loaded."""

from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.continuum.mesh import Grid
from pitwatch.methods.hardening import law as columns
from pitwatch.methods.hardening.elements import Elements
from pitwatch.methods.hardening.ground import Ground, at_rest_kpa, ground_of
from pitwatch.methods.hardening.mass import Mass
from pitwatch.methods.hardening.points import Points, law_at, points_of, state_at
from pitwatch.methods.hardening.soils import interface_strength, material_of, moduli_of
from pitwatch.methods.hardening.structure import Beam, Interfaces, Supports
from pitwatch.methods.wall.geometry import ExcavationStage, Wall
from pitwatch.methods.wall.sides import undug
from pitwatch.methods.wall.steps import Step, materials_of, sequence

# The contact is as stiff as a metre of the soil in shear, and ten times that across.
INTERFACE_THICKNESS_M = 1.0
NORMAL_OVER_SHEAR = 10.0
# In the matrix, a contact or support that has let go keeps this share of its stiffness.
RELEASED_SHARE = 0.05
UNYIELDING_KPA = 1e6


class Layout:
    """All that does not depend on the parameters, worked out once."""

    def __init__(self, wall: Wall, grid: Grid) -> None:
        self.wall, self.elements = wall, Elements(grid)
        self.beam, self.interfaces = Beam(wall, self.elements), Interfaces(self.elements)
        self.supports = Supports(wall, self.elements)
        self.steps = sequence(wall)
        self.before = self.ground(ExcavationStage("", 0.0))
        self.grounds = [self.ground(step.dig) for step in self.steps]
        soils = materials_of(wall)
        self.soil = np.array([index for index, _ in soils])
        self.materials = [material_of(soil, moduli_of(wall.soils[index]))[0] for index, soil in soils]
        self.interface_strength = np.array([interface_strength(soil) for _, soil in soils])
        # The wall has no thickness here, so the two elements under its toe stand for its end bearing.
        under_toe = self.elements.element_at(grid.toe_row, grid.wall_column - np.arange(2))
        self.bears_toe = np.isin(np.arange(4 * len(self.elements.x_m)) // 4, under_toe)
        beam = self.beam.stiffness.tocoo()
        lower = beam.row >= beam.col
        self.beam_band = (beam.col[lower], (beam.row - beam.col)[lower]), beam.data[lower]

    def ground(self, dig: ExcavationStage) -> Ground:
        """The soil, water and loads on this mesh when the pit is at that stage."""
        return ground_of(self.wall, dig, self.elements, self.interfaces)


@dataclass(frozen=True)
class Values:
    """The values that one analysis takes for its uncertain parameters."""

    soil_stiffness: Floats
    """By soil, a multiple of its moduli."""
    support_stiffness: Floats
    strength: float
    """A multiple of every c, su and tan(phi)."""


class Pit:
    """Soil, wall and supports as one body. It starts at rest, under the wall's surcharge on both sides."""

    def __init__(self, layout: Layout, values: Values) -> None:
        self.layout, self._values, self.ground = layout, values, layout.before
        wall, elements, faces = layout.wall, layout.elements, layout.interfaces
        points, soil = self._points(), layout.soil[self.ground.material]
        now_kpa, once_kpa = at_rest_kpa(wall, elements.point_depth_m, soil)
        state = state_at(points, _admissible(points, now_kpa), _admissible(points, once_kpa))
        self.mass = Mass(elements, points, state)
        self._first_mean_kpa = self.mass.state[:, :3].mean(axis=1)
        self.moved_m = np.zeros(elements.size + 1)
        at_wall_kpa, _ = at_rest_kpa(wall, faces.depth_m, soil[faces.point])
        self._normal_kpa = _admissible(Points(*(each[faces.point] for each in points)), at_wall_kpa)[:, 0]
        self._shear_kpa = np.zeros(len(faces.point))
        self._set_interfaces()
        self._unloaded = np.zeros(len(wall.supports))
        self._acts, self._jack = np.zeros(len(wall.supports), bool), np.full(len(wall.supports), np.nan)
        self._least = np.array([-np.inf if each.takes_reversal else 0.0 for each in wall.supports])
        self._greatest = np.array([each.yield_kn_per_m for each in wall.supports], float)

    def begin(self, step: Step, ground: Ground) -> None:
        """Takes on the step's ground and supports, which leaves it out of balance."""
        before, self.ground, layout = self.ground, ground, self.layout
        points, stress, at_wall = self._points(), self.mass.state[:, :4].copy(), layout.interfaces.point
        is_other = ground.material != before.material
        is_changed = ground.is_soil & (is_other | ~before.is_soil | (ground.is_fill != before.is_fill))
        drains = is_changed & is_other & (layout.soil[ground.material] == layout.soil[before.material])
        is_placed = is_changed & ground.is_fill & ~drains
        # Treated ground keeps its total stress. Clay that drains starts from the effective stress that it
        # has kept all along, so that it swells or settles as its pore pressure comes to rest.
        first_pore_kpa = undug(layout.wall).hydrostatic_kpa(layout.elements.point_depth_m)
        locked_kpa = stress[:, :3].mean(axis=1) - self._first_mean_kpa + first_pore_kpa
        shift_kpa = is_changed * np.where(drains, -locked_kpa, before.pore_kpa - ground.pore_kpa)
        stress[:, :3] += shift_kpa[:, None]
        stress[is_placed] = 0.0
        self._normal_kpa = np.where(is_placed[at_wall], 0.0, self._normal_kpa + shift_kpa[at_wall])
        self._shear_kpa = self._shear_kpa * ~is_placed[at_wall]
        state = self.mass.state
        if is_changed.any():
            state = np.where(is_changed[:, None], state_at(points, stress), state)
        self.mass = Mass(layout.elements, points, state)
        self._set_interfaces()

        acts, stretched = np.array(step.acts, bool), self._stretched(self.moved_m)
        preload = np.array([each.preload_kn_per_m for each in layout.wall.supports])
        self._unloaded = np.where(acts & ~self._acts, preload - stretched, self._unloaded)
        self._acts, self._jack = acts, np.array(step.jack, float)

    def weaken(self, factor: float) -> None:
        """Divides every strength by this, and leaves Mohr-Coulomb soil of the unloading stiffness."""
        values, self._values = self._values, replace(self._values, strength=self._values.strength / factor)
        points, zero = self._points(), np.zeros(len(self.mass.state))
        plain = points._replace(e50_kpa=zero, g0_kpa=zero, cap_h_kpa=zero)
        self._values, self.mass = values, Mass(self.layout.elements, plain, self.mass.state)
        self._set_interfaces()

    def forces(self, moved_m: Floats) -> Floats:
        """The axial force in each support, in kN per m, at the given displacements."""
        springs = np.clip(self._unloaded + self._stretched(moved_m), self._least, self._greatest)
        return self._acts * np.where(np.isnan(self._jack), springs, self._jack)

    def residual(self, step_m: Floats) -> Floats:
        """The nodal forces that are out of balance after a trial displacement from the present state."""
        layout, moved_m = self.layout, self.moved_m + step_m
        force = self.ground.load - layout.beam.stiffness @ moved_m
        self.mass.add_pushes(step_m, force)
        normal_kpa, shear_kpa, self._sticks = self._contact(step_m)
        self._touches = normal_kpa >= 0
        force += layout.interfaces.pushes(np.maximum(0.0, normal_kpa) * self._has_soil, True, shear_kpa)
        self._free = self._unloaded + self._stretched(moved_m)
        layout.supports.add_pushes(self.forces(moved_m), force)
        force[-1] = 0.0
        return force

    def band(self) -> Floats:
        """The lower band of the stiffness matrix of soil, wall, contact and supports at the last trial."""
        layout, band = self.layout, self.mass.band()
        band[layout.beam_band[0]] += layout.beam_band[1]
        normal, shear = (
            np.where(each, 1.0, RELEASED_SHARE) * self._shear_kn_m3 for each in (self._touches, self._sticks)
        )
        layout.interfaces.add_stiffness(NORMAL_OVER_SHEAR * normal, shear, band)
        is_spring = self._acts & np.isnan(self._jack)
        holds = (self._free >= self._least - 1e-6) & (self._free <= self._greatest)
        layout.supports.add_stiffness(
            is_spring * np.where(holds, 1.0, RELEASED_SHARE) * self._values.support_stiffness, band
        )
        band[band[:, 0] == 0, 0] = 1.0
        return band

    def keep(self, step_m: Floats) -> None:
        """Accepts a displacement, and remembers the yield and slip that it caused."""
        self._normal_kpa, self._shear_kpa, _ = self._contact(step_m)
        self.mass.keep(step_m)
        self.moved_m = self.moved_m + step_m
        stretched = self._stretched(self.moved_m)
        yielded = np.minimum(self._unloaded, self._greatest - stretched)
        self._unloaded = np.where(np.isnan(self._jack), yielded, self._jack - stretched)

    def _stretched(self, moved_m: Floats) -> Floats:
        return self._values.support_stiffness * self.layout.supports.stretch_m(moved_m)

    def _points(self) -> Points:
        layout, ground, values = self.layout, self.ground, self._values
        stiffness = ground.stiffness * values.soil_stiffness[layout.soil[ground.material]]
        c_kpa = np.where(layout.bears_toe, UNYIELDING_KPA, values.strength * ground.c_kpa)
        points = points_of(layout.materials, ground.material, c_kpa, stiffness)
        phi = np.arctan(values.strength * np.tan(points.phi)) * ~layout.bears_toe
        return points._replace(
            phi=phi, dilation=np.minimum(points.dilation, phi), cap_h_kpa=points.cap_h_kpa * (phi > 0)
        )

    def _set_interfaces(self) -> None:
        at_wall, points = self.layout.interfaces.point, self.mass.points
        friction, adhesion = self.layout.interface_strength[self.ground.material[at_wall]].T
        self._has_soil = self.ground.is_soil[at_wall]
        self._shear_kn_m3 = self.mass.law[at_wall, columns.SHEAR] / INTERFACE_THICKNESS_M
        self._tan_delta = friction * np.tan(points.phi[at_wall]) * self._has_soil
        self._adhesion_kpa = adhesion * points.c_kpa[at_wall] * self._has_soil

    def _contact(self, step_m: Floats) -> tuple[Floats, Floats, Bools]:
        """The normal stress, which is below zero across a gap; the shear; and where that does not slip."""
        closure_m, slip_m = self.layout.interfaces.closure_and_slip_m(step_m)
        normal_kpa = self._normal_kpa + NORMAL_OVER_SHEAR * self._shear_kn_m3 * closure_m
        limit_kpa = self._adhesion_kpa + self._tan_delta * np.maximum(0.0, normal_kpa)
        trial_kpa = self._shear_kpa + self._shear_kn_m3 * slip_m
        return normal_kpa, np.clip(trial_kpa, -limit_kpa, limit_kpa), np.abs(trial_kpa) <= limit_kpa


def _admissible(points: Points, stress: Floats) -> Floats:
    """With the horizontal stress held between the active and passive limits."""
    law, vertical = law_at(points, stress), stress[:, 1]
    at_zero, slope = law[:, columns.QF_AT_ZERO], law[:, columns.QF_SLOPE]
    horizontal = np.clip(stress[:, 0], (vertical - at_zero) / (1 + slope), vertical * (1 + slope) + at_zero)
    return np.column_stack([horizontal, vertical, horizontal, stress[:, 3]])
