"""Random walls, and stability worked out apart from the product: by thin strips, and by pyslope."""

import math

import numpy as np
import pyslope
from scipy.optimize import differential_evolution

from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.stability import slices, slip
from pitwatch.methods.stability.ground import mean_values
from pitwatch.methods.stability.slip import SLICES, circle_factors, section_of, terms_of
from pitwatch.methods.wall.geometry import Aquifer, ExcavationStage, Layer, Support, Wall
from studies.peers.rankine import active_coefficient, stresses, thickness_above_m

STRIPS = 20_000


def _value(rng, low, high, cov):
    mean, kind = rng.uniform(low, high), rng.choice(["lognormal", "lognormal", "normal", "uniform", "fixed"])
    return Uncertain(mean, 0.0 if kind == "fixed" else mean * cov * rng.uniform(0.3, 1), str(kind))


def random_wall(rng, wet=True):
    """One stage, in up to five layers that may be weak or undrained, with or without a prop and water."""
    dig_m = rng.uniform(4, 16)
    length_m = dig_m * rng.uniform(1.3, 2.4)
    soils = tuple(
        Soil(
            f"soil {index}",
            _value(rng, 16, 21, 0.05),
            _value(rng, 30, 70, 0.4) if undrained else _value(rng, 2, 35, 0.5),
            Uncertain(0.0) if undrained else _value(rng, 8, 34, 0.2),
            c_phi_correlation=rng.choice([0.0, -0.5]),
            separate_water=bool(rng.random() < 0.5 and not undrained),
        )
        for index, undrained in enumerate(rng.random(rng.integers(1, 6)) < 0.2)
    )
    bottoms_m = [*np.sort(rng.uniform(1, 1.7 * length_m, len(soils) - 1)), 3 * length_m]
    water_m = rng.uniform(0, 1.2 * dig_m) if wet and rng.random() < 0.7 else math.inf
    return Wall(
        "random",
        soils,
        tuple(Layer(index, bottom_m) for index, bottom_m in enumerate(bottoms_m)),
        length_m,
        1e6,
        (ExcavationStage("dig", dig_m, dig_m + 1 if water_m < dig_m and rng.random() < 0.4 else None),),
        (Support("prop", rng.uniform(0, dig_m), Uncertain(1e5), 0),) if rng.random() < 0.6 else (),
        surcharge_kpa=rng.uniform(1, 40),
        water_depth_m=water_m,
        aquifer=Aquifer(1.8 * dig_m, rng.uniform(0, dig_m)) if wet and rng.random() < 0.4 else None,
        constant_below_dig=bool(rng.random() < 0.3),
    )


def _strength_at(wall, depths_m):
    _, c_kpa, phi_deg = mean_values(wall).reshape(-1, 3)[wall.soil_at(depths_m)].T
    return c_kpa, phi_deg


def strip_kick_out(wall, stage=0):
    """The resisting and driving moments at mean values, from the spring model's stresses."""
    props_m = [support.depth_m for support in wall.supports if support.acts_in(stage)]
    top_m = max(props_m, default=0.0)
    height_m = (wall.length_m - top_m) / STRIPS
    depths_m = top_m + height_m * (np.arange(STRIPS) + 0.5)
    lever = height_m * (depths_m - top_m if props_m else wall.length_m - depths_m)
    (c_kpa, phi_deg), stress = _strength_at(wall, depths_m), stresses(wall, depths_m)
    ka = active_coefficient(phi_deg)
    active = np.maximum(0, stress.effective_behind[stage] * ka - 2 * c_kpa * np.sqrt(ka))
    passive = stress.effective_in_front[stage] / ka + 2 * c_kpa / np.sqrt(ka) + stress.water_in_front[stage]
    embedded = depths_m > wall.stages[stage].depth_m
    return (passive * embedded) @ lever, (active + stress.water_behind[stage]) @ lever


def strip_slip_factor(wall, circle):
    x_m, depth_m, radius_m = circle
    dig_m = wall.stages[0].depth_m
    first, last = -math.acos(-depth_m / radius_m), math.acos((dig_m - depth_m) / radius_m)
    angle = first + (last - first) * (np.arange(STRIPS) + 0.5) / STRIPS
    base_m, in_front = depth_m + radius_m * np.cos(angle), x_m + radius_m * np.sin(angle) > 0
    weights = mean_values(wall)[0::3]
    dug_kpa = (thickness_above_m(wall, np.array([dig_m])) @ weights)[0]
    stress = thickness_above_m(wall, base_m) @ weights + np.where(in_front, -dug_kpa, wall.surcharge_kpa)
    wet = np.array([soil.separate_water for soil in wall.soils])[wall.soil_at(base_m)]
    pore = 10 * wet * np.maximum(0, base_m - np.where(in_front, wall.pit_water_m(0), wall.water_depth_m))
    c_kpa, phi_deg = _strength_at(wall, base_m)
    friction = np.maximum(0, stress * np.cos(angle) ** 2 - pore) * np.tan(np.radians(phi_deg))
    return (c_kpa + friction).sum() / -(stress * np.cos(angle) * np.sin(angle)).sum()


def our_slip_factors(wall, circles, slice_count=SLICES, values=None):
    terms = terms_of((mean_values(wall) if values is None else values)[None])
    rows = slices.coefficients(section_of(wall, 0, slice_count), np.array(circles, float))
    return circle_factors(terms, rows, len(wall.soils))[0]


def globally_least_factor(wall, values=None):
    """By differential evolution over the same circles: centre, and depth of the bottom."""
    deepest_m = slip.deepest_m(wall, 0)

    def factors(population):
        x_m, depth_m, bottom_m = population
        radius_m = np.maximum(bottom_m - depth_m, np.hypot(x_m, wall.length_m - depth_m))
        circles = np.column_stack([x_m, depth_m, radius_m])
        return np.where(depth_m + radius_m > deepest_m, 1e9, our_slip_factors(wall, circles, values=values))

    bounds = [(-wall.length_m, deepest_m), (-3 * deepest_m, 0), (wall.length_m, deepest_m)]
    options = {"popsize": 40, "tol": 1e-5, "polish": False, "vectorized": True, "updating": "deferred"}
    return differential_evolution(factors, bounds, strategy="rand1bin", maxiter=200, rng=0, **options).fun


def pyslope_factor_of(wall, slice_count=STRIPS, *, by_bishop=False):
    """pyslope's ordinary or Bishop's method as a function of one of our circles, for a dry wall."""
    dig_m = wall.stages[0].depth_m
    slope = pyslope.Slope(height=dig_m, angle=90)
    slope.update_boundary_options(MIN_EXT_L=40 * wall.length_m, MIN_EXT_H=8 * wall.length_m)
    properties = mean_values(wall).reshape(-1, 3).tolist()
    slope.set_materials(
        *(
            pyslope.Material(weight, phi_deg, c_kpa, float(layer.bottom_m))
            for layer in wall.layers
            for weight, c_kpa, phi_deg in [properties[layer.soil]]
        )
    )
    slope.set_udls(pyslope.Udl(magnitude=wall.surcharge_kpa))
    # Its options stop at 500 slices, which are too wide where a circle enters the ground steeply.
    slope._slices = slice_count
    crest_x, crest_y = slope.get_top_coordinates()

    def factor(circle):
        x_m, depth_m, radius_m = map(float, circle)
        left = crest_x + x_m - math.sqrt(radius_m**2 - depth_m**2), crest_y
        right = crest_x + x_m + math.sqrt(radius_m**2 - (dig_m - depth_m) ** 2), crest_y - dig_m
        # The public analysis takes no circle of ours.
        method = (
            slope._analyse_circular_failure_bishop if by_bishop else slope._analyse_circular_failure_ordinary
        )
        return method(crest_x + x_m, crest_y - depth_m, radius_m, left, right)

    return factor


def plain_monte_carlo(wall, limit_states, samples, rng):
    """The pf of each limit state and of any of them, for independent lognormal or fixed soil values."""
    means = mean_values(wall)
    sds = np.array([[s.unit_weight_kn_m3.sd, s.c_kpa.sd, s.phi_deg.sd] for s in wall.soils]).ravel()
    spread = np.sqrt(np.log1p((sds / means) ** 2))
    failures, batch = np.zeros(len(limit_states) + 1), 20_000
    for _ in range(samples // batch):
        values = rng.lognormal(np.log(means) - spread**2 / 2, spread, (batch, len(means)))
        failed = np.array([limit_state(values) < 0 for limit_state in limit_states])
        failures += [*failed.sum(axis=1), failed.any(axis=0).sum()]
    return failures / samples
