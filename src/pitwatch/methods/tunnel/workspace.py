"""What a long calculation needs from its caller."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitwatch.methods.arrays import Generators

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Workspace:
    """The face's name, its random generators, a cache for slow results, and a way to report progress."""

    name: str
    seed: int
    generators: Generators
    cached: Callable[[str, Mapping[str, Any], Callable[[], Arrays]], Arrays]
    """`cached(label, key, compute)` returns the 2D arrays that were kept under that key, or computes them."""
    progress: Callable[[str], None]
