"""How a run is asked for, how it is watched, and how it ended. Imports no pandas."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from pitwatch.schemas.manifest import Manifest, StageRecord
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.summary import ActiveAlarm, Summary


@dataclass(frozen=True)
class Options:
    as_of: date | None = None
    strict: bool = False
    today: date = field(default_factory=date.today)


class Observer:
    """Follows a run. This one does nothing."""

    def progress(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def stage(self, name: str, work: Callable[[], StageRecord]) -> StageRecord:
        return work()


@dataclass(frozen=True)
class Outcome:
    manifest: Manifest
    summary: Summary
    set_aside: tuple[Finding, ...] = ()
    """Errors in the inputs that the run went on without."""
    unchanged: bool = False


class Refused(InputError):
    """Bad input, with the alarms that the usable readings raise all the same."""

    def __init__(self, findings: tuple[Finding, ...], alarms: tuple[ActiveAlarm, ...] = ()) -> None:
        super().__init__(findings)
        self.alarms = alarms
