"""What the update of a wall starts from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pitwatch.methods.arrays import Generators
from pitwatch.methods.calibration.changes import Plan
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sharing import NormalPrior, with_priors
from pitwatch.methods.calibration.wall_model import Memo, WallModel, no_memo
from pitwatch.methods.neighbours.damage import Building
from pitwatch.methods.risk.capacity import Capacities
from pitwatch.methods.wall.geometry import Wall
from pitwatch.wording.text import Text


class Limits(NamedTuple):
    """The levels at which a wall's instruments raise an alarm at one stage. They are not capacities."""

    deflection_mm: float
    moment_knm_per_m: float | None
    supports_kn_per_m: Mapping[str, float]


class Thresholds(NamedTuple):
    """The probabilities of exceeding a limit that are possible, notable at the next stage, and likely."""

    possible: float
    notable: float
    likely: float


@dataclass(frozen=True)
class WallCase:
    """A wall and its plan, with all that its forecast is judged against."""

    plan: Plan
    limits: Sequence[Limits]
    """By stage."""
    capacities: Capacities
    thresholds: Thresholds
    buildings: Sequence[Building] = ()
    scenarios: Mapping[str, "WallCase | Text"] = field(default_factory=dict)
    """Other plans by name, or the reason why one cannot be built."""
    to_be_instrumented: Sequence[str] = ()
    """The supports that are not yet installed, and have instruments listed."""


@dataclass(frozen=True)
class Monitoring:
    """The surveys to back-analyse, and what is known of the inclinometer readings that were left out."""

    surveys: Sequence[Survey] = ()
    newest_mm: float = math.nan
    """The greatest deflection in the newest surveys, whether they are fit to back-analyse or not."""
    is_read_in_stage: bool | None = None
    """Whether any inclinometer was read since the current stage was reached; None if the wall has none."""


@dataclass(frozen=True)
class Analysis:
    """How a wall is analysed: its models, its random numbers, and where costly results are stored."""

    models: Sequence[type[WallModel]]
    generators: Generators
    memo: Memo = no_memo

    def build(
        self, wall: Wall, priors: Mapping[tuple[str, str], NormalPrior], *, for_sampling: bool = False
    ) -> list[WallModel]:
        """Each model of this wall, with the priors that it takes from the site, by parameter and soil."""
        models = [each.of(wall, self.memo, for_sampling=for_sampling) for each in self.models]
        for model in models:
            model.parameters = with_priors(model.parameters, priors)
        return models
