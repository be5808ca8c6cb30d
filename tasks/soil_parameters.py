"""Stage: soil values from the project file and the lab results."""

from typing import Any

from pitwatch.schemas.project.soils import Bounds
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.soils import STRENGTH_AND_WEIGHT, uncertain
from pitwatch.tasks.stage import Context, Stage


def compute(context: Context) -> dict[str, Rows]:
    rows: list[dict[str, Any]] = []
    for name, soil in context.project.soils.items():
        for parameter in STRENGTH_AND_WEIGHT:
            if (given := getattr(soil, parameter)) is None:
                continue
            value = uncertain(given)
            rows.append(
                {
                    "soil": name,
                    "parameter": parameter,
                    "source": "project",
                    "distribution": value.distribution,
                    "mean": value.mean,
                    "sd_of_mean": value.sd,
                    "sd_of_scatter": 0.0,
                    "c_phi_correlation": soil.c_phi_correlation or 0.0,
                    **(given.model_dump() if isinstance(given, Bounds) else {}),
                }
            )
    return {"soil_values": rows}


STAGES = (Stage("soil_parameters", compute, ("soil_values",), settings=("soils", "soil_statistics", "seed")),)
