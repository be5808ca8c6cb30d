"""The stages of a project, in the order in which they run."""

import importlib

from pitwatch.tasks.stage import Stage


def _stages(*names):
    found = []
    for name in names:
        try:
            found += importlib.import_module(f"pitwatch.tasks.{name}").STAGES
        except ModuleNotFoundError as error:
            if error.name != f"pitwatch.tasks.{name}":
                raise
    return tuple(found)


INGEST: tuple[Stage, ...] = _stages("ingest")
ALARMS: tuple[Stage, ...] = _stages("alarms")
ANALYSES: tuple[Stage, ...] = _stages(
    "soil_parameters", "wall_response", "back_analysis", "stability", "risk", "tunnel", "frost"
)
STAGES = (*INGEST, *ALARMS, *ANALYSES)
