"""Undrained strength: which soils use it, and its rise with depth from the lab's cu."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.soil.evidence import FEWEST_RESULTS, SPREADS
from pitwatch.methods.soil.trend import Gradient, gradient, robust_gradient
from pitwatch.schemas.project.soils import Bounds, Scatter, Soil
from pitwatch.tasks.soils.estimates import Evidence, given_value
from pitwatch.tasks.soils.lab_results import screened
from pitwatch.tasks.soils.values import uncertain
from pitwatch.tasks.stage import Context

Row = dict[str, Any]


def is_undrained(soil: Soil, lab: pd.DataFrame) -> bool:
    """`lab` holds this soil's results."""
    if soil.undrained is not None:
        return soil.undrained
    if soil.su_kpa is not None or soil.su_gradient_kpa_m is not None:
        return True
    has_c = soil.c_kpa is not None or lab.c_kpa.count() >= FEWEST_RESULTS
    return not has_c and not soil.phi_deg and lab.cu_kpa.count() >= FEWEST_RESULTS


@dataclass(frozen=True)
class Profile:
    """The results are moved along the trend to their mean depth, where mean and slope are independent."""

    evidence: Evidence
    samples: pd.DataFrame
    slope: Gradient
    slope_source: str
    top_m: float
    pivot_m: float
    deepest_m: float


def profile_of(context: Context, name: str, soil: Soil, lab: pd.DataFrame) -> Profile:
    rows = lab[lab.cu_kpa.notna()].assign(value=lambda rows: rows.cu_kpa, outlier=False, used=True)
    placed = rows[rows.depth_m.notna()]
    pivot_m = float(placed.depth_m.mean()) if len(placed) else math.nan
    first = robust_gradient(placed.depth_m.to_numpy(), placed.value.to_numpy())
    if len(rows):
        rows = screened(context, name, "su_kpa", rows, first * (rows.depth_m - pivot_m).fillna(0))
    placed = rows[rows.used & rows.depth_m.notna()]
    top_m = context.rows("soil_tops", soil=name).top_m.min()
    top_m = float(np.nan_to_num(placed.depth_m.min()) if pd.isna(top_m) else top_m)
    pivot_m = float(placed.depth_m.mean()) if len(placed) else top_m

    evidence = Evidence(name, "su_kpa", soil.su_kpa, rows.value[rows.used].to_numpy())
    slope, source = _slope(context, soil, evidence, placed)
    results = evidence.results - slope.mean * (rows.depth_m[rows.used] - pivot_m).fillna(0).to_numpy()
    if source == "posterior":
        # The line has used up one more degree of freedom than a mean does.
        results = results.mean() + (results - results.mean()) * math.sqrt(
            (len(results) - 1) / (len(results) - 2)
        )
    given = _lowered(soil.su_kpa, slope, pivot_m - top_m)
    moved = replace(evidence, given=given, results=np.maximum(0.0, results))
    return Profile(moved, rows, slope, source, top_m, pivot_m, placed.depth_m.max())


def _slope(context: Context, soil: Soil, su: Evidence, placed: pd.DataFrame) -> tuple[Gradient, str]:
    given = uncertain(soil.su_gradient_kpa_m or 0.0)
    prior = Evidence(su.soil, "su_gradient_kpa_m", soil.su_gradient_kpa_m, np.empty(0)).prior
    if su.from_lab and (soil.su_gradient_kpa_m is None or prior):
        if found := gradient(placed.depth_m.to_numpy(), placed.value.to_numpy(), SPREADS["su_kpa"], prior):
            return found, "posterior"
        if not prior:
            context.note(
                "assumed",
                su.soil,
                "The results of cu are too few, or too near in depth, to show a trend, so su is taken as "
                "constant.",
            )
    return Gradient(given.mean, given.sd), "project"


def _lowered(
    given: float | Scatter | Bounds | None, slope: Gradient, down_m: float
) -> float | Scatter | Bounds | None:
    """A value at the layer's top, as one that much deeper."""
    rise = slope.mean * down_m
    if isinstance(given, Scatter):
        sd = math.hypot(given.sd, slope.sd * down_m) if given.sd else 0.0
        return given.model_copy(update={"mean": given.mean + rise, "sd": sd})
    if isinstance(given, Bounds):
        return Bounds(low=given.low + rise, high=given.high + rise)
    return None if given is None else given + rise


def value_rows(context: Context, soil: Soil, profile: Profile, at_pivot: Row) -> tuple[list[Row], list[Row]]:
    """For `soil_values`, su at the top and its gradient; and for `su_trends`, the line if it is the lab's."""
    name, slope, up_m = profile.evidence.soil, profile.slope, profile.pivot_m - profile.top_m
    rise = {
        "source": profile.slope_source,
        "distribution": "normal" if slope.sd else "fixed",
        "mean": slope.mean,
    }
    rise |= {"parameter": "su_gradient_kpa_m", "sd_of_mean": slope.sd, "sd_of_scatter": 0.0}
    if not profile.evidence.from_lab:
        at_top = given_value(context, replace(profile.evidence, given=soil.su_kpa), {}) or {}
        return [at_top | {"parameter": "su_kpa"}, rise], []
    at_top = at_pivot | {
        "parameter": "su_kpa",
        "mean": max(0.0, at_pivot["mean"] - slope.mean * up_m),
        "sd_of_mean": math.hypot(at_pivot["sd_of_mean"], slope.sd * up_m),
    }
    is_fitted = profile.slope_source == "posterior"
    if is_fitted:
        context.note(
            "assumed",
            name,
            "su follows the lab's trend of {gradient:.2g} kPa a metre down to its deepest result, at "
            "{depth_m:g} m, and is constant below.",
            gradient=slope.mean,
            depth_m=profile.deepest_m,
        )
    line = {
        "soil": name,
        "top_m": profile.top_m,
        "pivot_m": profile.pivot_m,
        "held_below_m": profile.deepest_m if is_fitted else None,
        "su_kpa": at_pivot["mean"],
        "su_sd_kpa": at_pivot["sd_of_mean"],
    }
    return [at_top, rise], [line]
