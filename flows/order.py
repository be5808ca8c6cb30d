"""The stages of a project, in the order in which they run."""

from pitwatch.tasks.alarms import stages as alarms
from pitwatch.tasks.forecast import stages as back_analysis
from pitwatch.tasks.frost import stages as frost
from pitwatch.tasks.ingest import stages as ingest
from pitwatch.tasks.risk import stages as risk
from pitwatch.tasks.soils import stages as soil_parameters
from pitwatch.tasks.stability import stages as stability
from pitwatch.tasks.stage import Stage
from pitwatch.tasks.tunnel import stages as tunnel
from pitwatch.tasks.walls import stages as wall_response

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
