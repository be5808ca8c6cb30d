"""Zhang and Zou's back-analysis (eq. 18): each spring modulus within bounds, over all measured stages."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.wall.model import Parameter, WallModel, design_values

SPRING_MODULI = ("m_kn_m4", "subgrade_kn_m3")
# Where the project gives no bounds, a modulus may lie this many times above or below its design value.
DEFAULT_RANGE = 30.0
# Far too weak to bias a soil that the tubes see; it holds the others at their design values.
PULL_TO_DESIGN_MM = 1e-3


def fit_moduli(model: WallModel, surveys: Sequence[Survey]) -> Floats | None:
    """The values with the moduli fitted to the tubes; None if it cannot stand or the fit does not settle."""
    tubes = [survey for survey in surveys if survey.kind == "deflection"]
    fitted = [
        i
        for i, parameter in enumerate(model.parameters)
        if parameter.name in SPRING_MODULI and parameter.free
    ]
    design, states = design_values(model), states_of(tubes)
    if not tubes or not model.run(design[None], states).stands.all():
        return None
    if not fitted:
        return design

    def with_moduli(log_ratios: Floats) -> Floats:
        values = np.tile(design, (len(log_ratios), 1))
        values[:, fitted] *= np.exp(log_ratios)
        return values

    def residuals(log_ratios: Floats) -> Floats:
        response = model.run(with_moduli(log_ratios), states)
        misfits = [as_read(tube, response, states) - tube.values for tube in tubes]
        return np.hstack([*misfits, PULL_TO_DESIGN_MM * log_ratios])

    def slopes(log_ratios: Floats) -> Floats:
        batch = residuals(np.vstack([log_ratios, log_ratios + 1e-4 * np.eye(len(fitted))]))
        return np.nan_to_num((batch[1:] - batch[0]).T / 1e-4)

    bounds = np.log([_ratio_bounds(model.parameters[index]) for index in fitted]).T
    fit = least_squares(lambda x: residuals(x[None])[0], np.zeros(len(fitted)), slopes, bounds, ftol=1e-7)
    return with_moduli(fit.x[None])[0] if fit.success else None


def misfit_rms_mm(model: WallModel, values: Floats, surveys: Sequence[Survey]) -> float:
    """Over the tubes' readings; NaN if the wall cannot stand."""
    tubes = [survey for survey in surveys if survey.kind == "deflection"]
    states = states_of(tubes)
    response = model.run(values[None], states)
    return float(np.sqrt(np.mean(np.hstack([as_read(t, response, states) - t.values for t in tubes]) ** 2)))


def _ratio_bounds(parameter: Parameter) -> tuple[float, float]:
    if parameter.prior.distribution == "uniform":
        low, high = parameter.prior.interval
        return low / parameter.design, high / parameter.design
    return 1 / DEFAULT_RANGE, DEFAULT_RANGE
