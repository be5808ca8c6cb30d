"""How to read files that cannot be recognised alone."""

from pitwatch.schemas.project.base import Settings


class FileRule(Settings):
    """How to read files that cannot be recognised alone."""
