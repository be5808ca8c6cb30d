"""One parameter of one soil: its lab statistics, and the value that goes forward."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.estimates import (
    FULL_FREEDOM,
    Estimate,
    conflicts,
    min_samples,
)
from pitwatch.methods.soil.evidence import FEWEST_RESULTS, SPREADS, distribution
from pitwatch.methods.soil.screening import Shape
from pitwatch.schemas.project.soils import Bounds, Scatter
from pitwatch.schemas.tables.soil import METHODS
from pitwatch.tasks.soils.values import uncertain
from pitwatch.tasks.stage import Context
from pitwatch.wording.text import Text


@dataclass(frozen=True)
class Evidence:
    soil: str
    parameter: str
    given: float | Scatter | Bounds | None
    results: Floats

    @property
    def prior(self) -> tuple[float, float] | None:
        given = self.given
        return (given.mean, given.sd) if isinstance(given, Scatter) and given.sd > 0 else None

    @property
    def from_lab(self) -> bool:
        """Whether the value that goes forward rests on the results."""
        if self.prior:
            return len(self.results) > 0
        return self.given is None and len(self.results) >= FEWEST_RESULTS


def statistics_rows(
    evidence: Evidence, estimates: dict[str, Estimate], tolerance: float
) -> list[dict[str, Any]]:
    rows = []
    for method in METHODS:
        row = {"method": method, "n": len(evidence.results), "mean": evidence.results.mean()}
        if estimate := estimates.get(method):
            row |= {
                "mean": estimate.mean,
                "sd": estimate.sd,
                "sd_of_mean": estimate.sd_of_mean,
                "mean_low": estimate.low,
                "mean_high": estimate.high,
                "characteristic": estimate.standard_value,
                "characteristic_ec7": max(0.0, estimate.cautious),
                "min_samples": min_samples(estimate.mean, estimate.sd, tolerance),
            }
        rows.append(row)
    return rows


def given_value(
    context: Context, evidence: Evidence, estimates: dict[str, Estimate]
) -> dict[str, Any] | None:
    """The project's own value, which the results can only warn about."""
    if evidence.given is None:
        return None
    value = uncertain(evidence.given)
    low, high = value.interval
    lab = estimates.get("posterior")
    # A cautious strength is a designer's choice; a strength above the lab's is not.
    if lab and (low > lab.high or (evidence.parameter == "unit_weight_kn_m3" and high < lab.low)):
        context.doubt(
            evidence.soil,
            Text("Correct the value, or leave it out to take the lab's."),
            "{parameter} is used as given ({mean:.3g}), but the lab results put its mean between {low:.3g} "
            "and {high:.3g}.",
            parameter=evidence.parameter,
            mean=value.mean,
            low=lab.low,
            high=lab.high,
        )
    return {
        "source": "project",
        "distribution": value.distribution,
        "mean": value.mean,
        "sd_of_mean": value.sd,
        "sd_of_scatter": 0.0,
        **(evidence.given.model_dump() if isinstance(evidence.given, Bounds) else {}),
    }


def lab_value(
    context: Context, evidence: Evidence, estimates: dict[str, Estimate], shape: Shape | None
) -> dict[str, Any]:
    chosen = context.project.soil_statistics.method
    method = chosen if chosen in estimates else "posterior"
    estimate, results, prior = estimates[method], evidence.results, evidence.prior
    soil, parameter, sd_of_mean = evidence.soil, evidence.parameter, estimate.sd_of_mean
    if method == "expanded":
        context.doubt(
            soil,
            Text("Decide on a run with the `posterior` method."),
            "Soil values come from the overconfident expanded method, so later results look too sure.",
        )
    if prior and method != "posterior":
        context.note(
            "set_aside",
            "",
            "The {method} method takes no prior, so a mean and sd given beside lab results is unused.",
            method=method,
        )
    elif prior and conflicts(results, SPREADS[parameter], prior):
        # One of the two is wrong, and a compromise must not look surer than that.
        sd_of_mean = math.hypot(sd_of_mean, estimate.mean - min(results.mean(), prior[0]))
        context.note(
            "untrusted",
            soil,
            "The given {parameter} ({prior:.3g} ± {sd:.2g}) conflicts with the lab's mean of "
            "{results:.3g}. {mean:.3g} is used with a wider uncertainty; check both.",
            parameter=parameter,
            prior=prior[0],
            sd=prior[1],
            results=results.mean(),
            mean=estimate.mean,
        )
    if method == "posterior" and estimate.sd and (len(results) <= FULL_FREEDOM or np.ptp(results) == 0):
        context.note(
            "assumed",
            soil,
            "Some results are too few or too alike to show their scatter, so a typical one was assumed.",
        )
    return {
        "source": method,
        "distribution": distribution(estimate, shape, getattr(evidence.given, "distribution", None)),
        "mean": estimate.mean,
        "sd_of_mean": sd_of_mean,
        "sd_of_scatter": estimate.sd,
    }
