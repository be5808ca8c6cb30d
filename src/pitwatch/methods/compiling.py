"""Compiles a kernel with numba, and keeps the result wherever that is possible and safe."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import is_jitted

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


@cache
def _digest(name: str) -> str:
    """Of a module's source, and that of every module whose kernels it imports."""
    module = sys.modules[name]
    imported = {each.__module__ for each in vars(module).values() if is_jitted(each)} - {name}
    return hashlib.sha256(
        "".join([inspect.getsource(module), *map(_digest, sorted(imported))]).encode()
    ).hexdigest()


def compiled(function: Kernel) -> Kernel:
    kernel = njit(error_model="numpy", fastmath={"contract"})(function)
    # numba raises if it has nowhere to write, as in a read-only install. Each process then compiles afresh.
    with suppress(RuntimeError, OSError):
        if is_jitted(kernel):
            kernel.enable_caching()
            # It would check this one file alone, and so keep a stale copy of a kernel from another.
            kernel._cache._cache_file._source_stamp = _digest(function.__module__)
    return cast(Kernel, kernel)
