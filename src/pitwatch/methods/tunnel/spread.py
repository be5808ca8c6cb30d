"""The plane-strain collapse pressure when strength varies from place to place (Ji et al. 2021, section 5)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.tunnel.heading import Heading
from pitwatch.methods.tunnel.random_fields import RandomField, line_expansion

_STEEPEST_DEG = 60.0


@dataclass(frozen=True)
class StrengthSample:
    """One draw of the soil. Without a field it is the same everywhere."""

    joint: Joint
    field: RandomField | None
    normals: Floats

    def at(self, points_m: Floats) -> tuple[Floats, Floats]:
        """c and phi. The tails of a normal value are cut at what a soil can have."""
        if self.field is None:
            standard = np.tile(self.normals, (len(points_m), 1))
        else:
            standard = self.field.at(points_m, self.normals).T
        _, c_kpa, phi_deg = self.joint.values(standard).T
        return np.maximum(c_kpa, 0), np.clip(phi_deg, 0, _STEEPEST_DEG)


def strength_samples(
    heading: Heading,
    joint: Joint,
    lengths_m: tuple[float, float] | None,
    count: int,
    rng: np.random.Generator,
) -> Iterator[StrengthSample]:
    """A Latin hypercube of the expansion's terms, or of single variables if there are no lengths."""
    field = None
    if lengths_m:
        corners_m = heading.diameter_m * heading.problem.mesh.points
        field = RandomField(*map(line_expansion, corners_m.min(axis=0), corners_m.max(axis=0), lengths_m))
    shape = (joint.dimension, *(field.terms if field else ()))
    strata = rng.permuted(np.broadcast_to(np.arange(count, dtype=np.int16), (*shape, count)), axis=-1)
    for sample in range(count):
        shares = (strata[..., sample] + rng.uniform(1e-9, 1 - 1e-9, shape)) / count
        yield StrengthSample(joint, field, ndtri(shares))
