"""Frost-heave grading of the lab samples."""

from pitwatch.schemas.project.base import Settings


class FrostHeave(Settings):
    """Frost-heave grading of the lab samples."""
