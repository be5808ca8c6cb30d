"""One run of the hardening model at design values, as a few figures."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.hardening.analysis import STEPS_PER_DIG, dug, hardening_grid, strength_factor
from pitwatch.methods.hardening.pit import Layout, Pit, Values


@dataclass(frozen=True)
class Run:
    status: str
    unknowns: int
    deflection_mm: list
    """The greatest, by stage."""
    moment_knm_per_m: list
    settlement_mm: float
    forces_kn_per_m: np.ndarray
    pit: Pit

    @property
    def factor(self):
        return strength_factor(self.pit)


def hardening_run(wall, grid=None, steps=STEPS_PER_DIG):
    layout = Layout(wall, grid or hardening_grid(wall))
    elements, deflections_mm, moments = layout.elements, [], []
    values = Values(
        np.ones(len(wall.soils)), np.array([each.stiffness_kn_m_per_m.mean for each in wall.supports]), 1.0
    )
    for pit, carried in dug(layout, values, steps):
        deflections_mm.append(1000 * pit.moved_m[elements.wall[:, 0]].max())
        moments.append(np.abs(layout.beam.moment_knm_per_m(pit.moved_m)).max())
        status = carried.status
    settlement_mm = 1000 * pit.moved_m[elements.behind[0, : 2 * elements.grid.wall_column + 1, 1]].max()
    return Run(status, elements.size, deflections_mm, moments, settlement_mm, pit.forces(pit.moved_m), pit)
