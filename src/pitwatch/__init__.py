"""Forecasts, reliability and risk grades for deep excavations and tunnel faces.

The names here and in `pitwatch.reliability` are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pitwatch.api import Results, load, run
    from pitwatch.notebook import Analysis, analyse_wall, estimate_soil, size_face
    from pitwatch.schemas.messages import InputError
    from pitwatch.store.errors import StoreError

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "InputError",
    "Results",
    "StoreError",
    "analyse_wall",
    "estimate_soil",
    "load",
    "run",
    "size_face",
]

_MODULES = {"InputError": "schemas.messages", "StoreError": "store.errors"}
_MODULES |= dict.fromkeys(("Analysis", "analyse_wall", "estimate_soil", "size_face"), "notebook")


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command starts quickly.
    if name not in __all__:
        raise AttributeError(f"module 'pitwatch' has no attribute {name!r}")
    return getattr(import_module(f"pitwatch.{_MODULES.get(name, 'api')}"), name)
