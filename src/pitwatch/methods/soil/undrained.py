"""Undrained strength su, and its rise with depth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.evidence import FEWEST_RESULTS, SPREADS
from pitwatch.methods.soil.lab import Lab, Screened, screened
from pitwatch.methods.soil.parameters import SoilValue, prior_of, rests_on_lab
from pitwatch.methods.soil.trend import gradient, robust_gradient
from pitwatch.methods.soil.values import Rise, Uncertain
from pitwatch.wording.notes import Note, assumed

# su is a multiple of its value at the top, which must therefore be above zero.
LEAST_SU_KPA = 0.1
# A lab trend is not followed upward below this share of its mean.
LEAST_SU_SHARE = 0.1


def uses_su(given: set[str], counts: Mapping[str, int]) -> bool:
    """Whether a soil is undrained by default, from the keys that it gives and its count of each lab result.

    It is if it gives su or its gradient, or if it has enough results of su and no drained strength.
    """
    is_drained = given & {"c_kpa", "phi_deg"} or counts["c_kpa"] >= FEWEST_RESULTS
    return bool(given & {"su_kpa", "su_gradient_kpa_m"}) or (
        not is_drained and counts["su_kpa"] >= FEWEST_RESULTS
    )


@dataclass(frozen=True)
class SuTrend:
    """The lab's line of su against depth, fixed by its value at the results' mean depth, `pivot_m`."""

    top_m: float
    pivot_m: float
    held_below_m: float | None
    su_kpa: float
    su_sd_kpa: float


@dataclass(frozen=True)
class Profile:
    """The results of su, moved along their trend to their mean depth, to part the mean from the slope."""

    screened: Screened
    results: Floats
    given: Uncertain | None
    """The given value, moved to that depth too."""
    slope: SoilValue
    top_m: float
    pivot_m: float
    held_below_m: float | None
    """The depth of the deepest result, if the slope was fitted."""
    notes: list[Note]

    def from_lab(self, at_pivot: SoilValue) -> tuple[SoilValue, SuTrend, list[Note]]:
        """Turns the estimate at the mean depth into su at the soil's top, and the line through it."""
        slope, up_m = self.slope, self.pivot_m - self.top_m
        sd_kpa = math.hypot(at_pivot.sd_of_mean, slope.sd_of_mean * up_m)
        at_top = replace(at_pivot, mean=max(0.0, at_pivot.mean - slope.mean * up_m), sd_of_mean=sd_kpa)
        line = SuTrend(self.top_m, self.pivot_m, self.held_below_m, at_pivot.mean, at_pivot.sd_of_mean)
        note = assumed(
            "su follows the lab's trend of {gradient:.2g} kPa a metre down to its deepest result, at "
            "{depth_m:g} m, and is constant below.",
            gradient=slope.mean,
            depth_m=self.held_below_m,
        )
        return at_top, line, [] if self.held_below_m is None else [note]


def profile_of(lab: Lab, given: Mapping[str, Uncertain], top_m: float | None, policy: str) -> Profile:
    """Screens the results of su against a robust line, and fits their slope unless the project fixes it.

    With no `top_m`, the soil is taken to begin at its shallowest result.
    """
    depths_m, values, su = lab.depths_m, lab.values["su_kpa"], given.get("su_kpa")
    placed = np.isfinite(values + depths_m)
    below_m = np.nan_to_num(depths_m - (depths_m[placed].mean() if placed.any() else 0.0))
    found = screened(
        "su_kpa", values, policy, trend=robust_gradient(depths_m[placed], values[placed]) * below_m
    )
    placed, notes = placed & found.used, list(found.notes())
    top_m = float(min(depths_m[placed], default=0.0)) if top_m is None else top_m
    pivot_m = float(depths_m[placed].mean()) if placed.any() else top_m

    rise, fitted = given.get("su_gradient_kpa_m"), None
    if rests_on_lab(su, int(found.used.sum())) and (rise is None or prior_of(rise)):
        fitted = gradient(depths_m[placed], values[placed], SPREADS["su_kpa"], prior_of(rise))
        if not (fitted or rise):
            note = assumed(
                "The results of cu are too few, or too near in depth, to show a trend, so su is taken as "
                "constant."
            )
            notes.append(note)
    line = fitted or rise or Uncertain(0.0)
    slope = SoilValue(
        "posterior" if fitted else "project", "normal" if line.sd else "fixed", line.mean, line.sd
    )
    results = (values - line.mean * np.nan_to_num(depths_m - pivot_m))[found.used]
    if fitted:
        # The line has used up one more degree of freedom than a mean does.
        widening = math.sqrt((len(results) - 1) / (len(results) - 2))
        results = results.mean() + (results - results.mean()) * widening
    if su:
        down_m = pivot_m - top_m
        sd_kpa = math.hypot(su.sd, line.sd * down_m) if prior_of(su) else su.sd
        su = replace(su, mean=su.mean + line.mean * down_m, sd=sd_kpa)
    held_below_m = float(depths_m[placed].max()) if fitted else None
    return Profile(found, np.maximum(0.0, results), su, slope, top_m, pivot_m, held_below_m, notes)


def given_profile(top: Uncertain, slope: Uncertain, thickness_m: float) -> tuple[Uncertain, Rise]:
    """su at the top of a layer and its rise, from given values.

    One random variable scales the whole profile. Its cov is the greater of those at the top and the middle.
    """
    top_kpa, middle_m = max(LEAST_SU_KPA, top.mean), thickness_m / 2
    in_middle = (top.sd + slope.sd * middle_m) / max(LEAST_SU_KPA, top_kpa + slope.mean * middle_m)
    # With next to no strength at the top, the uncertainty there says nothing of the profile's scale.
    cov = in_middle if top.sd > top.mean else max(top.sd / top_kpa, in_middle)
    distribution = "lognormal" if cov and top.distribution == "fixed" else top.distribution
    return Uncertain(top_kpa, cov * top_kpa, distribution), Rise(slope.mean / top_kpa)


def lab_profile(
    line: SuTrend, slope: Uncertain, scatter_kpa: float, top_m: float, thickness_m: float
) -> tuple[Uncertain, Rise]:
    """su at the top of a layer and its rise, from the lab's line.

    One random variable scales the whole profile. Its cov combines the line's uncertainty in the middle of
    the layer with `scatter_kpa`, the scatter that is left after averaging over the layer.
    """
    to_m = math.inf if line.held_below_m is None else line.held_below_m
    least_kpa, from_m = max(LEAST_SU_KPA, LEAST_SU_SHARE * line.su_kpa), min(top_m, to_m)
    if slope.mean > 0:
        from_m = max(from_m, line.pivot_m - (line.su_kpa - least_kpa) / slope.mean)
    top_kpa, middle_kpa = (
        max(least_kpa, line.su_kpa + slope.mean * (depth_m - line.pivot_m))
        for depth_m in (from_m, min(top_m + thickness_m / 2, to_m))
    )
    by_line_kpa = math.hypot(line.su_sd_kpa, slope.sd * (top_m + thickness_m / 2 - line.pivot_m))
    cov = math.hypot(by_line_kpa / middle_kpa, scatter_kpa / max(least_kpa, line.su_kpa))
    return Uncertain(top_kpa, cov * top_kpa), Rise(slope.mean / top_kpa, from_m, to_m)
