"""Stages: the user's files as tidy tables."""

import io
from functools import partial

import pandas as pd

from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.schemas.tables.inputs import FOLDERS, VALUE_COLUMNS
from pitwatch.tasks.stage import Context, Frames, Skipped, Stage


def _compute(table: str, context: Context) -> Frames:
    if not context.files:
        raise Skipped(f"Add files for {table}.", f"请添加 {table} 文件。")
    text = {name: "str" for name in ("sample", "expert", "borehole", "instrument")}
    frames = [pd.read_csv(io.BytesIO(file.read()), dtype=text).assign(file=file.path) for file in context.files]
    rows = pd.concat([frame.assign(row=frame.index + 2) for frame in frames], ignore_index=True)
    if table in VALUE_COLUMNS:
        rows = rows.assign(time=pd.to_datetime(rows.time), use_in_fit=True, use_in_alarm=True)
        rows = rows[rows.time.dt.date <= context.day] if context.day else rows
    if table == "lab" and "borehole" in rows and "soil" not in rows:
        logs = context.tables["boreholes"]
        rows["soil"] = [
            logs.soil[(logs.borehole == hole) & (logs.top_m <= depth_m)].iloc[-1]
            for hole, depth_m in zip(rows.borehole, rows.depth_m, strict=True)
        ]
    return {table: rows.filter(list(SCHEMAS[table].columns))}


def _sources(table: str, project: Project) -> tuple[str, ...]:
    if table in FOLDERS:
        return (FOLDERS[table],)
    return (project.consequences,) if project.consequences else ()


STAGES = tuple(
    Stage(
        table,
        partial(_compute, table),
        writes=(table,),
        settings=("consequences",),
        reads=("boreholes",) if table == "lab" else (),
        sources=partial(_sources, table),
        day=lambda project, as_of, today, dated=table in VALUE_COLUMNS: as_of if dated else None,
    )
    for table in (*FOLDERS, "expert_scores")
)
