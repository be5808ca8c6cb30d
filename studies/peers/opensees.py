"""OpenSeesPy, on a machine with no BLAS of its own."""

import ctypes
from importlib.util import find_spec
from pathlib import Path

# The Linux wheel carries a BLAS, but its LAPACK looks for one only among the system's libraries.
if (wheel := find_spec("openseespylinux")) and wheel.origin:
    for library in ("libquadmath.so.0", "libgfortran.so.4", "libblas.so.3"):
        ctypes.CDLL(str(Path(wheel.origin).parent / "lib" / library))

import openseespy.opensees as ops

__all__ = ["ops"]
