"""One parameter of one soil: its lab statistics, and the value that the analyses use."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.estimates import FULL_FREEDOM, Estimate, conflicts
from pitwatch.methods.soil.evidence import FEWEST_RESULTS, SPREADS, distribution
from pitwatch.methods.soil.screening import Shape
from pitwatch.methods.soil.values import Uncertain
from pitwatch.wording.notes import Note, assumed, set_aside, untrusted
from pitwatch.wording.text import Text


@dataclass(frozen=True)
class SoilValue:
    """The value that the analyses use. `source` is `project`, or the method that estimated it."""

    source: str
    distribution: str
    mean: float
    sd_of_mean: float
    sd_of_scatter: float = 0.0

    @classmethod
    def as_given(cls, value: Uncertain) -> "SoilValue":
        """The project's own value. No layer averages out any of its standard deviation."""
        return cls("project", value.distribution, value.mean, value.sd)


def prior_of(given: Uncertain | None) -> tuple[float, float] | None:
    """The mean and sd of a given value that lab results may update. A number or a range is never updated."""
    return (given.mean, given.sd) if given and given.distribution in ("normal", "lognormal") else None


def rests_on_lab(given: Uncertain | None, count: int) -> bool:
    """Whether so many results decide the value. One is enough with a prior, and three with nothing given."""
    return count > 0 if prior_of(given) else given is None and count >= FEWEST_RESULTS


@dataclass(frozen=True)
class Parameter:
    """What is given and what was measured of one parameter, with the estimate of each statistical method."""

    key: str
    given: Uncertain | None
    results: Floats
    estimates: dict[str, Estimate]
    shape: Shape | None
    method: str
    """The method whose estimate is used."""

    @property
    def from_lab(self) -> bool:
        """Whether the value that is used rests on the lab results."""
        return rests_on_lab(self.given, len(self.results))

    @property
    def value(self) -> SoilValue | None:
        """The value that the analyses use. None if nothing is given and the results are too few."""
        if not self.from_lab:
            return SoilValue.as_given(self.given) if self.given else None
        estimate = self.estimates[self.method]
        sd_of_mean = estimate.sd_of_mean
        if prior := self._conflicting_prior():
            # One of the two is wrong, and a compromise must not look surer than that.
            sd_of_mean = math.hypot(sd_of_mean, estimate.mean - min(self.results.mean(), prior[0]))
        form = distribution(estimate, self.shape, self.given.distribution if self.given else None)
        return SoilValue(self.method, form, estimate.mean, sd_of_mean, estimate.sd)

    def notes(self) -> Iterator[Note]:
        """Warns where the given value and the lab disagree, and says what the estimate assumed."""
        if self.from_lab:
            yield from self._notes_on_estimate(self.estimates[self.method])
        elif self.given and (lab := self.estimates.get("posterior")):
            low, high = self.given.interval
            # A cautious strength is a designer's choice, but a strength above the lab's is not.
            if low > lab.high or (self.key == "unit_weight_kn_m3" and high < lab.low):
                yield untrusted(
                    "{parameter} is used as given ({mean:.3g}), but the lab results put its mean between "
                    "{low:.3g} and {high:.3g}.",
                    parameter=self.key,
                    mean=self.given.mean,
                    low=lab.low,
                    high=lab.high,
                ).until(Text("Correct the value, or leave it out to take the lab's."))

    def _conflicting_prior(self) -> tuple[float, float] | None:
        prior = prior_of(self.given) if self.method == "posterior" else None
        return prior if prior and conflicts(self.results, SPREADS[self.key], prior) else None

    def _notes_on_estimate(self, estimate: Estimate) -> Iterator[Note]:
        if self.method == "expanded":
            yield untrusted(
                "Soil values come from the overconfident expanded method, so later results look too sure."
            ).until(Text("Decide on a run with the `posterior` method."))
        if self.given and self.method != "posterior":
            yield set_aside(
                "The {method} method takes no prior, so a mean and sd given beside lab results is unused.",
                method=self.method,
            ).on("")
        if prior := self._conflicting_prior():
            yield untrusted(
                "The given {parameter} ({prior:.3g} ± {sd:.2g}) conflicts with the lab's mean of "
                "{results:.3g}. {mean:.3g} is used with a wider uncertainty; check both.",
                parameter=self.key,
                prior=prior[0],
                sd=prior[1],
                results=self.results.mean(),
                mean=estimate.mean,
            )
        shows_no_scatter = len(self.results) <= FULL_FREEDOM or np.ptp(self.results) == 0
        if self.method == "posterior" and estimate.sd and shows_no_scatter:
            yield assumed(
                "Some results are too few or too alike to show their scatter, so a typical one was assumed."
            )
