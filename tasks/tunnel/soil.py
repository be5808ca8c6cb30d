"""A face's soil as one uniform ground."""

from dataclasses import replace

from pitwatch.methods.soil.values import Soil
from pitwatch.tasks.soils.values import build_soil
from pitwatch.tasks.stage import Context


def face_soil(context: Context, thickness_m: float) -> Soil:
    """Its weight is the mean down to the axis, and su is that half-way from the ground to the invert."""
    face = context.face
    soil = build_soil(face.soil, context.project, context.tables, thickness_m)
    axis_m = face.cover_m + face.diameter_m / 2
    if soil.saturation_kn_m3 and face.water_depth_m is not None:
        wet_share = min(1.0, max(0.0, 1 - face.water_depth_m / axis_m))
        weight = replace(
            soil.unit_weight_kn_m3, mean=soil.unit_weight_kn_m3.mean + wet_share * soil.saturation_kn_m3
        )
        soil = replace(soil, unit_weight_kn_m3=weight)
    if (rise := soil.rise) and rise.per_m:
        depth_m = (face.cover_m + face.diameter_m) / 2
        multiple = max(0.0, 1 + rise.per_m * max(0.0, min(depth_m, rise.to_m) - (rise.from_m or 0.0)))
        soil = soil.with_strength("su_kpa", multiple * soil.c_kpa.mean, multiple * soil.c_kpa.sd)
        context.note(
            "assumed",
            face.name,
            "su rises with depth from the ground. The face takes its value at {depth_m:g} m, {su:.0f} kPa, "
            "throughout.",
            depth_m=depth_m,
            su=soil.c_kpa.mean,
        )
    return soil
