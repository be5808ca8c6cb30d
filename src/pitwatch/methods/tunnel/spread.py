"""The plane-strain collapse pressure when strength varies from place to place (Ji et al. 2021, section 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.special import ndtri

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.tunnel.face import Face, Ground, NotSolved
from pitwatch.methods.tunnel.heading import Heading, adapted_heading
from pitwatch.methods.tunnel.random_fields import RandomField, line_expansion
from pitwatch.methods.tunnel.soil import soil_joint
from pitwatch.methods.tunnel.workspace import Arrays, Workspace
from pitwatch.wording.notes import Note, skipped, untrusted
from pitwatch.wording.text import Text

Lengths = tuple[float, float]
"""The horizontal and the vertical correlation length."""

TRIANGLES = 900
POINT_THICKNESS_M = 1e-6
_GRID = (40, 30)
_STEEPEST_DEG = 60.0


@dataclass(frozen=True)
class StrengthSample:
    """One random sample of the soil's strength. Without a field it is the same everywhere."""

    joint: Joint
    field: RandomField | None
    normals: Floats

    def at(self, points_m: Floats) -> tuple[Floats, Floats]:
        """c and phi at these points. The tails of a normal value are cut at what a soil can have."""
        if self.field is None:
            standard = np.tile(self.normals, (len(points_m), 1))
        else:
            standard = self.field.at(points_m, self.normals).T
        _, c_kpa, phi_deg = self.joint.values(standard).T
        return np.maximum(c_kpa, 0), np.clip(phi_deg, 0, _STEEPEST_DEG)


def strength_samples(
    heading: Heading, joint: Joint, lengths_m: Lengths | None, count: int, rng: np.random.Generator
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


@dataclass(frozen=True)
class Spread:
    """The samples for one pair of correlation lengths, or for a uniform soil if `lengths_m` is None."""

    lengths_m: Lengths | None
    bounds_kpa: Floats
    """The kinematic and the static bound on each sample's effective collapse pressure."""
    field: Floats
    """The first sample on a regular grid, as rows of distance ahead, depth, c and phi."""


def study_spread(
    face: Face, soil: Soil, lengths: Sequence[Lengths], count: int, workspace: Workspace
) -> tuple[list[Spread], list[Note]]:
    """Samples the collapse pressure for each pair of correlation lengths, and then for a uniform soil.

    The field does its own averaging, so `soil` must have the scatter at a point. Its unit weight is fixed.
    """
    joint, _ = soil_joint(replace(soil, unit_weight_kn_m3=Uncertain(soil.unit_weight_kn_m3.mean)))
    if not joint.dimension:
        return [], [skipped("Spatial variability needs scatter in c or phi. Give their `sd`.")]
    heading = cache(lambda: adapted_heading(face, "collapse", Ground(*joint.means.tolist()), TRIANGLES))

    def compute(lengths_m: Lengths | None) -> Arrays:
        label, bounds = "{:g} by {:g} m".format(*lengths_m) if lengths_m else "single variable", []
        rng = workspace.generators("spread", label)
        for index, sample in enumerate(strength_samples(heading(), joint, lengths_m, count, rng)):
            if index == 0:
                field = _on_grid(heading(), sample)
            if index % 10 == 0:
                workspace.progress(
                    f"{workspace.name}, spatial variability, {label}: sample {index + 1} of {count}"
                )
            bounds.append(heading().bounds_kpa(*sample.at(heading().centroids_m)))
        return {"bounds_kpa": np.array(bounds), "field": field}

    inputs = repr((workspace.name, workspace.seed, face, joint.variables, soil.c_phi_correlation, count))
    spreads, notes = [], []
    for lengths_m in (*lengths, None):
        try:
            key = {"inputs": inputs, "lengths": lengths_m}
            spreads.append(
                Spread(lengths_m, **workspace.cached("tunnel_spread", key, partial(compute, lengths_m)))
            )
        except NotSolved:
            # Leaving out the weakest samples would understate the spread.
            note = untrusted(
                "No spread is given for {lengths}: in plane strain, no uniform pressure was found that holds "
                "the weaker samples.",
                lengths="{:g} × {:g} m".format(*lengths_m) if lengths_m else Text("the single variable"),
            )
            notes.append(note)
    return spreads, notes


def _on_grid(heading: Heading, sample: StrengthSample) -> Floats:
    corners_m = heading.diameter_m * heading.problem.mesh.points
    axes = map(np.linspace, corners_m.min(axis=0), corners_m.max(axis=0), _GRID)
    points_m = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    return np.column_stack([points_m, *sample.at(points_m)])
