"""The chain of manifests. Each file is named by its run and its own hash, and holds the hash before it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from pitwatch.schemas.manifest import Manifest
from pitwatch.store.atomic import write_whole
from pitwatch.store.errors import Damaged
from pitwatch.store.hashing import digest


class Link(NamedTuple):
    number: int
    sha256: str

    @property
    def run(self) -> str:
        return run_name(self.number)


def run_name(number: int) -> str:
    return f"{number:06d}"


def manifest_bytes(manifest: Manifest) -> bytes:
    return manifest.model_dump_json(indent=1).encode()


@dataclass(frozen=True)
class Runs:
    folder: Path
    scratch: Path

    def links(self) -> list[Link]:
        """Oldest first."""
        names = (re.fullmatch(r"(\d+)-([0-9a-f]{64})", path.stem) for path in self.folder.glob("*.json"))
        return sorted(Link(int(name[1]), name[2]) for name in names if name)

    def newest(self) -> Link | None:
        return max(self.links(), default=None)

    def path(self, link: Link) -> Path:
        return self.folder / f"{link.run}-{link.sha256}.json"

    def read(self, link: Link) -> Manifest:
        try:
            content = self.path(link).read_bytes()
            if digest(content) == link.sha256:
                return Manifest.model_validate_json(content)
        except (OSError, ValidationError) as error:
            raise Damaged(f"the manifest of run {link.run} cannot be read") from error
        raise Damaged(f"the manifest of run {link.run} does not match its hash")

    def add(self, number: int, content: bytes) -> None:
        write_whole(self.path(Link(number, digest(content))), content, self.scratch)
