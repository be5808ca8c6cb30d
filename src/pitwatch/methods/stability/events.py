"""The five events of one stage: their factors, intervals and failure probabilities."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.reliability.assessment import Assessment, assess
from pitwatch.methods.reliability.form import DesignPoint
from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.reliability.sampling import importance_sampling, latin_hypercube
from pitwatch.methods.stability.checks import Check, Heave, KickOut, seepage, uplift
from pitwatch.methods.stability.ground import joint_of, mean_values, soil_values
from pitwatch.methods.stability.intervals import extreme_values
from pitwatch.methods.stability.slip import OverallSlip
from pitwatch.methods.stability.uncertainty import UncertainCheck, log_sd
from pitwatch.methods.wall.geometry import Wall

CHECKS: dict[str, Callable[[Wall, int], Check | None]] = {
    "overall": OverallSlip,
    "kick_out": KickOut,
    "heave": Heave,
    "uplift": uplift,
    "seepage": seepage,
}
# Bounds on the probability of any event that are this close need no sampling.
TIGHT_BOUNDS = 1e-3
UNION_SAMPLES = 2**15
COMMON_PF = 0.05


@dataclass(frozen=True)
class Outcome:
    """One check's results. The factor and the margins follow the code's method, and count the soil alone."""

    check: Check
    """It includes the site's and the method's uncertainty, if the wall has any."""
    factor: float
    margin: float
    margin_low: float
    margin_high: float
    assessment: Assessment
    driver: int | None
    """Column of the value that matters most."""

    @property
    def plain(self) -> Check:
        """The check without the multiplier for the site's and the method's uncertainty."""
        return _plain(self.check)


def _plain(check: Check) -> Check:
    return check.check if isinstance(check, UncertainCheck) else check


def prepared_check(wall: Wall, stage: int, event: str, joint: Joint, generators: Generators) -> Check | None:
    """The check, ready for any of the joint's values; None if the event cannot occur."""
    check, means = CHECKS[event](wall, stage), mean_values(wall)[None]
    if isinstance(check, OverallSlip):
        soils = joint_of(replace(wall, uncertainty=None)) if wall.uncertainty else joint
        if soils.dimension:
            check.explore(soils, generators(wall.stages[stage].name, "circles"))
    if check is None or wall.uncertainty is None:
        return check

    def factor_of(changed: Wall) -> float:
        if isinstance(check, OverallSlip):
            return check.bishop_factor_of(changed, stage)
        other = CHECKS[event](changed, stage)
        return float(other.factor(means)[0]) if other else math.inf

    # Swedish slices are far too low for deep circles under water, so the probability is centred on Bishop's.
    is_slip = isinstance(check, OverallSlip) and check.at_means.factor > 0
    bias = factor_of(wall) / check.factor(means)[0] if is_slip else 1.0
    return UncertainCheck(check, bias, log_sd(wall, stage, event, wall.uncertainty, factor_of))


def examine(wall: Wall, stage: int, event: str, joint: Joint, generators: Generators) -> Outcome | None:
    """One check's factor, range of margin and probability of failure. None if that failure cannot occur."""
    uncertain = prepared_check(wall, stage, event, joint, generators)
    if uncertain is None:
        return None
    check, means = _plain(uncertain), mean_values(wall)
    assessment = assess(uncertain.margin, joint, generators(wall.stages[stage].name, event))
    low, high = np.array([value.interval for value in soil_values(wall)]).T
    extremes = extreme_values(check.margin, low, high)
    while isinstance(check, OverallSlip) and (check.keep(extremes[0]) | check.keep(extremes[1])):
        extremes = extreme_values(check.margin, low, high)
    margin, least, greatest = check.margin(np.vstack([means, extremes])).tolist()
    factor = float(check.factor(means[None])[0])
    driver = _driver(uncertain, joint, assessment)
    return Outcome(uncertain, factor, margin, min(least, margin), max(greatest, margin), assessment, driver)


def any_failure(
    outcomes: Sequence[Outcome], joint: Joint, rng: np.random.Generator
) -> tuple[float, float, float] | None:
    """The probability of at least one event, then its two bounds. None if an event's is unknown."""
    each_pf = [outcome.assessment.pf for outcome in outcomes if outcome.assessment.pf is not None]
    if len(each_pf) < len(outcomes):
        return None
    low, high = max(each_pf), min(1.0, sum(each_pf))
    if high - low <= TIGHT_BOUNDS * min(low, 1 - low):
        return high, low, high
    likeliest = outcomes[each_pf.index(low)]
    others = [each for each in outcomes if each is not likeliest and each.assessment.pf]
    return min(high, low + _added_pf(likeliest, others, joint, rng)), low, high


def _added_pf(likeliest: Outcome, others: Sequence[Outcome], joint: Joint, rng: np.random.Generator) -> float:
    """The probability that another event happens while the likeliest does not."""

    def only_others(values: Floats) -> Floats:
        other_fails = np.min([other.check.margin(values) for other in others], axis=0) < 0
        return np.where(other_fails & (likeliest.check.margin(values) >= 0), -1.0, 1.0)

    def about(points: Sequence[DesignPoint]) -> float:
        # The sampled outcome is the rare one whichever side of their own surfaces the points lie on.
        centres = [replace(point, beta=abs(point.beta)) for point in points]
        return importance_sampling(only_others, joint, centres, rng, UNION_SAMPLES).pf

    if (likeliest.assessment.pf or 0.0) > 1 - COMMON_PF and likeliest.assessment.points:
        return about(likeliest.assessment.points)
    if sum(other.assessment.pf or 0.0 for other in others) > COMMON_PF:
        return latin_hypercube(only_others, joint, rng, UNION_SAMPLES).pf
    points = [point for other in others for point in other.assessment.points]
    unplaced = sum(other.assessment.pf or 0.0 for other in others if not other.assessment.points)
    return unplaced + (about(points) if points else 0.0)


def _driver(check: Check, joint: Joint, assessment: Assessment) -> int | None:
    if assessment.points:
        return int(np.abs(assessment.points[0].sensitivities).argmax())
    if assessment.status in ("fixed", "failed"):
        return None
    # With no design point: the value whose swing of one sd each way moves the margin most.
    above, below = (check.margin(joint.from_correlated(side * np.eye(joint.dimension))) for side in (1, -1))
    return int(joint.random[np.abs(above - below).argmax()])
