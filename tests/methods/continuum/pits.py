"""Small pits for the tests."""

from dataclasses import replace

from pitwatch.methods.continuum.mesh import build_mesh
from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall
from pitwatch.methods.wall.model import design_values, stage_ends


def soil(name, e_mpa, viscosity=None, **keys):
    viscosity = Uncertain(viscosity) if viscosity else None
    strength = Uncertain(18.0), Uncertain(15.0), Uncertain(20.0)
    return Soil(name, *strength, e_mpa=Uncertain(e_mpa), viscosity_mpa_day=viscosity, **keys)


def digs(*depths_m, days=20.0):
    return tuple(
        ExcavationStage(f"dig {number}", depth_m, days=days) for number, depth_m in enumerate(depths_m, 1)
    )


PROPPED = Wall(
    "wall",
    (
        soil("crust", 12.0, poisson=Uncertain.between(0.2, 0.4)),
        soil("clay", 8.0, 900.0, separate_water=False),
        soil("sand", 40.0),
    ),
    (Layer(0, 4.0), Layer(1, 13.0), Layer(2, 40.0)),
    20.0,
    8e5,
    digs(2.0, 5.0, 8.0, 10.0),
    (
        Support("S1", 1.5, Uncertain(8e4), 1),
        Support("S2", 4.5, Uncertain(1.5e5), 2, preload_kn_per_m=80.0),
        Support("S3", 7.5, Uncertain(1.5e5), 3, preload_kn_per_m=120.0),
    ),
    surcharge_kpa=20.0,
    water_depth_m=1.0,
    pit_width_m=24.0,
)
ELASTIC = replace(PROPPED, soils=tuple(replace(each, viscosity_mpa_day=None) for each in PROPPED.soils))


def coarse_model(wall):
    return ContinuumModel(wall, build_mesh(wall, fineness=0.5))


def response(wall, states=None, mesh=None):
    model = ContinuumModel(wall, mesh)
    return model.run(design_values(model)[None], states or stage_ends(wall))
