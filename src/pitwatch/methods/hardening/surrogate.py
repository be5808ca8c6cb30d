"""Back-analysis of the hardening model, through a surrogate that is checked against it.

The surrogate's solves do not depend on the readings, and the few that follow them lie on a lattice. So a
store of solves makes a day's update cheap, and never changes its result.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.least_squares import rms
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.readings import Survey, states_of
from pitwatch.methods.calibration.surrogate import GREATEST_SURROGATE_ERROR, Surrogate, most_probable
from pitwatch.methods.wall.model import Response, State, design_values, stage_ends

if TYPE_CHECKING:
    from pitwatch.methods.hardening.model import HardeningModel

NODE_SD = 1.3
ALL_SOILS_LOG = 1.4
# In prior standard deviations: the spacing of single solves, and of the centres of whole surrogates.
LATTICE_SD, CENTRES_SD = 0.3, 1.0
# A surrogate that errs by more is built again about the posterior.
GOOD_ERROR = 0.15
# An early stage's error is a share of at least this much of the greatest deflection.
LEAST_PEAK_SHARE = 0.25
GREATEST_RATIO = 8.0
BISECTIONS = 2
ANCHORINGS = 2
CHECKED_RANKS = (0.1, 0.9)


class ResponseSurface(Surrogate):
    """A surrogate from solves at a centre, and with each parameter in turn low and high.

    A result's size is the product of the parameters' effects, and its shape their sum. Each effect is a
    parabola in the parameter's logarithm, carried on straight beyond the two solves.
    """

    def __init__(self, model: "HardeningModel", centre: Floats) -> None:
        self.wall, self.parameters = model.wall, model.parameters
        self._model, self._centre, self._states = model, centre, stage_ends(model.wall)
        self._free = [index for index, each in enumerate(model.parameters) if each.free]
        ends = np.array([each.value(np.array([-NODE_SD, NODE_SD])) for each in model.parameters if each.free])
        logs = np.log(ends / design_values(model)[self._free, None])
        # A skewed prior must not leave both on one side of the design value.
        self._nodes = np.clip(logs, [-np.inf, 0.02], [-0.02, np.inf])
        self._lattice = np.ptp(self._nodes, axis=1) / (2 * NODE_SD)
        # The axes: all soils together, since their effects do not multiply, and then each parameter.
        self._is_soil = np.array(self._free) < len(model.wall.soils)
        axes = np.vstack([self._is_soil, np.eye(len(self._free))])
        self._nodes = np.vstack([(-ALL_SOILS_LOG, ALL_SOILS_LOG), self._nodes])
        shifts = np.vstack([0 * axes[0], axes * self._nodes[:, :1], axes * self._nodes[:, 1:]])
        self._template = model.run(self._values(shifts), self._states)
        self._falls_below = self._least_strength(shifts[[len(axes), 0, -1]])
        self._terms = {name: self._effects(_flat(each)) for name, each in self._template.results().items()}
        effects = np.abs(self._terms["deflection_mm"][0][2 : len(axes) + 1]).sum(axis=1) * self._is_soil
        self._soil_weights = effects / (effects.sum() or 1.0)

    def linearise(self, values: Floats, states: Sequence[State]) -> tuple[Response, Response]:
        """The response and its derivatives by central differences, with zeros where the wall collapses."""
        at_values, slopes = super().linearise(values, states)
        return at_values.transformed(np.nan_to_num), slopes.transformed(np.nan_to_num)

    def on_lattice(self, values: Floats, spacing_sd: float = LATTICE_SD) -> Floats:
        """The values rounded to a lattice, so that the model's solves there can be stored and used again."""
        spacing = spacing_sd * self._lattice
        return self._values(np.round(self._shifts(values) / spacing) * spacing)

    def exact_at(self, values: Floats) -> "ResponseSurface":
        """A copy whose results are corrected to equal the model's at one row of values."""
        exact, ours = self._model.run(values, self._states), self.run(values, self._states)
        anchored = copy(self)
        basis, anchored._terms = self._basis(values)[0], {}
        for name, (log_sizes, shapes) in self._terms.items():
            log_size, shape = _departure(_flat(getattr(exact, name)), _flat(getattr(ours, name))[0])
            first = np.eye(len(shapes))[0]
            shape = np.nan_to_num(shape[0]) / np.exp(basis @ log_sizes)[:, None]
            anchored._terms[name] = (
                log_sizes + np.outer(first, np.nan_to_num(log_size[0])),
                shapes + first[:, None, None] * shape,
            )
        return anchored

    def _shifts(self, values: Floats) -> Floats:
        return np.log(values[:, self._free] / self._centre[self._free])

    def _values(self, shifts: Floats) -> Floats:
        values = np.tile(self._centre, (len(shifts), 1))
        values[:, self._free] *= np.exp(shifts)
        return values

    def _rows(self, states: Sequence[State]) -> list[int]:
        return [state.stage for state in states]

    def _size(self, values: Floats, log_size: Floats, rows: list[int]) -> Floats:
        return np.where(self._shifts(values)[:, -1:] >= self._falls_below[rows], np.exp(log_size), np.nan)

    def _basis(self, values: Floats) -> Floats:
        shifts = self._shifts(values)
        together = shifts @ self._soil_weights[:, None]
        shifts, (low, high) = np.hstack([together, shifts - together * self._is_soil]), self._nodes.T
        inside = np.clip(shifts, low, high)
        parts = [
            (inside * (inside - other) + (shifts - inside) * (2 * inside - other)) / (own * (own - other))
            for own, other in ((low, high), (high, low))
        ]
        return np.hstack([np.ones((len(shifts), 1)), *parts])

    def _effects(self, solves: Floats) -> tuple[Floats, Floats]:
        """A failed solve takes its twin's effect, carried straight across. Two have no effect."""
        centre = np.where(np.isnan(solves[0]), solves[-1], solves[0])
        low, high = self._nodes.T
        effects = []
        for each in _departure(solves[1:], solves[0]):
            mirrored = (np.roll(each, len(low), axis=0).T * np.concatenate([low / high, high / low])).T
            effects.append(np.nan_to_num(np.where(np.isnan(each), mirrored, each)))
        log_sizes, shapes = effects
        return np.vstack([np.zeros(len(centre)), log_sizes]), np.concatenate([centre[None], shapes])

    def _least_strength(self, shifts: Floats) -> Floats:
        """By stage, the log strength below which it collapses. `shifts` are weak, central and strong."""
        found: dict[float, int] = {}

        def stages_carried(log_strength: float) -> int:
            row = self._values(shifts[1:2] + np.eye(shifts.shape[1])[-1] * log_strength)
            found[log_strength] = len(self._states)
            if self._model.status_at(row[0]) == "collapse":
                found[log_strength] = int(self._model.run(row, self._states).stands.sum())
            return found[log_strength]

        weak, design, strong = map(stages_carried, shifts[:, -1])
        for (low, high), is_crossed in zip(
            (shifts[:2, -1], shifts[1:, -1]), (weak < design, design < strong), strict=True
        ):
            for _ in range(BISECTIONS * is_crossed):
                middle = (low + high) / 2
                low, high = (low, middle) if stages_carried(middle) >= found[high] else (middle, high)
        least = []
        for stage in range(len(self._states)):
            fallen = max((log for log, carried in found.items() if carried <= stage), default=-np.inf)
            standing = min((log for log in found if log > fallen), default=np.inf)
            least.append((fallen + standing) / 2)
        return np.array(least)


def _flat(result: Floats) -> Floats:
    return result if result.ndim == 3 else result[..., None]


def _departure(results: Floats, base: Floats) -> tuple[Floats, Floats]:
    """Each result as exp(log size) (base + shape), by state."""
    ratio = ((results * base).sum(axis=-1) + 1e-6) / ((base**2).sum(axis=-1) + 1e-6)
    # One that has turned round, or grown from nothing, is no multiple of the base.
    ratio = np.where((ratio < 1 / GREATEST_RATIO) | (ratio > GREATEST_RATIO), 1.0, ratio)
    return np.log(ratio), results / ratio[..., None] - base


def back_analyse_by_surface(
    model: "HardeningModel", surveys: Sequence[Survey], rng: np.random.Generator
) -> Posterior:
    """The posterior, sampled on a response surface and checked by exact solves.

    A surface that errs by over 15% at the surveyed stages is built again about the posterior. If that errs by
    over 30%, the posterior is refused.
    """
    if model.status_at(design_values(model)) == "not_converged":
        return Posterior("not_solved", None)
    first = ResponseSurface(model, design_values(model))
    posterior, error = _checked(first, model, surveys, rng)
    if surveys and error > GOOD_ERROR:
        samples = posterior.samples
        found = np.median(samples.values, axis=0) if samples else most_probable(first, surveys)
        second = ResponseSurface(model, first.on_lattice(found[None], CENTRES_SD)[0])
        posterior, error = _checked(second, model, surveys, rng)
    if surveys and posterior.samples and error > GREATEST_SURROGATE_ERROR:
        return replace(posterior, status="surrogate_failed", samples=None)
    return posterior


def _checked(
    first: ResponseSurface, model: "HardeningModel", surveys: Sequence[Survey], rng: np.random.Generator
) -> tuple[Posterior, float]:
    """The posterior, with the surrogate's error over all stages; and its error at the surveyed ones."""
    surface, states = first, stage_ends(model.wall)
    for _ in range(ANCHORINGS * bool(surveys)):
        surface = first.exact_at(first.on_lattice(most_probable(surface, surveys)[None]))
    posterior = back_analyse(surface, surveys, rng)
    if (samples := posterior.samples) is None:
        return posterior, np.inf
    peaks_mm = np.nan_to_num(surface.run(samples.values, states).deflection_mm).max(axis=(1, 2))
    ranked = np.argsort(peaks_mm, kind="stable")[(np.array(CHECKED_RANKS) * len(peaks_mm)).astype(int)]
    checked = first.on_lattice(samples.values[ranked])
    ours_mm, exact_mm = (
        np.abs(each.run(checked, states).deflection_mm).max(axis=-1) for each in (surface, model)
    )
    least_mm = LEAST_PEAK_SHARE * np.nan_to_num(exact_mm).max(axis=1, keepdims=True)
    errors = (ours_mm - exact_mm) / np.maximum(exact_mm, least_mm)
    surveyed = errors[:, [state.stage for state in states_of(surveys)]]
    return replace(posterior, surrogate_error=_known_rms(errors, 0.0)), _known_rms(surveyed, np.inf)


def _known_rms(errors: Floats, if_none: float) -> float:
    known = errors[np.isfinite(errors)]
    return rms(known) if len(known) else if_none
