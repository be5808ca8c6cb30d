"""The risk matrix."""

from pitwatch.schemas.project.base import Settings


class Risk(Settings):
    """The risk matrix."""
