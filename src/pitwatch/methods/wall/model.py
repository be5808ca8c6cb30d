"""What goes into a wall model and what comes out: parameters, states of the excavation, and responses."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.geometry import Wall

# A stated stiffness is taken as right to within a factor of about 4, nineteen times in twenty.
WIDE_LOG_SD = 0.7


class State(NamedTuple):
    """A moment of the excavation: so many days after a stage's level was reached."""

    stage: int
    days: float = 0.0


@dataclass(frozen=True)
class Parameter:
    """One input of a model, with its prior as a function of a standard normal variable."""

    name: str
    subject: str
    """The soil, support or wall that it belongs to."""
    design: float
    """Its value before any back-analysis."""
    prior: Uncertain

    @classmethod
    def stiffness(cls, name: str, subject: str, given: Uncertain, pinned: bool = False) -> "Parameter":
        """A stiffness as a parameter. A plain number is the median of a wide prior, unless it is pinned."""
        if pinned:
            return cls(name, subject, given.mean, Uncertain(given.mean))
        if given.distribution != "fixed":
            return cls(name, subject, given.mean, given)
        return cls.around(name, subject, given.mean, WIDE_LOG_SD)

    @classmethod
    def around(cls, name: str, subject: str, median: float, log_sd: float) -> "Parameter":
        """A parameter with a lognormal prior, whose median is its design value."""
        mean = median * math.exp(log_sd**2 / 2)
        return cls(
            name, subject, median, Uncertain(mean, mean * math.sqrt(math.expm1(log_sd**2)), "lognormal")
        )

    @property
    def free(self) -> bool:
        """Whether back-analysis may change it."""
        return self.prior.sd > 0

    def value(self, normal: Floats) -> Floats:
        """The prior's quantiles at these standard normal values. A normal prior stays above zero."""
        mean, sd = self.prior.mean, self.prior.sd
        if self.prior.distribution == "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            return mean * np.exp(math.sqrt(variance) * normal - variance / 2)
        if self.prior.distribution == "uniform":
            return mean + math.sqrt(3) * sd * (2 * ndtr(normal) - 1)
        return np.maximum(mean + sd * normal, 1e-3 * mean)


@dataclass(frozen=True)
class Response:
    """Results for a batch: the first axis is the parameter set, the second the state.

    Deflection is positive toward the pit, moment when the pit face is in tension, shear is the moment's
    slope with depth, support force is positive in compression, settlement downward and heave upward.
    Everything is NaN from the first stage at which the wall has no equilibrium.
    """

    depths_m: Floats
    deflection_mm: Floats
    """(sets, states, depths)"""
    moment_knm_per_m: Floats
    shear_kn_per_m: Floats
    support_force_kn_per_m: Floats
    """(sets, states, supports); zero where a support is not in place."""
    distances_m: Floats = field(default_factory=lambda: np.empty(0))
    settlement_mm: Floats | None = None
    """(sets, states, distances behind the wall), from a model that has ground."""
    heave_mm: Floats | None = None
    """(sets, states), at the middle of the pit's floor."""
    shift_mm: Floats | None = None
    """Like the settlement: the ground's movement toward the pit."""

    @property
    def stands(self) -> Bools:
        """Whether the wall is in equilibrium, for each set and state."""
        return np.isfinite(self.deflection_mm[..., 0])

    def results(self) -> dict[str, Floats]:
        """The arrays whose first axis is the set, by field name."""
        axes = ("depths_m", "distances_m")
        return {name: array for name, array in vars(self).items() if name not in axes and array is not None}

    def transformed(self, change: Callable[[Floats], Floats]) -> "Response":
        """The response with a function applied to each of its results, but not to its depths or distances."""
        return replace(self, **{name: change(array) for name, array in self.results().items()})


class Simulator(ABC):
    """Anything that computes a wall's response from parameter values: a wall model, or a surrogate of one."""

    wall: Wall
    parameters: tuple[Parameter, ...]
    difference_step = 1e-4
    """The step of `linearise`, as a share of each value."""

    @abstractmethod
    def run(self, values: Floats, states: Sequence[State]) -> Response:
        """The response at the given states to each row of `values`, whose columns are `parameters`."""

    def at_design(self, states: Sequence[State] | None = None) -> Response:
        """The response to the design values, by default at the end of every stage."""
        return self.run(design_values(self)[None], states or stage_ends(self.wall))

    def linearise(self, values: Floats, states: Sequence[State]) -> tuple[Response, Response]:
        """The response to one set of values, and its derivatives with one "set" for each parameter.

        By default the derivatives are central differences.
        """
        steps = self.difference_step * np.maximum(np.abs(values), 1e-2)
        batch = self.run(np.vstack([values, values + np.diag(steps), values - np.diag(steps)]), states)
        count = len(values)
        return (
            batch.transformed(lambda field: field[:1]),
            batch.transformed(lambda field: ((field[1 : count + 1] - field[count + 1 :]).T / (2 * steps)).T),
        )

    def as_demanded(self, values: Floats, states: Sequence[State], response: Response) -> Response:
        """The given response, with the support forces that are to be checked against their capacities."""
        return response


def design_values(model: Simulator) -> Floats:
    """The value of each of the model's parameters before any back-analysis."""
    return np.array([parameter.design for parameter in model.parameters])


def stage_ends(wall: Wall) -> list[State]:
    """The state at the end of each excavation stage."""
    return [State(index, dig.days) for index, dig in enumerate(wall.stages)]


def support_parameters(wall: Wall) -> list[Parameter]:
    """The stiffness of each support, as a parameter of any model."""
    return [
        Parameter.stiffness("stiffness_kn_m_per_m", each.name, each.stiffness_kn_m_per_m, each.pinned)
        for each in wall.supports
    ]
