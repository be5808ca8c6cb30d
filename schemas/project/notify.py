"""Where to send news of alarms, worse grades and failed runs."""

from pitwatch.schemas.project.base import Settings


class Notify(Settings):
    """Where to send news of alarms, worse grades and failed runs."""
