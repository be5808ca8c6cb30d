"""Published reliability problems, and OpenTURNS' and otrobopt's answers to them.

The RP problems are those of the Reliability Problem Repository as the otbenchmark package states them. The
stressed beam and the oscillator are OpenTURNS use cases; the other three are as the R packages gek and
mistral state them.
"""

import math

import numpy as np
import openturns as ot
import otrobopt

from pitwatch.methods.reliability.variables import Variable
from pitwatch.reliability import Joint, Lognormal, Normal, Truncated, Uniform

ot.Log.Show(ot.Log.NONE)
STANDARD = Normal(0, 1)


def _rp38(x):
    x1, x2, x3, x4, x5, x6, x7 = x.T
    above = x4**2 - 4 * x5 * x6 * x7**2 + x4 * (x6 + 4 * x5 + 2 * x6 * x7)
    return 15.59e4 - x1 * x2**3 / (2 * x3**3) * above / (x4 * x5 * (x4 + x6 + 2 * x6 * x7))


def _oscillator(x):
    mass_p, mass_s, spring_p, spring_s, damping_p, damping_s, capacity, noise = x.T
    omega_p, omega_s = np.sqrt(spring_p / mass_p), np.sqrt(spring_s / mass_s)
    omega, damping = (omega_p + omega_s) / 2, (damping_p + damping_s) / 2
    tuning = damping_p * damping_s * (4 * damping**2 + ((omega_p - omega_s) / omega) ** 2)
    above = np.pi * noise * (damping_p * omega_p**3 + damping_s * omega_s**3) * omega_p
    below = 16 * omega_s**3 * (tuning + mass_s / mass_p * damping**2) * omega**4
    return capacity - 3 * spring_s * np.sqrt(above / below)


def short_column(x, depth=15.0, width=5.0):
    strength, moment, force = x.T
    return 1 - 4 * moment / (width * depth**2 * strength) - (force / (width * depth * strength)) ** 2


def _lognormals(*means_and_covs):
    return [Lognormal(mean, mean * cov) for mean, cov in means_and_covs]


def _column(*variables):
    return list(variables), [[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]]


COLUMN = _column(Lognormal(5, 0.5), Normal(2000, 400), Normal(500, 100))
BEAM = [Lognormal(3e6, 3e5), Normal(750, 50)], None
FRAME = _lognormals(*[(120, 0.1)] * 4, (50, 0.2), (40, 0.2)), None

# Name: limit state, variables, correlation.
PUBLISHED = {
    "RP8": (lambda x: x @ [1, 2, 2, 1, -5, -5], *FRAME),
    "RP22": (lambda x: 2.5 - x.sum(1) / math.sqrt(2) + 0.1 * (x[:, 0] - x[:, 1]) ** 2, [STANDARD] * 2, None),
    "RP24": (
        lambda x: 2.5 - 0.2357 * (x[:, 0] - x[:, 1]) + 0.00463 * (x.sum(1) - 20) ** 4,
        [Normal(10, 3)] * 2,
        None,
    ),
    "RP31": (lambda x: 2 - x[:, 1] + 256 * x[:, 0] ** 4, [STANDARD] * 2, None),
    "RP35": (
        lambda x: np.minimum(
            2 - x[:, 1] + np.exp(-0.1 * x[:, 0] ** 2) + (0.2 * x[:, 0]) ** 4, 4.5 - x.prod(1)
        ),
        [STANDARD] * 2,
        None,
    ),
    "RP38": (_rp38, [Normal(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)], None),
    "RP53": (
        lambda x: np.sin(2.5 * x[:, 0]) + 2 - (x[:, 0] ** 2 + 4) * (x[:, 1] - 1) / 20,
        [Normal(1.5, 1), Normal(2.5, 1)],
        None,
    ),
    "RP63": (lambda x: 0.1 * (x[:, 1:] ** 2).sum(1) - x[:, 0] - 4.5, [STANDARD] * 100, None),
    "RP107": (lambda x: 5 * math.sqrt(10) - x.sum(1), [STANDARD] * 10, None),
    "Stressed beam": (lambda x: x[:, 0] - x[:, 1] / (math.pi * 1e-4), *BEAM),
    "Oscillator": (
        _oscillator,
        _lognormals(
            (1.5, 0.1), (0.01, 0.1), (1, 0.2), (0.01, 0.2), (0.05, 0.4), (0.02, 0.5), (27.5, 0.1), (100, 0.1)
        ),
        None,
    ),
    "Short column (correlated, fails at its means)": (short_column, *COLUMN),
    "Rackwitz's sum": (lambda x: 10 + 0.2 * math.sqrt(10) - x.sum(1), [Lognormal(1, 0.2)] * 10, None),
    "Der Kiureghian's parabola": (lambda x: 5 - x[:, 1] - 0.5 * (x[:, 0] - 0.1) ** 2, [STANDARD] * 2, None),
}
VARIANTS = {
    "RP8, correlated": (PUBLISHED["RP8"][0], FRAME[0], 0.3 + 0.7 * np.eye(6)),
    "Deeper column, lognormal loads": (
        lambda x: short_column(x, 25, 9),
        *_column(Lognormal(5, 0.5), Lognormal(2000, 400), Lognormal(500, 100)),
    ),
    "Deeper column, truncated and uniform": (
        lambda x: short_column(x, 22, 8),
        *_column(Truncated(Normal(5, 0.5), 3, 6), Uniform(1300, 2700), Normal(500, 100)),
    ),
}
# Name: limit state of a design value, variables, correlation, start.
INVERSE = {
    "Short column's depth": (short_column, *COLUMN, 25.0),
    "Stressed beam's area": (lambda x, area: x[:, 0] - x[:, 1] / (area * 1e-4), *BEAM, 3.0),
    "RP8's strength": (lambda x, gain: gain * x[:, :4] @ [1, 2, 2, 1] - 5 * x[:, 4:].sum(1), *FRAME, 1.0),
}


def _marginal(variable):
    match variable:
        case Normal(mean, sd):
            return ot.Normal(float(mean), float(sd))
        case Lognormal(mean, sd):
            return ot.LogNormalMuSigma(mean, sd, 0).getDistribution()
        case Uniform(low, high):
            return ot.Uniform(low, high)
    return ot.TruncatedDistribution(_marginal(variable.variable), float(variable.low), float(variable.high))


def _distribution(joint):
    """OpenTURNS takes the correlation of the normals; a test checks our conversion to it."""
    normal = joint.factor @ joint.factor.T
    marginals = [_marginal(each) for each in joint.variables if isinstance(each, Variable)]
    if np.array_equal(normal, np.eye(joint.dimension)):
        return ot.JointDistribution(marginals)
    np.fill_diagonal(normal, 1)
    return ot.JointDistribution(marginals, ot.NormalCopula(ot.CorrelationMatrix(normal.tolist())))


class OpenTurnsForm:
    """FORM on the same batched limit state, with forward differences. Set up once, so `run` can be timed."""

    def __init__(self, limit_state, joint: Joint, solver, tolerance):
        self.calls = 0
        self._distribution, self._solver, self._tolerance = _distribution(joint), solver, tolerance

        def margins(sample):
            values = np.tile(joint.means, (len(sample), 1))
            values[:, joint.random] = np.asarray(sample)
            self.calls += len(values)
            return limit_state(values)[:, None] / self._scale

        self._scale = abs(limit_state(joint.means[None])[0])
        model = ot.PythonFunction(joint.dimension, 1, func_sample=margins)
        steps = 1e-6 * self._distribution.getStandardDeviation()
        model.setGradient(ot.NonCenteredFiniteDifferenceGradient(steps, model.getEvaluation()))
        output = ot.CompositeRandomVector(model, ot.RandomVector(self._distribution))
        self._event = ot.ThresholdEvent(output, ot.Less(), 0.0)

    def run(self):
        """The signed index; NaN if the solver gives up."""
        self.calls = 0
        solver = self._solver()
        solver.setMaximumIterationNumber(500)
        solver.setMaximumCallsNumber(50_000)
        for kind in ("Absolute", "Relative", "Residual", "Constraint"):
            getattr(solver, f"setMaximum{kind}Error")(self._tolerance)
        solver.setStartingPoint(self._distribution.getMean())
        try:
            algorithm = ot.FORM(solver, self._event)
            algorithm.run()
        except (RuntimeError, TypeError):
            return math.nan
        return algorithm.getResult().getGeneralisedReliabilityIndex()


SOLVERS = {"AbdoRackwitz": ot.AbdoRackwitz, "SQP": ot.SQP, "Cobyla": ot.Cobyla}


def openturns_beta(limit_state, joint):
    """The nearest point that any of OpenTURNS' solvers finds."""
    names = ["AbdoRackwitz", "Cobyla"] if joint.dimension <= 10 else ["AbdoRackwitz"]
    betas = [OpenTurnsForm(limit_state, joint, SOLVERS[name], 1e-6).run() for name in names]
    return min((beta for beta in betas if not math.isnan(beta)), key=abs)


def otrobopt_design(limit_state, joint, target_beta, start):
    """otrobopt 0.18 misses its target with correlated inputs, and can stop early.

    So it is given the problem in standard normals, through OpenTURNS' own transformation, and is run twice.
    """
    size, to_values = joint.dimension, _distribution(joint).getInverseIsoProbabilisticTransformation()
    whole = ot.PythonFunction(size + 1, 1, lambda u: limit_state(np.array([to_values(u[:size])]), u[size]))
    whole.setInputDescription([*(f"u{index}" for index in range(size)), "design"])
    design = start
    for _ in range(2):
        margin = ot.ParametricFunction(whole, [size], [design])
        event = ot.ThresholdEvent(
            ot.CompositeRandomVector(margin, ot.RandomVector(ot.Normal(size))), ot.Less(), 0
        )
        algorithm = otrobopt.InverseFORM(event, "design", [0.0] * size)
        algorithm.setTargetBeta(target_beta)
        algorithm.setMaximumIteration(200)
        algorithm.setBetaConvergence(1e-5)
        algorithm.setVariableConvergence(1e-5)
        algorithm.run()
        design = algorithm.getResult().getParameter()[0]
    return design
