"""Weighs the models and the trend by their record on this wall.

Everything is on the logarithm of the greatest deflection. A member's weight falls with its past squared
errors, and a model's with the discrepancy of its fit. Its spread is widened or narrowed by how those errors
compared with the spreads that it claimed. One that has fallen short is raised, since yielding soil goes on
yielding; none is lowered.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.outlook import Outlook

# With no record a member is taken to err as expected. That belief counts as this many stages.
PRIOR_STAGES_FOR_WEIGHT = 0.5
PRIOR_STAGES_FOR_SPREAD = 3.0
PRIOR_STAGES_FOR_SHORTFALL = 1.0
MEMORY_PER_STAGE = 0.7
# One wild miss says that a member is poor, not how poor.
GREATEST_STANDARD_ERROR = 4.0
GREATEST_SHORTFALL = 2.0
# The members start from the same survey and meet the same surprises.
MEMBER_CORRELATION = 0.5
TAIL_DEGREES = 8.0
GREATEST_LOPSIDEDNESS = 2.5
# A record made while digging says little of a stage that takes a support out.
TREND_WEIGHT_AFTER_REMOVAL = 0.1


@dataclass(frozen=True)
class Claim:
    """A forecast's median and spread, over the draws in which the wall stands."""

    log_median: float
    log_sd: float

    @classmethod
    def of(cls, peak_mm: Floats) -> "Claim | None":
        standing = peak_mm[np.isfinite(peak_mm)]
        if len(standing) < 0.05 * len(peak_mm):
            return None
        low, median, high = np.log(np.quantile(standing, [0.1587, 0.5, 0.8413]))
        # A toe that kicks out makes a tube read next to nothing, which must not pass for a vast spread.
        return cls(median, max(1e-3, min(high - low, GREATEST_LOPSIDEDNESS * (high - median)) / 2))


@dataclass(frozen=True)
class Trial:
    """An earlier stage: what each member forecast from the readings before it, and what was measured."""

    claims: Mapping[str, Claim | None]
    measured_mm: float
    difficulty: float
    """The error to expect of any forecast of that stage, so that a long early step does not decide alone."""


def combine(
    members: Mapping[str, Outlook],
    record: Sequence[Trial],
    difficulty: Sequence[float],
    after_removal: Sequence[bool],
    rng: np.random.Generator,
) -> tuple[Outlook, dict[str, Floats]]:
    """The combined outlook, and each member's weight by stage. `difficulty` is as in Trial, by stage."""
    skill, spread, shortfall = zip(*(_judge(name, record) for name in members), strict=True)
    outlooks = list(members.values())
    draws, stages = outlooks[0].peak_mm.shape
    weights = np.zeros((len(members), stages))
    peak_mm, deflection_mm = np.full((draws, stages), np.inf), np.full_like(outlooks[0].deflection_mm, np.nan)
    effects = {
        name: np.full_like(result, np.nan)
        for outlook in outlooks
        for name, result in outlook.effects.items()
        if all(name in other.effects for other in outlooks if other.effects)
    }
    for stage in range(stages):
        claims = {i: claim for i, o in enumerate(outlooks) if (claim := Claim.of(o.peak_mm[:, stage]))}
        if not claims:
            continue
        for i, name in enumerate(members):
            blind = name == "trend" and after_removal[stage]
            trust = skill[i] / outlooks[i].movement_error ** 2
            weights[i, stage] = (i in claims) * trust * (TREND_WEIGHT_AFTER_REMOVAL if blind else 1.0)
        weights[:, stage] /= weights[:, stage].sum()
        share = weights[list(claims), stage]
        centres = np.array(
            [claim.log_median + shortfall[i] * difficulty[stage] for i, claim in claims.items()]
        )
        sds = np.array([claim.log_sd * spread[i] for i, claim in claims.items()])
        centre = share @ centres
        variance = (
            MEMBER_CORRELATION * (share @ sds) ** 2
            + (1 - MEMBER_CORRELATION) * share**2 @ sds**2
            + share @ (centres - centre) ** 2
        )
        # Only the springs can fail, so the others' silence is no evidence against it.
        standing = min(int(np.isfinite(outlook.peak_mm[:, stage]).sum()) for outlook in outlooks)
        deviates = stdtrit(TAIL_DEGREES, (np.arange(standing) + 0.5) / max(standing, 1))
        peak_mm[:standing, stage] = np.exp(centre + np.sqrt(variance * (1 - 2 / TAIL_DEGREES)) * deviates)
        if stage and _all_rise(outlooks, stage):
            # Disagreement on how much more it moves is no reason to think that it moves back.
            np.maximum(
                peak_mm[:, stage], np.nan_to_num(peak_mm[:, stage - 1], posinf=0), out=peak_mm[:, stage]
            )

        # The members lend their shapes; each is scaled to the combined peak of the same rank.
        picks = _pick(outlooks, weights[:, stage], stage, standing, rng)
        own_mm = np.concatenate([outlooks[i].peak_mm[rows, stage] for i, rows in picks])
        order = np.argsort(own_mm, kind="stable")
        shapes = np.concatenate([outlooks[i].deflection_mm[rows, stage] for i, rows in picks])[order]
        deflection_mm[:standing, stage] = shapes * (peak_mm[:standing, stage] / own_mm[order])[:, None]
        mechanical = weights[:, stage] * [bool(outlook.effects) for outlook in outlooks]
        if mechanical.any():
            picks = _pick(outlooks, mechanical / mechanical.sum(), stage, standing, rng)
            for name, result in effects.items():
                result[:standing, stage] = np.concatenate(
                    [outlooks[i].effects[name][rows, stage] for i, rows in picks]
                )
    least_error = min(outlook.movement_error for outlook in outlooks)
    return Outlook(peak_mm, deflection_mm, least_error, effects), dict(zip(members, weights, strict=True))


def _all_rise(outlooks: Sequence[Outlook], stage: int) -> bool:
    return all(
        np.median(each.peak_mm[:, stage]) >= np.median(each.peak_mm[:, stage - 1]) for each in outlooks
    )


def _judge(member: str, record: Sequence[Trial]) -> tuple[float, float, float]:
    """A member's unnormalised weight, the factor on its spread, and its shortfall per unit of difficulty."""
    memory, by_difficulty, by_claim = [], [], []
    for age, trial in enumerate(reversed(record)):
        if member in trial.claims:
            claim = trial.claims[member]
            error = np.log(trial.measured_mm) - claim.log_median if claim else -np.inf
            memory.append(MEMORY_PER_STAGE**age)
            by_difficulty.append(error / trial.difficulty)
            by_claim.append(error / claim.log_sd if claim else 1.0)

    def mean_square(errors: list[float], prior_stages: float) -> float:
        squares = np.minimum(np.abs(errors), GREATEST_STANDARD_ERROR) ** 2
        return float((prior_stages + np.dot(memory, squares)) / (prior_stages + sum(memory)))

    shortfall = np.dot(memory, np.clip(by_difficulty, -GREATEST_SHORTFALL, GREATEST_SHORTFALL))
    return (
        1 / mean_square(by_difficulty, PRIOR_STAGES_FOR_WEIGHT),
        mean_square(by_claim, PRIOR_STAGES_FOR_SPREAD) ** 0.5,
        max(0.0, shortfall / (PRIOR_STAGES_FOR_SHORTFALL + sum(memory))),
    )


def _pick(
    outlooks: Sequence[Outlook], weights: Floats, stage: int, count: int, rng: np.random.Generator
) -> list[tuple[int, np.ndarray]]:
    """`count` standing draws, shared among the members by weight."""
    counts = np.diff(np.round(np.cumsum(weights) * count).astype(int), prepend=0)
    return [
        (i, rng.permutation(np.flatnonzero(np.isfinite(outlook.peak_mm[:, stage])))[: counts[i]])
        for i, outlook in enumerate(outlooks)
        if weights[i] > 0
    ]
