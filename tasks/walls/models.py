"""The models that a wall asks for, and the store in which they keep their costly results."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.wall_model import Arrays
from pitwatch.methods.forecast.case import Analysis
from pitwatch.methods.wall_models import MODELS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.tables import Rows, typed
from pitwatch.tasks.stage import Context, Frames
from pitwatch.tasks.walls.inputs import soils_of
from pitwatch.wording.text import Text


def model_problems(context: Context) -> Iterator[Finding]:
    """The features of each wall that a model of it cannot represent, and the soil values that it lacks."""
    for index, entry in enumerate(context.project.walls):
        names, given = soils_of(entry, context.tables["boreholes"]), context.project.soils
        for model in (MODELS[name] for name in entry.models):
            if features := sorted(entry.features.intersection(model.cannot_model)):
                message = Text(
                    "the {model} does not model {names}; take it out of models",
                    model=model.title,
                    names=features,
                )
                yield Finding(PROJECT_FILE, message, column=f"walls[{index}].models")
            for soil, key in product(names, model.needs):
                if getattr(given.get(soil), key, None) is None:
                    message = Text("the {model} needs {key}; give it here", model=model.title, key=key)
                    yield Finding(PROJECT_FILE, message, column=f"soils.{soil}")


def analysis_of(context: Context) -> Analysis:
    """Refuses a wall that its models cannot analyse, for a caller that has not checked the project."""
    if problems := list(model_problems(context)):
        raise InputError(problems)

    def memo(name: str, key: dict[str, Any], compute: Callable[[], Arrays], progress: str) -> Arrays:
        def computed() -> Frames:
            context.progress(progress)
            return {"arrays": pd.DataFrame(compute().items(), columns=["name", "array"])}

        stored = context.memo(name, key, computed)["arrays"]
        return {name: np.array(array, float) for name, array in stored.to_numpy()}

    models = [MODELS[name] for name in context.wall.models]
    return Analysis(models, partial(context.rng, context.wall.name), memo)


def stacked(parts: Iterable[tuple[str, Rows]]) -> Frames:
    """Whole tables from pieces, each given with its table's name."""
    pieces = defaultdict(list)
    for name, rows in parts:
        pieces[name].append(typed(name, rows))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in pieces.items()}
