"""The identity of the code that computes results."""

import platform
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import pitwatch
from pitwatch.store.hashing import digest, value_digest

_PACKAGES = ("flows", "tasks", "schemas", "assessment", "intake", "methods", "store", "report", "wording")
_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "pandera",
    "pydantic",
    "numba",
    "scikit-fem",
    "clarabel",
    "python-calamine",
    "charset-normalizer",
)


@cache
def code_digest() -> str:
    """The same for a checkout and a wheel of it, whatever their line endings."""
    sources = {}
    for package in _PACKAGES:
        spec = find_spec(f"pitwatch.{package}")
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        for path in folder.rglob("*"):
            if path.suffix in (".py", ".html", ".css", ".po"):
                name = f"{package}/{path.relative_to(folder).as_posix()}"
                sources[name] = digest(path.read_bytes().replace(b"\r\n", b"\n"))
    return value_digest(sources)


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"pitwatch": pitwatch.__version__, "python": platform.python_version(), **libraries}
