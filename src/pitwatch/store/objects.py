"""Files kept under the SHA-256 of their content. Parquet is kept as it is, and the rest as gzip."""

import gzip
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pitwatch.store.atomic import write_whole
from pitwatch.store.errors import Damaged
from pitwatch.store.hashing import digest, file_digest

# A gzip header with a comment and no time. The comment seals the bits that gzip's own checksum leaves out.
_GZIP_HEADER = bytes([0x1F, 0x8B, 8, 0x10, 0, 0, 0, 0, 0, 0xFF])
_PLAIN_HEADER_BYTES = len(_GZIP_HEADER)
_SEALED_HEADER_BYTES = _PLAIN_HEADER_BYTES + 65
_LARGE_BYTES = 8_000_000


@dataclass(frozen=True)
class Objects:
    folder: Path
    scratch: Path

    def put(self, content: bytes) -> str:
        """Stores it, mending a damaged copy, and returns its name."""
        name = digest(content)
        if not self.intact(name):
            if content.startswith(b"PAR1"):
                write_whole(self._path(name, ".parquet"), content, self.scratch)
            else:
                level = 1 if len(content) > _LARGE_BYTES else 6
                stream = gzip.compress(content, level, mtime=0)[_PLAIN_HEADER_BYTES:]
                write_whole(self._path(name, ".gz"), _header(name, stream) + stream, self.scratch)
        return name

    def get(self, name: str) -> bytes:
        path = self.find(name)
        try:
            content = path.read_bytes()
            if path.suffix == ".gz":
                content = gzip.decompress(content)
        except (OSError, EOFError, zlib.error) as error:
            raise Damaged(f"the stored object {name[:12]} is missing or cannot be read") from error
        if digest(content) != name:
            raise Damaged(f"the stored object {name[:12]} does not match its hash")
        return content

    def intact(self, name: str) -> bool:
        path = self.find(name)
        if path.suffix == ".parquet":
            return file_digest(path) == name
        try:
            packed = path.read_bytes()
        except OSError:
            return False
        return packed[:_SEALED_HEADER_BYTES] == _header(name, packed[_SEALED_HEADER_BYTES:])

    def find(self, name: str) -> Path:
        table = self._path(name, ".parquet")
        return table if table.exists() else self._path(name, ".gz")

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(path.stem for path in self.folder.glob("*/*") if _is_digest(path.stem)))

    def _path(self, name: str, suffix: str) -> Path:
        # Names come from manifests, which anyone may have edited.
        if not _is_digest(name):
            raise Damaged(f"{name!r} is not the name of a stored object")
        return self.folder / name[:1] / f"{name}{suffix}"


def _is_digest(name: str) -> bool:
    return re.fullmatch("[0-9a-f]{64}", name) is not None


def _header(name: str, stream: bytes) -> bytes:
    return _GZIP_HEADER + digest(name.encode() + stream).encode() + b"\0"
