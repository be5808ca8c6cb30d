"""The registry of wall models. Each says what it can do in its own folder."""

from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.hardening.model import HardeningModel
from pitwatch.methods.wall.springs import SpringModel

MODELS: dict[str, type[WallModel]] = {
    each.name: each for each in (SpringModel, ContinuumModel, HardeningModel)
}
"""Where several models could answer one question, the first is asked."""
