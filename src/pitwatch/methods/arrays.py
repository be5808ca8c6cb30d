"""Types shared by the methods."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Generators = Callable[..., np.random.Generator]
"""Makes a generator from labels, so that one step's samples do not depend on whether another was cached."""
