"""Tries each statistical method's c and phi against the readings, after Wei et al. (2021, section 3)."""

from functools import partial
from itertools import product

from pitwatch.methods.calibration.strengths import try_strengths
from pitwatch.methods.wall_models import MODELS
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast.surveys import inclinometer_surveys
from pitwatch.tasks.stage import Context, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall
from pitwatch.tasks.walls.models import analysis_of


def check_soil_methods(context: Context) -> dict[str, Rows]:
    wall, estimates, analysis = build_wall(context), context.tables["soil_parameters"], analysis_of(context)
    surveys, rows = list(inclinometer_surveys(context.wall, context)), []
    own = estimates.parameter.isin(["c_kpa", "phi_deg"]) & estimates.soil.isin([s.name for s in wall.soils])
    # Strength matters only to a model that yields. A fast one is tried even if the wall does not list it.
    models = [m for m in MODELS.values() if m.knows_yield and (m.is_fast or m in analysis.models)]
    for method, found in estimates[own].groupby("method") if surveys else ():
        for values, model in product(("mean", "characteristic"), models):
            strengths = found[["soil", "parameter", values]].dropna().itertuples(index=False)
            agreement = try_strengths(wall, strengths, surveys, partial(model.of, memo=analysis.memo))
            place = {"wall": wall.name, "method": method, "values": values, "model": model.name}
            rows.append(place | agreement._asdict())
    return {"soil_method_check": rows}


SOIL_METHOD_CHECK = Stage(
    "soil_method_check",
    check_soil_methods,
    writes=("soil_method_check",),
    per="wall",
    settings=WALL_SETTINGS,
    reads=(*WALL_TABLES, "soil_parameters", "inclinometers"),
)
