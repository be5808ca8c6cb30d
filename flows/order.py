"""The stages of a project, in the order in which they run."""

from pitwatch.tasks import (
    alarms,
    back_analysis,
    frost,
    ingest,
    risk,
    soil_parameters,
    stability,
    tunnel,
    wall_response,
)
from pitwatch.tasks.stage import Stage

INGEST: tuple[Stage, ...] = ingest.STAGES
ALARMS: tuple[Stage, ...] = alarms.STAGES
ANALYSES: tuple[Stage, ...] = (
    *soil_parameters.STAGES,
    *wall_response.STAGES,
    *back_analysis.STAGES,
    *stability.STAGES,
    *risk.STAGES,
    *tunnel.STAGES,
    *frost.STAGES,
)
STAGES = (*INGEST, *ALARMS, *ANALYSES)
