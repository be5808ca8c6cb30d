"""The study of spatial variability for one face."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.tunnel.face import Face, Ground, NotSolved
from pitwatch.methods.tunnel.heading import Heading, adapted_heading
from pitwatch.methods.tunnel.soil import soil_joint
from pitwatch.methods.tunnel.spread import StrengthSample, strength_samples
from pitwatch.schemas.project.tunnel import SpatialVariability
from pitwatch.tasks.stage import Context, Frames
from pitwatch.tasks.tunnel.notes import FaceNotes
from pitwatch.tasks.tunnel.soil import face_soil

TRIANGLES = 900
_GRID = (40, 30)
_POINT_THICKNESS_M = 1e-6


def spread_rows(
    context: Context, name: str, keys: SpatialVariability, face: Face, notes: FaceNotes
) -> Iterator[tuple[str, dict[str, Any]]]:
    # The field does its own averaging, so it takes the scatter at a point.
    soil = face_soil(context, _POINT_THICKNESS_M)
    joint, _ = soil_joint(replace(soil, unit_weight_kn_m3=Uncertain(soil.unit_weight_kn_m3.mean)))
    if not joint.dimension:
        notes.no_spread_without_scatter()
        return
    mean = Ground(*joint.means.tolist())
    heading = cache(lambda: adapted_heading(face, "collapse", mean, TRIANGLES))
    inputs = {
        "name": name,
        "face": asdict(face),
        "soil": [*map(repr, joint.variables), soil.c_phi_correlation],
        "samples": keys.samples,
        "seed": context.project.seed,
    }

    def compute(lengths_m: tuple[float, float] | None) -> Frames:
        label = "{:g} by {:g} m".format(*lengths_m) if lengths_m else "single variable"
        rng, bounds = context.rng(name, "spread", label), []
        samples = strength_samples(heading(), joint, lengths_m, keys.samples, rng)
        for index, sample in enumerate(samples):
            if index == 0:
                field = _on_grid(heading(), sample)
            if index % 10 == 0:
                context.progress(
                    f"{name}, spatial variability, {label}: sample {index + 1} of {keys.samples}"
                )
            bounds.append((index, *heading().bounds_kpa(*sample.at(heading().centroids_m))))
        return {
            "bounds": pd.DataFrame(bounds, columns=["sample", "kinematic_kpa", "static_kpa"]),
            "field": field,
        }

    cases = [*((each.horizontal_m, each.vertical_m) for each in keys.lengths), None]
    for lengths_m in cases:
        try:
            frames = context.memo(
                "tunnel_spread", {**inputs, "lengths": lengths_m}, partial(compute, lengths_m)
            )
        except NotSolved:
            # Leaving out the weakest samples would understate the spread.
            notes.no_spread_without_equilibrium(lengths_m)
            continue
        case = dict(zip(("horizontal_m", "vertical_m"), lengths_m or (None, None), strict=True))
        yield "face_spread", case | _summary(frames["bounds"])
        yield from (("face_spread_samples", case | row) for row in frames["bounds"].to_dict("records"))
        if lengths_m == cases[0]:
            yield from (("face_field", row) for row in frames["field"].to_dict("records"))


def _summary(bounds: pd.DataFrame) -> dict[str, Any]:
    middle = (bounds.kinematic_kpa + bounds.static_kpa) / 2
    return {
        "samples": len(bounds),
        "mean_kpa": middle.mean(),
        "sd_kpa": middle.std(),
        "p05_kpa": middle.quantile(0.05),
        "p95_kpa": middle.quantile(0.95),
        "gap_kpa": (bounds.static_kpa - bounds.kinematic_kpa).mean(),
    }


def _on_grid(heading: Heading, sample: StrengthSample) -> pd.DataFrame:
    corners_m = heading.diameter_m * heading.problem.mesh.points
    axes = map(np.linspace, corners_m.min(axis=0), corners_m.max(axis=0), _GRID)
    points_m = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    columns = ["ahead_m", "depth_m", "c_kpa", "phi_deg"]
    return pd.DataFrame(np.column_stack([points_m, *sample.at(points_m)]), columns=columns)
