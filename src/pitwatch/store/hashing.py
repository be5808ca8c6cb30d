"""SHA-256 of bytes, of JSON values, and of records that carry their own."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pitwatch.store.errors import Damaged


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str | None:
    """None if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def value_digest(value: Any) -> str:
    return digest(json.dumps(value, sort_keys=True, default=str).encode())


def sealed(record: Any) -> bytes:
    """JSON that shows any change to itself."""
    return json.dumps({"sha256": value_digest(record), "record": record}, sort_keys=True).encode()


def read_sealed(path: Path) -> Any:
    try:
        content = path.read_bytes()
        record = json.loads(content)["record"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise Damaged(f"{path.name} cannot be read") from error
    if sealed(record) != content:
        raise Damaged(f"{path.name} does not match its hash")
    return record
