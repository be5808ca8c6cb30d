"""Zhang and Zou's back-analysis (eq. 18): each spring modulus within bounds, over all measured stages."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, lsq_linear

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.wall.model import Parameter, Simulator, design_values

SPRING_MODULI = ("m_kn_m4", "subgrade_kn_m3")
# Where the project gives no bounds, a modulus may lie this many times above or below its design value.
DEFAULT_RANGE = 30.0
# Far too weak to bias a soil that the surveys inform; it holds the others at their design values.
PULL_TO_DESIGN_MM = 1e-3


def fit_moduli(model: Simulator, surveys: Sequence[Survey]) -> Floats | None:
    """The parameter values, with the spring moduli fitted to the inclinometer surveys by least squares.

    It is None if the wall has no equilibrium at design values, or if the fit does not converge.
    """
    casings = [survey for survey in surveys if survey.kind == "deflection"]
    fitted = [i for i, each in enumerate(model.parameters) if each.name in SPRING_MODULI and each.free]
    design, states = design_values(model), states_of(casings)
    if not casings or not model.run(design[None], states).stands.all():
        return None
    if not fitted:
        return design

    def with_moduli(log_ratios: Floats) -> Floats:
        values = np.tile(design, (len(log_ratios), 1))
        values[:, fitted] *= np.exp(log_ratios)
        return values

    def residuals(log_ratios: Floats) -> Floats:
        response = model.run(with_moduli(log_ratios), states)
        misfits = [as_read(casing, response, states) - casing.values for casing in casings]
        return np.hstack([*misfits, PULL_TO_DESIGN_MM * log_ratios])

    def slopes(log_ratios: Floats) -> Floats:
        batch = residuals(np.vstack([log_ratios, log_ratios + 1e-4 * np.eye(len(fitted))]))
        return np.nan_to_num((batch[1:] - batch[0]).T / 1e-4)

    bounds = np.log([_ratio_bounds(model.parameters[index]) for index in fitted]).T
    fit = least_squares(lambda x: residuals(x[None])[0], np.zeros(len(fitted)), slopes, bounds, ftol=1e-7)
    return with_moduli(fit.x[None])[0] if fit.success else None


def misfit_rms_mm(model: Simulator, values: Floats, surveys: Sequence[Survey]) -> float:
    """The root mean square of computed less measured deflections. It is NaN with no equilibrium."""
    casings = [survey for survey in surveys if survey.kind == "deflection"]
    states = states_of(casings)
    response = model.run(values[None], states)
    return rms(np.hstack([as_read(casing, response, states) - casing.values for casing in casings]))


def rms(errors: Floats) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(errors**2)))


def gauss_newton_step(
    point: Floats, residuals: Floats, slopes: Floats, pull: float, bounds: ArrayLike = (-np.inf, np.inf)
) -> Floats:
    """The step s, within bounds, that minimises |r + J s|^2 + pull^2 |x + s|^2.

    Here x is the present point, r its residuals and J their slopes. The second term pulls x toward zero.
    """
    matrix = np.vstack([slopes, pull * np.eye(len(point))])
    return lsq_linear(matrix, -np.r_[residuals, pull * point], bounds, method="bvls", tol=1e-14).x


def _ratio_bounds(parameter: Parameter) -> tuple[float, float]:
    if parameter.prior.distribution == "uniform":
        low, high = parameter.prior.interval
        return low / parameter.design, high / parameter.design
    return 1 / DEFAULT_RANGE, DEFAULT_RANGE
