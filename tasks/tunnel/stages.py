"""Stage: limit and design pressures of each tunnel face."""

from collections import defaultdict
from typing import Any

from pitwatch.schemas.tables import tunnel
from pitwatch.tasks.stage import Context, Skipped, Stage


def compute(context: Context) -> dict[str, list[dict[str, Any]]]:
    if not context.project.tunnel_faces:
        raise Skipped("Add `tunnel_faces` to project.yaml.")
    # The solvers are slow to import, and most projects have no face.
    from pitwatch.tasks.tunnel.faces import face_rows

    tables = defaultdict(list)
    for keys in context.project.tunnel_faces:
        for table, row in face_rows(context, keys):
            tables[table].append({"face": keys.name, **row})
    return tables


STAGES = (
    Stage(
        "tunnel",
        compute,
        writes=tuple(str(table.name) for table in tunnel.TABLES),
        settings=("tunnel_faces", "soils", "seed"),
        reads=("soil_values",),
    ),
)
