"""Writes that a kill or a full disk leaves either done or not begun."""

import ctypes
import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pitwatch.store.errors import StoreError

PAUSES_SECONDS = (0.05, 0.2, 0.5)
_AT_FDCWD = -100
_RENAME_EXCHANGE = 2


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the system's refusal into a message."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "free some space" if full else "check its permissions, and close programs that have it open"
        raise StoreError(
            f"Cannot write {path}: {error.strerror or error}. "
            f"Earlier results are whole; {remedy}, and run again."
        ) from error


def write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes, scratch: Path) -> None:
    """`scratch` is a folder on the same disk, for the file while it is incomplete."""
    partial = scratch / f".{uuid.uuid4().hex}.tmp"
    with writing(path):
        try:
            scratch.mkdir(parents=True, exist_ok=True)
            path.parent.mkdir(parents=True, exist_ok=True)
            write_durably(partial, content)
            _replace(partial, path)
        finally:
            with suppress(OSError):
                partial.unlink()


def _replace(new: Path, target: Path) -> None:
    """Windows refuses while any program has the target open, as a virus scanner does for a moment."""
    for pause_seconds in PAUSES_SECONDS:
        with suppress(PermissionError):
            new.replace(target)
            return
        time.sleep(pause_seconds)
    new.replace(target)


def replace_folder(new: Path, target: Path, scratch: Path) -> None:
    """One step on Linux. Elsewhere it is two renames, between which `target` is absent and `new` is whole.

    Windows renames no folder in which a file is open. Then the files are replaced one by one.
    """
    old = scratch / uuid.uuid4().hex
    with writing(target):
        scratch.mkdir(parents=True, exist_ok=True)
        if target.exists() and _exchange(new, target):
            new.rename(old)
        else:
            try:
                with suppress(FileNotFoundError):
                    target.rename(old)
                new.rename(target)
            except OSError:
                _replace_files(new, target, scratch)
    shutil.rmtree(old, ignore_errors=True)


def _replace_files(new: Path, target: Path, scratch: Path) -> None:
    """From copies, so that `new` stays whole until all are in place. Any that is held is named."""
    held = []
    for name in sorted({path.name for folder in (new, target) for path in folder.glob("*")}):
        try:
            if not (new / name).exists():
                (target / name).unlink()
            elif not (target / name).exists() or (target / name).read_bytes() != (new / name).read_bytes():
                write_whole(target / name, (new / name).read_bytes(), scratch)
        except (OSError, StoreError):
            held.append(name)
    if held:
        raise StoreError(
            f"The run is recorded, but {', '.join(held[:5])} in {target} could not be replaced, and is out "
            f"of date. "
            "Close programs that have it open, and run again."
        )
    shutil.rmtree(new, ignore_errors=True)


@contextmanager
def exclusively(
    path: Path, seconds: float, refusal: str, waiting: Callable[[], None] = lambda: None
) -> Iterator[None]:
    """The operating system holds the lock, so it ends with the process."""
    lock = FileLock(path)
    with writing(path.parent):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            waiting()
            try:
                lock.acquire(timeout=seconds)
            except Timeout:
                raise StoreError(refusal) from None
    try:
        yield
    finally:
        lock.release()


def _exchange(one: Path, other: Path) -> bool:
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename is None:
        return False
    return rename(_AT_FDCWD, os.fsencode(one), _AT_FDCWD, os.fsencode(other), _RENAME_EXCHANGE) == 0
