"""Support pressure for a target reliability, and reliability at a given pressure (Ji et al. 2021, section 3).

Each method is searched on its own, and the most cautious answer counts. Where the first method does not hold
at its design point, the closed forms stand in.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.form import form
from pitwatch.methods.reliability.inverse import inverse_form
from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.reliability.sampling import latin_hypercube
from pitwatch.methods.tunnel.face import CAUTIOUS_SIGN, Face, Ground, Method, Mode
from pitwatch.methods.tunnel.ranges import needs_graded_support, strength_kpa
from pitwatch.methods.tunnel.surrogate import Model, closed_form_model

Status = Literal["ok", "unsupported", "graded_support", "no_scatter", "out_of_range", "not_converged"]

FEWEST_FAILURES = 10
_WANTED_FAILURES, _MOST_SAMPLES = 1000, 400_000


@dataclass(frozen=True)
class Design:
    """A total pressure at the axis with its index, or the reason that there is none."""

    status: Status
    beta: float | None = None
    pressure_kpa: float | None = None
    method: Method | None = None
    ground: Ground | None = None
    """The design point."""
    iterations: int | None = None
    sampled_pf: float | None = None


def partial_factors(mean: Ground, design: Ground) -> tuple[float | None, float | None]:
    """Mean c over design c, and tan(mean phi) over tan(design phi) (eq. 13-14).

    A factor is None if the soil lacks that strength, or if it is not positive at the design point.
    """
    tan_mean, tan_design = (math.tan(math.radians(each.phi_deg)) for each in (mean, design))
    return (
        mean.c_kpa / design.c_kpa if min(mean.c_kpa, design.c_kpa) > 0 else None,
        tan_mean / tan_design if min(tan_mean, tan_design) > 0 else None,
    )


@dataclass(frozen=True)
class LimitState:
    """One mode of one face. `joint` holds unit weight, c and phi; `models` has the most general first."""

    face: Face
    mode: Mode
    joint: Joint
    models: Sequence[Model]

    @property
    def sign(self) -> float:
        """+1 for collapse, where more pressure is safer, and -1 for blow-out, where less is."""
        return CAUTIOUS_SIGN[self.mode]

    @property
    def mean(self) -> Ground:
        """The soil's mean values."""
        return Ground(*self.joint.means.tolist())

    @property
    def governing(self) -> Model:
        """The model whose limit pressure is the most cautious at the mean values."""
        return max(self.models, key=lambda model: self.sign * model.at(self.mean))

    def seeps(self, pressure_kpa: float) -> bool:
        """Whether water flows toward the face at this pressure, which matters for collapse."""
        return self.mode == "collapse" and pressure_kpa < self.face.pore_pressure_kpa

    def holds(self, pressure_kpa: float, design: Design) -> bool:
        """Whether the pressure lies on the safe side of that design pressure."""
        return design.pressure_kpa is not None and self.sign * (pressure_kpa - design.pressure_kpa) >= 0

    def fails_at_means(self, pressure_kpa: float) -> bool:
        """Whether any method predicts failure at this pressure with the soil's mean values."""
        return any(self._margin(model, pressure_kpa, np.array([self.mean]))[0] < 0 for model in self.models)

    def design(self, beta: float) -> Design:
        """The most cautious of the methods' pressures for this reliability index."""
        if not self.joint.dimension:
            return Design("no_scatter", beta)
        designs = [self.design_by(model, beta) for model in self.models]
        if designs[0].status == "out_of_range":
            designs.append(self.design_by(closed_form_model(self.face, self.mode), beta))
        # A search that failed may have been the one that governs.
        if any(each.status == "not_converged" for each in designs):
            return Design("not_converged", beta)
        found = [each for each in designs if each.pressure_kpa is not None]
        if designs[0].status == designs[-1].status == "out_of_range":
            return designs[0]
        return max(found, key=lambda each: self.sign * (each.pressure_kpa or 0))

    def design_by(self, model: Model, beta: float) -> Design:
        """One method's pressure for this reliability index, by inverse FORM."""
        water_kpa, start = self.face.pore_pressure_kpa, model.at(self.mean)
        found = inverse_form(
            lambda grounds, effective: self.sign * (effective - model.effective_kpa(grounds)),
            self.joint,
            beta,
            start,
        )
        if found.point is None or found.design is None:
            return Design("not_converged", beta)
        ground = Ground(*found.point.values.tolist())
        status = self._status(model, ground)
        if status == "out_of_range" or (self.mode == "blow_out" and found.design < 0):
            return Design("out_of_range", beta)
        if status == "ok" and found.design <= 0:
            status = "unsupported"
        return Design(
            status, beta, water_kpa + max(0.0, found.design), model.method, ground, found.iterations
        )

    def reliability(self, pressure_kpa: float) -> Design:
        """The least of the methods' reliability indices at this pressure, by FORM.

        It is out of range if failure needs a soil that is too weak for the first method.
        """
        if not self.joint.dimension:
            return Design("no_scatter")
        results = [self._reliability_by(model, pressure_kpa) for model in self.models]
        if any(each.status == "not_converged" for each in results):
            return Design("not_converged")
        least = min(results, key=lambda each: math.inf if each.beta is None else each.beta)
        return results[0] if results[0].beta is None and (least.beta or 0) >= 0 else least

    def with_sampled_pf(self, design: Design, rng: np.random.Generator) -> Design:
        """Adds the share of Latin hypercube samples that fail at its pressure, unless too few would fail."""
        expected = 0.0 if design.beta is None else float(ndtr(-design.beta))
        if design.pressure_kpa is None or expected * _MOST_SAMPLES < FEWEST_FAILURES:
            return design
        models = [closed_form_model(self.face, self.mode)] if design.method == "closed_form" else self.models
        pressure_kpa = design.pressure_kpa
        estimate = latin_hypercube(
            lambda grounds: np.min([self._margin(model, pressure_kpa, grounds) for model in models], axis=0),
            self.joint,
            rng,
            min(_MOST_SAMPLES, math.ceil(_WANTED_FAILURES / expected)),
        )
        is_enough = round(estimate.pf * estimate.calls) >= FEWEST_FAILURES
        return replace(design, sampled_pf=estimate.pf) if is_enough else design

    def _margin(self, model: Model, pressure_kpa: float, grounds: Floats) -> Floats:
        return self.sign * (pressure_kpa - self.face.pore_pressure_kpa - model.effective_kpa(grounds))

    def _status(self, model: Model, ground: Ground) -> Status:
        if not model.applies_to(ground) or strength_kpa(self.face, ground) <= 0:
            return "out_of_range"
        return "graded_support" if needs_graded_support(self.face, ground) else "ok"

    def _reliability_by(self, model: Model, pressure_kpa: float) -> Design:
        found = form(lambda grounds: self._margin(model, pressure_kpa, grounds), self.joint)
        if found.point is None:
            return Design("out_of_range" if found.status == "out_of_reach" else "not_converged")
        ground, beta = Ground(*found.point.values.tolist()), found.point.beta
        # A face that fails at its median values fails, wherever the soil that would just hold it lies.
        status = "ok" if beta < 0 else self._status(model, ground)
        if status == "out_of_range":
            return Design(status)
        return Design(status, beta, pressure_kpa, model.method, ground)
