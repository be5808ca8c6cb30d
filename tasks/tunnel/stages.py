"""Stage: limit and design pressures of each tunnel face."""

from collections import defaultdict
from typing import Any

from pitwatch.schemas.tables import tunnel
from pitwatch.tasks.soils.values import SOIL_TABLES
from pitwatch.tasks.stage import Context, Stage


def compute(context: Context) -> dict[str, list[dict[str, Any]]]:
    # The solvers are slow to import, and most projects have no face.
    from pitwatch.tasks.tunnel.tables import face_rows

    tables = defaultdict(list)
    for table, row in face_rows(context):
        tables[table].append({"face": context.face.name, **row})
    return tables


STAGES = (
    Stage(
        "tunnel",
        compute,
        writes=tuple(str(table.name) for table in tunnel.TABLES),
        per="face",
        settings=("soils", "water_unit_weight_kn_m3", "seed"),
        reads=SOIL_TABLES,
    ),
)
