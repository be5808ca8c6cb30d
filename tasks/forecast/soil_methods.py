"""Tries each statistical method's c and phi against the readings, after Wei et al. (2021, section 3)."""

from collections.abc import Callable
from functools import partial
from itertools import product

from pitwatch.methods.calibration.strengths import try_strengths
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import WallModel
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast.surveys import tube_surveys
from pitwatch.tasks.stage import Context, Stage
from pitwatch.tasks.walls.hardening import hardening_model
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall


def check_soil_methods(context: Context) -> dict[str, Rows]:
    wall, estimates, rows = build_wall(context), context.tables["soil_parameters"], []
    surveys = [survey for _, survey in tube_surveys(context.wall, wall, context)]
    own = estimates.parameter.isin(["c_kpa", "phi_deg"]) & estimates.soil.isin(
        [soil.name for soil in wall.soils]
    )
    models: dict[str, Callable[[Wall], WallModel]] = {"springs": SpringModel}
    if "hardening" in context.wall.models:
        models["hardening"] = partial(hardening_model, context=context)
    for method, found in estimates[own].groupby("method") if surveys else ():
        for values, (model, model_of) in product(("mean", "characteristic"), models.items()):
            strengths = found[["soil", "parameter", values]].dropna().itertuples(index=False)
            trial = try_strengths(wall, strengths, surveys, model_of)
            rows.append(
                {"wall": wall.name, "method": method, "values": values, "model": model, **trial._asdict()}
            )
    return {"soil_method_check": rows}


SOIL_METHOD_CHECK = Stage(
    "soil_method_check",
    check_soil_methods,
    writes=("soil_method_check",),
    per="wall",
    settings=WALL_SETTINGS,
    reads=(*WALL_TABLES, "soil_parameters", "inclinometers"),
)
