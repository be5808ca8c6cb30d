"""A model's prior, as a map from independent standard normal variables to its parameters."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.wall.model import Simulator, design_values


class Prior:
    """The joint prior of a model's free parameters, in which each soil's c and phi are correlated."""

    def __init__(self, model: Simulator) -> None:
        self._parameters = model.parameters
        self._design = design_values(model)
        self.free = [index for index, parameter in enumerate(model.parameters) if parameter.free]
        self.dimension = len(self.free)
        self._mixing = np.eye(self.dimension)
        column = {(self._parameters[i].name, self._parameters[i].subject): j for j, i in enumerate(self.free)}
        for soil in model.wall.soils:
            c, phi = column.get(("c_kpa", soil.name)), column.get(("phi_deg", soil.name))
            if c is not None and phi is not None:
                self._mixing[c, phi] = soil.c_phi_correlation
                self._mixing[phi, phi] = np.sqrt(1 - soil.c_phi_correlation**2)

        # Most priors are lognormal, and one array operation for them all keeps the sampler's steps cheap.
        free = [self._parameters[index] for index in self.free]
        self._others = [j for j, parameter in enumerate(free) if parameter.prior.distribution != "lognormal"]
        ends = np.array([parameter.value(np.array([0.0, 1.0])) for parameter in free]).reshape(-1, 2)
        ends[self._others] = 1.0
        self._median, self._log_sd = ends[:, 0], np.log(ends[:, 1] / ends[:, 0])

    def normals(self, latent: Floats) -> Floats:
        """Each free parameter's own standard normal variable, with c and phi correlated."""
        return latent @ self._mixing

    def values(self, latent: Floats) -> Floats:
        """The parameter values (sets, all parameters) at standard normal points (sets, dimension)."""
        normals = self.normals(latent)
        free = self._median * np.exp(self._log_sd * normals)
        for j in self._others:
            free[:, j] = self._parameters[self.free[j]].value(normals[:, j])
        values = np.empty((len(latent), len(self._design)))
        values[:] = self._design
        values[:, self.free] = free
        return values

    def slopes(self, latent: Floats) -> Floats:
        """Derivatives of the parameters at one point, shape (all parameters, dimension)."""
        steps = 1e-5 * np.eye(self.dimension)
        return (self.values(latent + steps) - self.values(latent - steps)).T / 2e-5
