"""A failure probability that can be relied on: FORM, a search for what it missed, and a check by sampling."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.form import DesignPoint, Form, form, form_from, length
from pitwatch.methods.reliability.nataf import Joint, LimitState, margins
from pitwatch.methods.reliability.sampling import Estimate, importance_sampling, latin_hypercube
from pitwatch.methods.reliability.subset import subset_simulation

Status = Literal["checked", "sampled", "remote", "fixed", "failed"]

# Probes have their sd magnified, so that rare outcomes show whatever the number of variables.
PROBES_PER_SCALE = 400
PROBE_SCALES = (1.0, 2.0, 3.0, 4.0)
MOST_RESTARTS = 6
SAME_POINT = 0.3
# A design point this much further away than the nearest adds nothing to the probability.
NEGLIGIBLE_BEYOND = 3.0
AGREEMENT_ERRORS = 2.5
CLEAR_ERRORS = 6.0
VAGUE_SHARE = 0.2
# Beyond this index no decision turns on the digits of pf, and a small sample will do.
DECISIVE_BETA = 6.0
FEW_SAMPLES = 2**12
MANY_SAMPLES = 2**18
COMMON_SHARE = 0.005


@dataclass(frozen=True)
class Assessment:
    """`checked`: FORM's value, which sampling confirmed. `sampled`: FORM failed or was contradicted.

    `remote`: no outcome but the medians' was found. `fixed`: no variable has any effect. Both give a pf
    of 0 or 1 and no beta. `failed`: the margin is undefined at the medians, and there is no pf.
    """

    status: Status
    pf: float | None = None
    beta: float | None = None
    error: float | None = None
    """Standard error of the sampled pf."""
    points: tuple[DesignPoint, ...] = ()
    """Every design point that was found, the nearest first."""
    undefined: bool = False
    """The margin was NaN at some samples, which were counted as failures."""


def assess(
    limit_state: LimitState, joint: Joint, rng: np.random.Generator, against: float | None = None
) -> Assessment:
    """Beta and pf by FORM where sampling agrees with it, and by sampling where it does not.

    If all that matters is which side of a target beta lies on, give that target as `against` to save samples.
    """
    at_medians = margins(limit_state, joint.values(np.zeros((1, joint.dimension))))[0]
    if np.isnan(at_medians):
        return Assessment("failed")
    certain_pf = float(at_medians < 0)
    scales = np.repeat(PROBE_SCALES, PROBES_PER_SCALE)[:, None]
    probes = scales * rng.standard_normal((len(scales), joint.dimension))
    probed = margins(limit_state, joint.values(probes))
    first = form(limit_state, joint)
    if not first.point and np.allclose(probed, at_medians, rtol=1e-12, atol=0):
        return Assessment("fixed", certain_pf)

    contrary = ~(probed >= 0) != (at_medians < 0)
    if first.status == "out_of_reach" and not contrary.any():
        return Assessment("remote", certain_pf)
    points, complete = _design_points(limit_state, joint, first, probes[contrary])
    undefined = bool(np.isnan(probed).any())
    estimate = _about_points(limit_state, joint, points, rng, against) if points and complete else None
    if estimate is None or _refuted(estimate, probed[:PROBES_PER_SCALE]):
        estimate = _without_form(limit_state, joint, rng)
    elif _agree(points[0], estimate):
        pf = float(ndtr(-points[0].beta))
        return Assessment("checked", pf, points[0].beta, estimate.error, points, undefined)
    if estimate.beta is None:
        return Assessment("remote", estimate.pf, undefined=undefined)
    return Assessment("sampled", estimate.pf, estimate.beta, estimate.error, points, undefined)


def _design_points(
    limit_state: LimitState, joint: Joint, first: Form, contrary: Floats
) -> tuple[tuple[DesignPoint, ...], bool]:
    """Restarts FORM from probes that no known point accounts for. False if a near one leads to no point."""
    points = [first.point] if first.point else []
    contrary = contrary[np.argsort((contrary**2).sum(axis=1))]
    stranded: list[Floats] = []
    repeats = 0
    for _ in range(MOST_RESTARTS):
        for point in points:
            contrary = contrary[contrary @ point.standard < point.beta**2 / 2]
        if not len(contrary) or repeats == 2:
            break
        start, contrary = _nearest_on_ray(limit_state, joint, contrary[0]), contrary[1:]
        found = form_from(limit_state, joint, start).point
        if not found:
            stranded.append(start)
        elif all(length(found.standard - point.standard) > SAME_POINT for point in points):
            points.append(found)
        else:
            repeats += 1
    nearest = min((abs(point.beta) for point in points), default=0.0)
    kept = sorted((p for p in points if abs(p.beta) < nearest + NEGLIGIBLE_BEYOND), key=lambda p: abs(p.beta))
    return tuple(kept), all(length(start) > nearest + NEGLIGIBLE_BEYOND for start in stranded)


def _nearest_on_ray(limit_state: LimitState, joint: Joint, probe: Floats) -> Floats:
    """Where the outcome first changes on the way from the medians to the probe."""
    ray = np.linspace(0, 1, 33)[:, None] * probe
    survives = margins(limit_state, joint.values(ray)) >= 0
    return ray[np.argmax(survives != survives[0])]


def _about_points(
    limit_state: LimitState,
    joint: Joint,
    points: tuple[DesignPoint, ...],
    rng: np.random.Generator,
    against: float | None,
) -> Estimate:
    if abs(points[0].beta) > DECISIVE_BETA:
        return importance_sampling(limit_state, joint, points, rng, FEW_SAMPLES)
    if against is not None:
        # A copy leaves the full sample the same as it is without `against`.
        rough = importance_sampling(limit_state, joint, points, deepcopy(rng), FEW_SAMPLES)
        if abs(rough.pf - ndtr(-against)) > CLEAR_ERRORS * rough.error:
            return rough
    return importance_sampling(limit_state, joint, points, rng, MANY_SAMPLES)


def _refuted(estimate: Estimate, plain_margins: Floats) -> bool:
    """Whether sampling about the design points was vague, or missed what a few plain samples show."""
    spread = estimate.pf * (1 - estimate.pf)
    if estimate.beta is None or estimate.error > VAGUE_SHARE * ndtr(-abs(estimate.beta)):
        return estimate.beta is None or abs(estimate.beta) < DECISIVE_BETA
    count = len(plain_margins)
    surplus = abs((~(plain_margins >= 0)).sum() - count * estimate.pf)
    return bool(surplus > 2 + CLEAR_ERRORS * np.sqrt(count * spread))


def _agree(point: DesignPoint, estimate: Estimate) -> bool:
    side = -1 if point.beta >= 0 else 1
    return (
        abs(ndtr(side * point.beta) - ndtr(side * (estimate.beta or 0.0)))
        <= AGREEMENT_ERRORS * estimate.error
    )


def _without_form(limit_state: LimitState, joint: Joint, rng: np.random.Generator) -> Estimate:
    trial = latin_hypercube(limit_state, joint, rng, FEW_SAMPLES)
    if COMMON_SHARE < trial.pf < 1 - COMMON_SHARE:
        return latin_hypercube(limit_state, joint, rng, MANY_SAMPLES)
    return subset_simulation(limit_state, joint, rng)
