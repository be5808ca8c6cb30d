"""What has been announced of a project. It has a second home, for when the store cannot be written."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from filelock import FileLock

from pitwatch.schemas.summary import Status
from pitwatch.store.atomic import write_whole
from pitwatch.store.errors import StoreError
from pitwatch.store.hashing import digest, read_sealed, sealed
from pitwatch.store.results import Store

LOCK_SECONDS = 60
Event = dict[str, str]


@dataclass
class DeliveryLog:
    alarms: list[str] = field(default_factory=list)
    """The episodes that have been sent, or that had ended before the first run."""
    active: list[dict[str, Any]] | None = None
    """The alarms that stood when they were last judged; None before that."""
    grades: dict[str, int] = field(default_factory=dict)
    failure: str | None = None
    status: Status | None = None
    red_told_at: float = 0.0
    """In seconds since 1970."""
    judged: str | None = None
    """The hash of the inputs that the alarms were last judged on."""
    outbox: dict[str, list[Event]] = field(default_factory=dict)
    """What each channel has still to receive."""
    version: int = 0


class LogFile:
    def __init__(self, store: Store) -> None:
        self._store, self._homes = store, [store.notified_file]
        with suppress(OSError):
            self._homes.append(_private_folder() / f"{digest(bytes(store.folder.absolute()))[:32]}.json")
        self.sent = DeliveryLog()

    @contextmanager
    def held(self) -> Iterator[DeliveryLog]:
        """Two runs take turns if they can. If they cannot, a message may come twice."""
        with ExitStack() as stack:
            with suppress(OSError):
                stack.enter_context(FileLock(self._homes[-1].with_suffix(".lock"), timeout=LOCK_SECONDS))
            self.sent = max(self._copies(), key=lambda each: each.version, default=DeliveryLog())
            self._saved = asdict(self.sent)
            yield self.sent
            self.save()

    def save(self) -> None:
        if asdict(self.sent) == self._saved:
            return
        self.sent.version += 1
        self._saved = asdict(self.sent)
        # A folder that has vanished must not be made again.
        for home in self._homes[not self._store.folder.parent.is_dir() :]:
            with suppress(StoreError):
                write_whole(home, sealed(self._saved), home.parent)
                for spare in self._homes[self._homes.index(home) + 1 :]:
                    with suppress(OSError):
                        spare.unlink()
                return

    def _copies(self) -> Iterator[DeliveryLog]:
        for home in self._homes:
            with suppress(StoreError):
                record = read_sealed(home)
                yield DeliveryLog(
                    **{each.name: record[each.name] for each in fields(DeliveryLog) if each.name in record}
                )


def _private_folder() -> Path:
    """Another user must not be able to mark an alarm as sent."""
    user = getattr(os, "getuid", lambda: 0)()
    folder = Path(tempfile.gettempdir()) / f"pitwatch-{user}"
    folder.mkdir(0o700, exist_ok=True)
    if folder.lstat().st_uid != user:
        raise PermissionError(folder)
    return folder
