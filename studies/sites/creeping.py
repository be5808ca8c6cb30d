"""Simulated walls in ground that creeps, surveyed on the first and last day of each stage."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.continuum.ground import estimated_e_mpa
from pitwatch.methods.continuum.mesh import build_mesh
from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.model import State
from pitwatch.methods.wall.springs import SpringModel
from studies.sites.random import Site, random_wall
from studies.sites.true_walls import TrueWall, random_physics, read_tube

RELAXATION_DAYS = 150.0


def with_creep(wall):
    """Each clay is given a viscosity, and every soil its estimated modulus."""
    soils = [
        replace(
            soil,
            e_mpa=Uncertain(estimated_e_mpa(soil)),
            viscosity_mpa_day=None
            if soil.separate_water
            else Uncertain(RELAXATION_DAYS * estimated_e_mpa(soil)),
        )
        for soil in wall.soils
    ]
    return replace(wall, soils=tuple(soils))


def surveyed_states(wall):
    return [State(stage, days) for stage, dig in enumerate(wall.stages) for days in (0.0, dig.days)]


def maxwell_ground(wall, rng):
    """The continuum itself on a finer mesh, at values drawn from its prior."""
    model = ContinuumModel(wall, build_mesh(wall, fineness=1.5))
    response = model.run(_drawn(model, rng), surveyed_states(wall))
    return response.depths_m, response.deflection_mm[0]


def yielding_ground(wall, rng):
    """Springs that yield and creep with the logarithm of time, which neither model describes."""
    model = SpringModel(wall)
    values = {(p.name, p.subject): v for p, v in zip(model.parameters, _drawn(model, rng)[0], strict=True)}
    truth = TrueWall(
        wall, values, replace(random_physics(rng), hyperbolic=True, creep=rng.uniform(0.15, 0.5))
    )
    return truth.depths_m, np.array([truth.at(*state)[0] for state in surveyed_states(wall)])


def creeping_site(rng, ground):
    """A wall that has no clay, fails or moves over 1.5% of its depth is drawn again."""
    while True:
        wall = with_creep(random_wall(rng))
        if any(soil.viscosity_mpa_day for soil in wall.soils):
            depths_m, deflections_mm = ground(wall, rng)
            if deflections_mm.max() < 15 * wall.stages[-1].depth_m:
                return monitored(wall, depths_m, deflections_mm, rng)


def monitored(wall, depths_m, deflections_mm, rng):
    tube_m = np.arange(0, wall.length_m + 0.1, 0.5)
    toe_fixed, care = rng.random() < 0.5, rng.uniform(0.2, 1)
    surveys = [
        Survey(
            "deflection",
            "I1",
            state,
            tube_m,
            read_tube(depths_m, deflection_mm, tube_m, rng, toe_fixed=toe_fixed, care=care),
            fixed_depth_m=tube_m[-1] if toe_fixed else None,
        )
        for state, deflection_mm in zip(surveyed_states(wall), deflections_mm, strict=True)
    ]
    ends_mm = deflections_mm[1::2]
    return Site(wall, surveys, (ends_mm - toe_fixed * ends_mm[:, -1:]).max(axis=1))


def exact_surveys(model, values, states):
    """What a faultless tube and three settlement points would read."""
    response, distances_m = model.run(values[None], states), np.array([4.0, 10.0, 20.0])
    return [
        survey
        for state, along, behind in zip(
            states, response.deflection_mm[0], response.settlement_mm[0], strict=True
        )
        for survey in (
            Survey("deflection", "I1", state, response.depths_m, along),
            Survey(
                "settlement", "line", state, distances_m, np.interp(distances_m, response.distances_m, behind)
            ),
        )
    ]


def _drawn(model, rng):
    prior = Prior(model)
    return prior.values(rng.standard_normal((1, prior.dimension)))
