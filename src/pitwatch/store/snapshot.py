"""A project's input files, each read whole at one moment."""

import os
import re
import signal
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pitwatch.schemas.folders import LARGEST_FILE_BYTES, TOO_LARGE
from pitwatch.store.hashing import digest

# A file is read once it has been still for this long, or for the longer time while a writer has it open.
STILL_SECONDS = 2.0
STILL_WHILE_OPEN_SECONDS = 60.0
LONGEST_WAIT_SECONDS = 20.0

_UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload")
_DOCUMENTS = re.compile(
    r"\.(pdf|docx?|pptx?|md|rtf|jpe?g|png|gif|bmp|tiff?|heic|webp|svg|dwg|dxf|dgn|rvt|ifc|skp|kmz|msg|eml|ini|db|lnk|bak"
    r"|mp[34]|m4[av]|mov|avi|mkv|wmv|wav|las|laz|e57|exe|dll)"
)
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".ags", ".xls", ".xlsx", ".xlsm", ".yaml", ".jsonl")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass
class Snapshot:
    """Files by their path in the project."""

    contents: dict[str, bytes] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)
    """Why a file could not be read."""
    not_tables: set[str] = field(default_factory=set)
    """Photographs, drawings and the like, which are neither loaded nor archived."""

    def add(self, path: str, content: bytes) -> None:
        self.contents[path], self.digests[path] = content, digest(content)

    def under(self, sources: Iterable[str]) -> list[str]:
        roots = [_normalised(source) for source in sources]
        return sorted(
            path for path in self.digests if any(f"{path}/".startswith(f"{root}/") for root in roots)
        )

    def take(self, folder: Path, sources: Iterable[str]) -> None:
        """Adds the files under `sources`, waiting for those that are still being copied in."""
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        sources, seen = list(sources), dict[str, tuple[int, float]]()
        while True:
            waiting = []
            for name, path in list_files(folder, sources).items():
                if name in self.digests or name in self.unread or name in self.not_tables:
                    continue
                if is_no_table(path):
                    self.not_tables.add(name)
                elif not self._read(name, path, seen):
                    waiting.append(name)
            if not waiting or time.monotonic() > deadline:
                break
            time.sleep(0.1)
        for name in waiting:
            self.unread[name] = "is still being written; run again when the copy has finished"

    def _read(self, name: str, path: Path, seen: dict[str, tuple[int, float]]) -> bool:
        try:
            before = path.stat()
            if not path.is_file():
                self.unread[name] = "is not a file or folder that can be read; check its permissions"
            elif before.st_size > LARGEST_FILE_BYTES:
                self.unread[name] = TOO_LARGE
            else:
                if seen.get(name, (None,))[0] != _version(before):
                    seen[name] = _version(before), time.monotonic()
                # A file server's clock may run ahead of ours, so our own watch counts too.
                changed = max(before.st_mtime, before.st_ctime)
                still_seconds = max(time.time() - changed, time.monotonic() - seen[name][1])
                if still_seconds < STILL_SECONDS:
                    return False
                if still_seconds < STILL_WHILE_OPEN_SECONDS and _open_for_writing(path):
                    return False
                content = path.read_bytes()
                if _version(path.stat()) != _version(before):
                    return False
                self.add(name, content)
        except OSError as error:
            self.unread[name] = f"cannot be read ({error.strerror}); check that it exists and is not locked"
        return True


def list_files(folder: Path, sources: Iterable[str]) -> dict[str, Path]:
    """Leaves out hidden files, Excel's lock files and unfinished downloads."""
    found: dict[str, Path] = {}

    def visit(name: str, path: Path, above: tuple[str, ...]) -> None:
        if not path.is_dir():
            found[name] = path
        elif (real := os.path.realpath(path)) not in above:
            try:
                children = sorted(path.iterdir())
            except OSError:
                found[name] = path
                return
            for child in children:
                if not is_incidental(child.name):
                    visit(f"{name}/{_printable(child.name)}", child, (*above, real))

    for source in map(_normalised, sources):
        if os.path.lexists(folder / source):
            visit(source, folder / source, ())
    return found


def is_no_table(path: Path) -> bool:
    """By its name, or, where that is not a table's, by bytes that no text or workbook starts with."""
    suffix = path.suffix.lower()
    if _DOCUMENTS.fullmatch(suffix) or path.stem.casefold() == "readme":
        return path.is_file()
    if suffix in _TABLES or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError:
        return False
    return b"\0\0\0" in start and not start.startswith((b"PK", b"\xd0\xcf", b"\xff\xfe", b"\0\0\xfe\xff"))


def is_incidental(name: str) -> bool:
    lower = name.lower()
    return lower.startswith((".", "~$")) or lower.endswith(_UNFINISHED_SUFFIXES) or lower in _SYSTEM_FILES


def _normalised(source: str) -> str:
    return str(PurePosixPath(source.replace("\\", "/")))


def _printable(name: str) -> str:
    # An archive made under another code page unpacks to names that are not Unicode.
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def _version(status: os.stat_result) -> int:
    return hash((status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def _open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on a file that any process has open for writing."""
    if sys.platform != "linux":
        return False
    import fcntl

    with path.open("rb") as file:
        try:
            # A writer that came during the lease would be announced by SIGIO, which ends a process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False
