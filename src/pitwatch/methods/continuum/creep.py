"""Maxwell creep at one level: `d(creep)/dt = E / viscosity * (displacement - creep)` in each element.

While the same supports bear this is linear, `d(creep)/dt = A creep + b`, and A's eigenvalues lie between
minus the fastest rate and zero. So the exact solution, `(exp(A t) - 1) / A` times the first rate of creep, is
summed as a Chebyshev series in A. Each term is one elastic solution, and there is no time step.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.fft import dct

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum.equilibrium import Balance, Equilibrium
from pitwatch.methods.continuum.materials import Materials
from pitwatch.methods.continuum.pit import Pit

TOLERANCE = 1e-5


def after_waiting(
    pit: Pit, materials: Materials, stage: Equilibrium, creep_m: Floats, days: Sequence[float]
) -> list[tuple[Floats, Balance]]:
    """The creep and the balance at each of these times after the excavation."""
    start = stage.balance(creep_m)
    waits = [wait for wait in days if wait > 0]
    if not len(pit.creeping) or not waits:
        return [(creep_m, start)] * len(days)
    rate, unknowns = materials.rate_per_day[:, None, :], pit.unknowns[pit.creeping]
    fastest = float(rate[..., 0].max())

    def flow(displacement_m: Floats, crept_m: Floats) -> Floats:
        elastic_m = displacement_m[unknowns] - crept_m
        speed = rate[..., :1] * elastic_m
        speed[..., 1:] += rate[..., 1:] * elastic_m[..., :1]
        return speed

    terms = [flow(start.displacement_m, creep_m)]
    weights = _series(fastest, np.array(waits))
    crept_m = {wait: creep_m + weight * terms[0] for wait, weight in zip(waits, weights[0], strict=True)}
    for row in weights[1:]:
        last = terms[-1]
        mapped = last + 2 / fastest * flow(stage.moved_by(last, start.bearing), last)
        terms = [last, 2 * mapped - terms[0] if len(terms) == 2 else mapped]
        for wait, weight in zip(waits, row, strict=True):
            crept_m[wait] += weight * terms[-1]
    return [(crept_m[wait], stage.balance(crept_m[wait])) if wait > 0 else (creep_m, start) for wait in days]


def _series(fastest: float, days: Floats) -> Floats:
    """Chebyshev coefficients (terms, times) of `(exp(a t) - 1) / a` for a from `-fastest` to 0."""
    count = 12 + math.ceil(5 * math.sqrt(fastest * days.max()))
    eigenvalues = fastest * (np.cos(np.pi * (np.arange(count) + 0.5) / count)[:, None] - 1) / 2
    exact = np.expm1(eigenvalues * days) / eigenvalues
    weights = dct(exact, axis=0) / count
    weights[0] /= 2
    needed = (np.abs(weights) > TOLERANCE * exact.min(axis=0)).any(axis=1)
    return weights[: np.flatnonzero(needed)[-1] + 1]
