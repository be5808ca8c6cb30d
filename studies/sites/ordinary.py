"""Random sites of every ordinary kind, for the hardening model."""

from dataclasses import replace

from pitwatch.methods.soil.values import Hardening, Rise, Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall
from studies.sites.anchored import anchored_wall, elaborate_wall
from studies.sites.random import random_wall


def _in_clay(rng):
    wall, su = random_wall(rng), rng.uniform(20, 80)
    clay = Soil(
        "clay",
        Uncertain(rng.uniform(17, 20)),
        Uncertain(su),
        Uncertain(0),
        separate_water=False,
        rise=Rise(rng.uniform(1, 6) / su),
    )
    fill = Soil("fill", Uncertain(18), Uncertain(0), Uncertain(30))
    return replace(wall, soils=(fill, clay), layers=(Layer(0, 2.0), Layer(1, 3 * wall.length_m)))


def _cantilever(rng):
    dig_m = round(rng.uniform(2.5, 5), 1)
    known = Hardening(spt_n=rng.uniform(8, 40), ocr=rng.choice([1, 2]))
    sand = Soil(
        "sand", Uncertain(19), Uncertain(rng.choice([0, 3])), Uncertain(rng.uniform(29, 38)), hardening=known
    )
    length_m, stiffness = round(dig_m * rng.uniform(2, 3), 1), rng.uniform(3e4, 5e5)
    return Wall(
        "wall",
        (sand,),
        (Layer(0, 30),),
        length_m,
        stiffness,
        (ExcavationStage("dig", dig_m),),
        (),
        10.0,
        round(rng.uniform(1, 8), 1),
    )


def _mohr_coulomb(rng):
    wall = random_wall(rng)
    return replace(
        wall, soils=tuple(replace(soil, e_mpa=Uncertain(rng.uniform(10, 80))) for soil in wall.soils)
    )


KINDS = {
    "strutted": random_wall,
    "anchored": anchored_wall,
    "undrained clay": _in_clay,
    "cantilever": _cantilever,
    "Mohr-Coulomb": _mohr_coulomb,
    "every kind of stage": elaborate_wall,
}


# Bjerrum and Eide's (1956) stability number of a long cut, after Skempton, by depth over width.
SKEMPTON_NC = {0.25: 5.6, 0.5: 5.9, 1.0: 6.4}


def braced_cut(depth_m, width_m, su_kpa, weight_kn_m3=20.0):
    """In deep uniform clay, with a rigid, fully braced wall that ends just below the floor."""
    clay = Soil(
        "clay",
        Uncertain(weight_kn_m3),
        Uncertain(su_kpa),
        Uncertain(0),
        separate_water=False,
        e_mpa=Uncertain(su_kpa / 2),
        wall_adhesion=0.0,
        k0=1.0,
    )
    props = tuple(
        Support(str(share), share * depth_m, Uncertain(1e7), 0, takes_reversal=True) for share in (0, 0.5, 1)
    )
    return Wall(
        "cut",
        (clay,),
        (Layer(0, 5 * depth_m),),
        1.005 * depth_m,
        1e7,
        (ExcavationStage("dig", depth_m),),
        props,
        pit_width_m=width_m,
    )
