"""What a soil's lab results can bear: which estimates, and which distribution."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.bootstrap import bayes_bootstrap
from pitwatch.methods.soil.estimates import Estimate, Spread, classical, posterior
from pitwatch.methods.soil.expanded import expanded
from pitwatch.methods.soil.screening import Shape

SPREADS = {
    "unit_weight_kn_m3": Spread(typical_cov=0.05, least_sd=0.05),
    "c_kpa": Spread(typical_cov=0.35, least_sd=0.3),
    "su_kpa": Spread(typical_cov=0.3, least_sd=0.5),
    "phi_deg": Spread(typical_cov=0.15, least_sd=0.15),
}
FEWEST_RESULTS = 3
NORMAL_UP_TO_COV = 0.3
"""With more scatter than this, a normal distribution gives negative values too often."""


def estimates_by_method(
    parameter: str, results: Floats, prior: tuple[float, float] | None, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Each method's estimate of the mean.

    All need three results, but the posterior with a prior needs one.
    """
    found = {}
    if len(results) >= (1 if prior else FEWEST_RESULTS):
        found["posterior"] = posterior(results, SPREADS[parameter], prior)
    if len(results) >= FEWEST_RESULTS:
        found["bayes_bootstrap"] = bayes_bootstrap(results, rng)
        found["expanded"] = expanded(results, rng)
        found["classical"] = classical(results)
    return found


def distribution(estimate: Estimate, shape: Shape | None, given: str | None) -> str:
    """The shape that is assumed for a value, unless the project gives one.

    It is lognormal, unless the results reject that, accept a normal shape, and have a cov of at most 30%.
    """
    if estimate.sd == 0:
        return "fixed"
    if estimate.mean <= 0:
        return "normal"
    only_normal_fits = shape and shape.best_fit == "normal" and (shape.lognormal_p or 0) < 0.05
    return given or (
        "normal" if only_normal_fits and estimate.sd <= NORMAL_UP_TO_COV * estimate.mean else "lognormal"
    )
