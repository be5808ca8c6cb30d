"""Combines the models and the trend by Bayesian stacking, on the logarithm of the greatest deflection.

Each member claims a median m and a spread s. The combination is a Student t law with

    centre = sum(w m) + b S        spread = k sqrt(S^2 + sum(w (m - sum(w m))^2))

where w is in proportion to a / s^2, and S is the spread of that weighted mean. The trust a in each member,
the bias b and the scale k are unknown. Draws of them from their prior are weighed by the log score that they
would have earned on the stages already measured, and the forecast is the mixture over those draws.

A model whose soil yields grows wider as it foresees yield, which the other members cannot see at all. So
where such a model claims most, it takes the least s of any member, and the disagreement widens the band.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.calibration.outlook import Outlook
from pitwatch.methods.calibration.sampler import DRAWS

MEMBERS = ("springs", "continuum", "hardening", "trend")
YIELDING = ("springs", "hardening")
# Weak priors, set by judgement.
TRUST_SHAPE, BIAS_SD, SCALE_LOG_SD, TAIL_DEGREES = 2.0, 0.3, 0.3, 5.0
MEMBER_CORRELATION = 0.25
# A toe that kicks out makes a tube read next to nothing, which must not pass for a vast spread.
GREATEST_LOPSIDEDNESS = 2.5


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
        return cls(median, max(0.01, min(high - low, GREATEST_LOPSIDEDNESS * (high - median)) / 2))


@dataclass(frozen=True)
class Trial:
    """An earlier stage: what each member forecast from the readings before it, and what was measured."""

    claims: Mapping[str, Claim]
    measured_mm: float
    weight: float = 1.0


class _Stack:
    """Draws of a, b and k from their posterior."""

    def __init__(self, record: Sequence[Trial], rng: np.random.Generator) -> None:
        self._trust = rng.gamma(TRUST_SHAPE, size=(DRAWS, len(MEMBERS)))
        self._bias, self._log_scale = np.array([[BIAS_SD], [SCALE_LOG_SD]]) * rng.standard_normal((2, DRAWS))
        score = np.zeros(DRAWS)
        for trial in record:
            _, centre, scale = self.law(trial.claims)
            miss = (np.log(trial.measured_mm) - centre) / scale
            score -= trial.weight * (
                np.log(scale) + (TAIL_DEGREES + 1) / 2 * np.log1p(miss**2 / TAIL_DEGREES)
            )
        chance = np.cumsum(np.exp(score - score.max()))
        kept = np.searchsorted(chance, _levels(DRAWS) * chance[-1])
        self._trust, self._bias, self._log_scale = self._trust[kept], self._bias[kept], self._log_scale[kept]

    def law(self, claims: Mapping[str, Claim]) -> tuple[Floats, Floats, Floats]:
        """By draw: the members' weights, and the t law's centre and scale."""
        medians, sds = np.array([(each.log_median, each.log_sd) for each in claims.values()]).T
        if list(claims)[highest := int(medians.argmax())] in YIELDING:
            sds[highest] = sds.min()
        weights = self._trust[:, [MEMBERS.index(name) for name in claims]] / sds**2
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ medians
        variance = MEMBER_CORRELATION * (weights @ sds) ** 2 + (1 - MEMBER_CORRELATION) * weights**2 @ sds**2
        disagreement = (weights * (medians - mean[:, None]) ** 2).sum(axis=1)
        scale = np.exp(self._log_scale) * np.sqrt((variance + disagreement) * (1 - 2 / TAIL_DEGREES))
        return weights, mean + self._bias * np.sqrt(variance), scale


def claims_of(peaks_mm: Mapping[str, Floats], is_blind: bool) -> dict[str, Claim]:
    """Where the trend is blind to what the stage does, it speaks only if nothing else can."""
    claims = {name: claim for name, draws in peaks_mm.items() if (claim := Claim.of(draws))}
    return {name: claim for name, claim in claims.items() if not (is_blind and name == "trend")} or claims


def combine(
    members: Mapping[str, Outlook], record: Sequence[Trial], is_blind: Bools, rng: np.random.Generator
) -> tuple[Outlook, dict[str, Floats]]:
    """The combined outlook, and each member's weight by stage."""
    stack, outlooks = _Stack([trial for trial in record if trial.claims], rng), list(members.values())
    deviates = stdtrit(TAIL_DEGREES, _levels(DRAWS))[np.argsort(np.arange(DRAWS) * (np.sqrt(5) - 1) / 2 % 1)]
    weights = np.zeros((len(members), len(is_blind)))
    peak_mm = np.full_like(outlooks[0].peak_mm, np.inf)
    deflection_mm = np.full_like(outlooks[0].deflection_mm, np.nan)
    effects = {
        name: np.full_like(result, np.nan)
        for outlook in outlooks
        for name, result in outlook.effects.items()
        if all(name in other.effects for other in outlooks if other.effects)
    }
    for stage, blind in enumerate(is_blind):
        claims = claims_of({name: each.peak_mm[:, stage] for name, each in members.items()}, blind)
        if not claims:
            continue
        shares, centre, scale = stack.law(claims)
        weights[[list(members).index(name) for name in claims], stage] = shares.mean(axis=0)
        # Only some models can fail, so the others' silence is no evidence against it.
        standing = min(int(np.isfinite(outlook.peak_mm[:, stage]).sum()) for outlook in outlooks)
        peak_mm[:standing, stage] = np.exp(np.quantile(centre + scale * deviates, _levels(standing)))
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
    return Outlook(peak_mm, deflection_mm, effects), dict(zip(members, np.minimum(1, weights), strict=True))


def _levels(count: int) -> Floats:
    return (np.arange(count) + 0.5) / max(count, 1)


def _all_rise(outlooks: Sequence[Outlook], stage: int) -> bool:
    return all(
        np.median(each.peak_mm[:, stage]) >= np.median(each.peak_mm[:, stage - 1]) for each in outlooks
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
