"""Writes that a kill or a full disk leaves either done or not begun."""

import ctypes
import errno
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pitwatch.store.errors import StoreError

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
            partial.replace(path)
        finally:
            with suppress(OSError):
                partial.unlink()


def replace_folder(new: Path, target: Path, scratch: Path) -> None:
    """One step on Linux. Elsewhere it is two renames, between which `target` is absent and `new` is whole."""
    old = scratch / uuid.uuid4().hex
    with writing(target):
        scratch.mkdir(parents=True, exist_ok=True)
        if target.exists() and _exchange(new, target):
            new.rename(old)
        else:
            with suppress(FileNotFoundError):
                target.rename(old)
            new.rename(target)
    shutil.rmtree(old, ignore_errors=True)


def _exchange(one: Path, other: Path) -> bool:
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename is None:
        return False
    return rename(_AT_FDCWD, os.fsencode(one), _AT_FDCWD, os.fsencode(other), _RENAME_EXCHANGE) == 0
