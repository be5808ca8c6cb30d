"""The continuum's parameters, and the properties that one set of their values gives each element.

An array "with slopes" has a last axis that holds the value and then, if they are wanted, its derivative in
each parameter.
"""

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.continuum.elements import moduli, moduli_slopes
from pitwatch.methods.continuum.ground import default_poisson, estimated_e_mpa
from pitwatch.methods.continuum.pit import Pit, lower_triangles
from pitwatch.methods.soil.values import Soil
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Parameter, support_parameters

ESTIMATE_LOG_SD = 0.9
# The uncertainty in K0 and the water pressure: a factor on the horizontal forces that excavation releases.
LOAD_LOG_SD = 0.25
GREATEST_POISSON = 0.4999
# Soil that sheds its stress within hours is a liquid already; a faster one would only be slower to solve.
GREATEST_RATE_PER_DAY = 10.0


def parameters_of(wall: Wall) -> tuple[Parameter, ...]:
    """The continuum's parameters: moduli, viscosities, Poisson's ratios, supports, and a load factor."""
    return (
        *map(_modulus, wall.soils),
        *(
            Parameter.stiffness(
                "viscosity_mpa_day", soil.name, soil.viscosity_mpa_day, "viscosity_mpa_day" in soil.pinned
            )
            for soil in wall.soils
            if soil.viscosity_mpa_day
        ),
        *(Parameter("poisson", s.name, s.poisson.mean, s.poisson) for s in wall.soils if s.poisson),
        *support_parameters(wall),
        Parameter.around("load_factor", wall.name, 1.0, LOAD_LOG_SD),
    )


def _modulus(soil: Soil) -> Parameter:
    pinned = "e_mpa" in soil.pinned
    if soil.e_mpa:
        return Parameter.stiffness("e_mpa", soil.name, soil.e_mpa, pinned)
    return Parameter.around("e_mpa", soil.name, estimated_e_mpa(soil), 0.0 if pinned else ESTIMATE_LOG_SD)


class Materials:
    """Each element's stiffness and rate of creep for one set of values, with derivatives if asked."""

    def __init__(self, pit: Pit, parameters: tuple[Parameter, ...], values: Floats, slopes: bool) -> None:
        wall = pit.wall
        self.columns = 1 + slopes * len(values)
        column_of = {(each.name, each.subject): index + 1 for index, each in enumerate(parameters)}
        # Row 0 stands for a parameter that a soil does not have.
        with_slopes = np.eye(len(values) + 1)[:, : self.columns]
        with_slopes[:, 0] = [np.nan, *values]

        def by_element(name: str) -> Ints:
            return np.array([column_of.get((name, soil.name), 0) for soil in wall.soils])[pit.soil]

        def matrices(bulk: Floats, shear: Floats) -> Floats:
            return bulk[:, None, None] * pit.volumetric + shear[:, None, None] * pit.deviatoric

        e_column, poisson_column = by_element("e_mpa"), by_element("poisson")
        e_mpa = with_slopes[e_column, 0]
        defaults = np.array([default_poisson(soil) for soil in wall.soils])[pit.soil]
        given = np.where(poisson_column, with_slopes[poisson_column, 0], defaults)
        poisson = np.minimum(given, GREATEST_POISSON)
        self.stiffness = matrices(*(e_mpa * modulus for modulus in moduli(poisson)))
        self.triangles = lower_triangles(self.stiffness)
        # Pairs of each element's matrix differentiated in one of its parameters, and that parameter's column.
        self.stiffness_slopes = [(self.stiffness / e_mpa[:, None, None], e_column)] if slopes else []
        if slopes and poisson_column.any():
            scale = e_mpa * (poisson_column > 0) * (given <= GREATEST_POISSON)
            self.stiffness_slopes.append(
                (matrices(*(scale * slope for slope in moduli_slopes(poisson))), poisson_column)
            )

        modulus = with_slopes[e_column[pit.creeping]]
        viscosity = with_slopes[by_element("viscosity_mpa_day")[pit.creeping]]
        rate = modulus[:, :1] / viscosity[:, :1]
        self.rate_per_day = (modulus - rate * viscosity) / viscosity[:, :1] * (rate <= GREATEST_RATE_PER_DAY)
        self.rate_per_day[:, :1] = np.minimum(rate, GREATEST_RATE_PER_DAY)

        self.support_stiffness = with_slopes[
            [column_of["stiffness_kn_m_per_m", s.name] for s in wall.supports]
        ]
        self.load_factor = with_slopes[column_of["load_factor", wall.name]]
