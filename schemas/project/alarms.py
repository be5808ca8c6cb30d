"""Alarm limits for instruments."""

from pitwatch.schemas.project.base import Settings


class Alarms(Settings):
    """Alarm limits for instruments."""
