"""The mechanical models that a wall asks for, and their responses as rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import WallModel
from pitwatch.methods.wall.springs import FINE_ELEMENTS, SpringModel
from pitwatch.schemas.tables import Rows, typed
from pitwatch.tasks.stage import Context, Frames
from pitwatch.tasks.walls.hardening import hardening_model


def build_models(context: Context, wall: Wall, spring_elements: int = FINE_ELEMENTS) -> list[WallModel]:
    builders: dict[str, Callable[[], WallModel]] = {
        "springs": lambda: SpringModel(wall, spring_elements),
        "continuum": lambda: ContinuumModel(wall),
        "hardening": lambda: hardening_model(wall, context),
    }
    return [builders[name]() for name in context.wall.models]


def by_stage_and_position(
    wall: Wall, stages: Iterable[int], position: Mapping[str, Floats], **fields: Floats
) -> pd.DataFrame:
    """Long rows from arrays of shape (stages, positions). `position` is one column's name and values."""
    ((column, positions),) = position.items()
    names = [wall.stages[stage].name for stage in stages]
    return pd.DataFrame(
        {
            "wall": wall.name,
            "stage": np.repeat(names, len(positions)),
            column: np.tile(positions, len(names)),
            **{name: field.ravel() for name, field in fields.items()},
        }
    )


def stacked(parts: Iterable[tuple[str, Rows]]) -> Frames:
    """Whole tables from pieces, each given with its table's name."""
    pieces = defaultdict(list)
    for name, rows in parts:
        pieces[name].append(typed(name, rows))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in pieces.items()}
