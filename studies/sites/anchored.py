"""Random anchored walls, walls with every kind of stage and load, and simulated monitoring of them."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.soil.values import Rise, Soil, Uncertain
from pitwatch.methods.wall.geometry import (
    Anchorage,
    Berm,
    ExcavationStage,
    Layer,
    Section,
    Strip,
    Support,
    Wall,
    Zone,
)
from pitwatch.methods.wall.model import stage_ends
from pitwatch.methods.wall.springs import SpringModel
from studies.sites.random import monitored_site


def _soil(rng, name):
    is_sand = rng.random() < 0.6
    c, phi = (0.0, rng.uniform(30, 38)) if is_sand else (rng.uniform(3, 12), rng.uniform(22, 28))
    return Soil(
        name,
        Uncertain(rng.uniform(17, 19)),
        Uncertain(c, 0.2 * c, "lognormal" if c else "fixed"),
        Uncertain(phi, 0.06 * phi, "lognormal"),
        saturation_kn_m3=rng.uniform(0, 2),
        wall_friction_deg=phi * rng.uniform(0.3, 0.67),
        subgrade_kn_m3=Uncertain(rng.uniform(1e4, 3e4) if is_sand else rng.uniform(3e3, 8e3)),
    )


def anchored_wall(rng):
    """Two to four rows, locked off at about the thrust that each has to hold."""
    digs_m = np.round(np.cumsum([rng.uniform(1.5, 2.5), *rng.uniform(2.5, 3.5, rng.integers(2, 5))]) * 2) / 2
    length_m = float(round(digs_m[-1] * rng.uniform(1.6, 1.9)))
    bottoms_m = [
        round(length_m * rng.uniform(0.2, 0.35), 1),
        round(length_m * rng.uniform(0.55, 0.75), 1),
        3 * length_m,
    ]
    supports = tuple(
        Support(
            f"A{n + 1}",
            depth_m - 0.5,
            Uncertain(rng.uniform(3e3, 1.2e4)),
            n + 1,
            angle_deg=rng.uniform(10, 35),
            lock_off_kn_per_m=rng.uniform(18, 28) * (depth_m + 2),
            anchorage=Anchorage(0.6 * (digs_m[-1] - depth_m) + 7, 8.0),
            pulls=True,
        )
        for n, depth_m in enumerate(digs_m[:-1])
    )
    return Wall(
        "wall",
        tuple(_soil(rng, f"soil {n + 1}") for n in range(3)),
        tuple(Layer(n, bottom_m) for n, bottom_m in enumerate(bottoms_m)),
        length_m,
        rng.uniform(1e3, 5e3) * digs_m[-1] ** 2,
        tuple(ExcavationStage(f"dig {n + 1}", depth_m) for n, depth_m in enumerate(digs_m)),
        supports,
        surcharge_kpa=10.0,
        water_depth_m=round(rng.uniform(2, 8), 1),
        two_sided=True,
    )


def elaborate_wall(rng):
    """With a clay that drains, a berm, a wet dig, treated ground, strip loads, yield, a slab and backfill."""
    wall = anchored_wall(rng)
    clay = replace(
        wall.soils[1], phi_deg=Uncertain(0), wall_friction_deg=0.0, subgrade_kn_m3=None, separate_water=False
    )
    su = rng.uniform(50, 90)
    clay = replace(
        clay,
        c_kpa=Uncertain(su, 0.2 * su, "lognormal"),
        rise=Rise(0.05),
        k0=rng.uniform(0.8, 1.4),
        drained=wall.soils[1],
    )
    grout = Soil(
        "grout",
        Uncertain(20),
        Uncertain(150),
        Uncertain(0),
        separate_water=False,
        subgrade_kn_m3=Uncertain(1e5),
    )
    first, *middle, last = wall.stages
    treated = (Zone(3, last.depth_m, last.depth_m + 2),)
    last = replace(last, treated=treated, strips=(Strip(1.5, 3.0, 60.0),), surcharge_kpa=20.0)
    stages = (
        *(replace(dig, treated=treated) for dig in (first, *middle)),
        replace(last, name="berm", berm=Berm(2.0, 2.0, 6.0)),
        replace(last, name="wet", pit_water_depth_m=last.depth_m - 2),
        replace(last, name="dry", water_depth_m=wall.water_depth_m + 1),
        replace(last, name="fill", backfill=Zone(0, last.depth_m - 1.5, last.depth_m), drained=(1,)),
    )
    top, *others, lowest = wall.supports
    supports = (
        replace(top, yield_kn_per_m=1.05 * top.lock_off_kn_per_m),
        *others,
        replace(lowest, removed=len(stages) - 1),
        Support("slab", last.depth_m - 2, Uncertain(2e5), len(stages) - 1, takes_reversal=True),
    )
    return replace(
        wall,
        soils=(wall.soils[0], clay, wall.soils[2], grout),
        stages=stages,
        supports=supports,
        lower_sections=(Section(last.depth_m + 3, 0.6 * wall.ei_knm2_per_m, 0.8),),
    )


def anchored_site(rng):
    """A site and its true values, drawn from the priors. A wall that fails or moves 1.5% is drawn again."""
    while True:
        model = SpringModel(anchored_wall(rng))
        prior = Prior(model)
        values = prior.values(rng.standard_normal((1, prior.dimension)))
        truth = model.run(values, stage_ends(model.wall))
        if (np.abs(truth.deflection_mm) < 15 * model.wall.stages[-1].depth_m).all():
            ends = list(zip(truth.deflection_mm[0], truth.support_force_kn_per_m[0], strict=True))
            return monitored_site(model.wall, truth.depths_m, ends, rng), values[0]
