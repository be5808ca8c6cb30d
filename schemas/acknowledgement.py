"""A line of the file that `pitwatch ack` adds to. It is an input, so the audit trail keeps it."""

from datetime import datetime

from pydantic import field_validator

from pitwatch.schemas.summary import Record

ACKNOWLEDGEMENTS_FILE = "acknowledgements.jsonl"


class Acknowledgement(Record):
    """Each use of `pitwatch ack`, from the project's `acknowledgements.jsonl`."""

    table = "acknowledgements"
    id: str
    """The alarm."""
    through: datetime
    """Its latest breach at the time. A later one needs another acknowledgement."""
    by: str
    """Who gave it."""
    note: str
    """What they found or did."""
    time_utc: datetime
    """When."""

    @field_validator("through", "time_utc")
    @classmethod
    def _without_zone(cls, time: datetime) -> datetime:
        return time.replace(tzinfo=None)
