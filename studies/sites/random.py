"""Random braced walls, and simulated monitoring of them."""

from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall
from pitwatch.methods.wall.model import stage_ends
from pitwatch.methods.wall.springs import SpringModel
from studies.sites.true_walls import Physics, TrueWall, random_physics, read_tube


@dataclass(frozen=True)
class Site:
    wall: Wall
    surveys: list[Survey]
    true_peak_mm: np.ndarray
    """By stage, as a faultless tube would read it."""
    truth: TrueWall | None = None


def random_wall(rng):
    digs_m = np.round(np.cumsum([rng.uniform(1.5, 3), *rng.uniform(2.5, 4, rng.integers(3, 6))]) * 2) / 2
    length_m = round(digs_m[-1] * rng.uniform(1.7, 2.2))
    count = int(rng.integers(3, 6))
    bottoms_m = np.round(length_m * (np.arange(1, count + 1) + rng.uniform(-0.3, 0.3, count)) / count, 1)
    bottoms_m[-1] = 2 * length_m
    soils = []
    for number in range(count):
        sandy = rng.random() < 0.35
        c, phi = (
            (rng.uniform(2, 6), rng.uniform(26, 34)) if sandy else (rng.uniform(10, 35), rng.uniform(10, 22))
        )
        soils.append(
            Soil(
                f"soil {number + 1}",
                Uncertain(rng.uniform(17, 20)),
                Uncertain(c, 0.2 * c, "lognormal"),
                Uncertain(phi, 0.08 * phi, "lognormal"),
                separate_water=sandy,
            )
        )
    stiffness, preload = rng.uniform(5e4, 3e5), rng.choice([0, 0, 60.0])
    return Wall(
        "wall",
        tuple(soils),
        tuple(Layer(number, bottom_m) for number, bottom_m in enumerate(bottoms_m)),
        float(length_m),
        2.5e6 * (digs_m[-1] / 20 * rng.uniform(0.9, 1.3)) ** 2,
        tuple(
            ExcavationStage(f"dig {n + 1}", depth_m, days=float(rng.integers(7, 25)))
            for n, depth_m in enumerate(digs_m)
        ),
        tuple(
            Support(f"S{n + 1}", depth_m - 0.5, Uncertain(stiffness), n + 1, None, preload * (n > 0))
            for n, depth_m in enumerate(digs_m[:-1])
        ),
        surcharge_kpa=20.0,
        water_depth_m=round(rng.uniform(1, 5), 1),
        pit_width_m=round(rng.uniform(18, 40)),
    )


def random_site(rng, *, foreign_physics, wall=None):
    """True values come from the priors. A wall that fails or moves over 1.5% of its depth is drawn again."""
    while True:
        model = SpringModel(wall or random_wall(rng))
        prior = Prior(model)
        drawn = prior.values(rng.standard_normal((1, prior.dimension)))[0]
        values = {(p.name, p.subject): value for p, value in zip(model.parameters, drawn, strict=True)}
        truth = TrueWall(model.wall, values, random_physics(rng) if foreign_physics else Physics())
        ends = [truth.at(*state) for state in stage_ends(model.wall)]
        if all(deflection_mm.max() < 15 * model.wall.stages[-1].depth_m for deflection_mm, _ in ends):
            return replace(monitored_site(truth.wall, truth.depths_m, ends, rng), truth=truth)


def monitored_site(wall, depths_m, ends, rng):
    tube_m = np.arange(0, wall.length_m + 0.1, 0.5)
    toe_fixed, gauged, care = rng.random() < 0.7, rng.random() < 0.5, rng.uniform(0.2, 1)
    surveys = []
    for state, (deflection_mm, forces) in zip(stage_ends(wall), ends, strict=True):
        read_mm = read_tube(depths_m, deflection_mm, tube_m, rng, toe_fixed=toe_fixed, care=care)
        surveys.append(
            Survey("deflection", "I1", state, tube_m, read_mm, None, tube_m[-1] if toe_fixed else None)
        )
        for index, support in enumerate(wall.supports):
            if gauged and support.acts_in(state.stage):
                read = forces[[index]] * rng.lognormal(0, 0.12)
                surveys.append(Survey("support_force", support.name, state, np.array([float(index)]), read))
    peaks_mm = [(deflection_mm - toe_fixed * deflection_mm[-1]).max() for deflection_mm, _ in ends]
    return Site(wall, surveys, np.array(peaks_mm))
