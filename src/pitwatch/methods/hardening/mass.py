"""The soil's elements, with the state of their points."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.hardening import assembly
from pitwatch.methods.hardening.elements import Elements
from pitwatch.methods.hardening.law import update
from pitwatch.methods.hardening.points import Points, law_at

# The most of a point's stiffness that yielding takes out of the matrix.
GREATEST_SOFTENING = 0.95


class Mass:
    """The soil's elements, with the stress and hardening that each integration point has reached."""

    def __init__(self, elements: Elements, points: Points, state: Floats) -> None:
        self._elements, self.points, self.state = elements, points, state
        self.law = law_at(points, state)
        self._strain, self._stress = np.zeros((2, len(state), 4))
        self._relaxed = np.zeros((len(state), 5))

    def add_pushes(self, step_m: Floats, force: Floats) -> None:
        """Adds to `force` the nodal forces of the soil's stresses after a trial displacement."""
        self._update(step_m, False)
        assembly.add_pushes(self._elements.unknowns, self._elements.size_m, self._stress, force)

    def band(self) -> Floats:
        """The lower band of the soil's stiffness matrix, softened where the last trial yielded."""
        elements = self._elements
        band = np.zeros((elements.size, elements.diagonals))
        softening = self._strain, self._relaxed, GREATEST_SOFTENING
        assembly.add_stiffness(elements.unknowns, elements.size_m, self.law, *softening, band)
        return band

    def keep(self, step_m: Floats) -> None:
        """Accepts a displacement, so that its stresses and hardening become the soil's state."""
        self._update(step_m, True)
        self.law = law_at(self.points, self.state)

    def _update(self, step_m: Floats, keep: bool) -> None:
        assembly.strains(self._elements.unknowns, self._elements.size_m, step_m, self._strain)
        update(self.law, self.state, self._strain, keep, self._stress, self._relaxed)
