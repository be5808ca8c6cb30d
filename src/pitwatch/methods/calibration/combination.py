"""Combines the models and the trend by Bayesian stacking, on the logarithm of the greatest deflection.

Each member gives a median m and a spread s. The combination is a Student t law with

    centre = sum(w m) + b S        spread = k sqrt(S^2 + sum(w (m - sum(w m))^2))

where w is in proportion to a / s^2, and S is the spread of that weighted mean. The trust a in each member,
the bias b and the scale k are unknown. Samples of them from their prior are weighed by the log score they
would have earned on the stages already measured, and the forecast is the mixture over them.

A model whose soil yields grows wider as it foresees yield, which the other members cannot see at all. So
where such a model is highest, it takes the least s of any member, and the disagreement widens the interval.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.calibration.mechanical import ForecastSamples, common_effects
from pitwatch.methods.calibration.sampler import SAMPLES
from pitwatch.methods.wall_models import MODELS

MEMBERS = (*MODELS, "trend")
YIELDING = [name for name, model in MODELS.items() if model.knows_yield]
# Weak priors, set by judgement.
TRUST_SHAPE, BIAS_SD, SCALE_LOG_SD, TAIL_DEGREES = 2.0, 0.3, 0.3, 5.0
MEMBER_CORRELATION = 0.25
# A toe that kicks out makes an inclinometer read next to nothing, which is not a vast spread.
GREATEST_LOPSIDEDNESS = 2.5


@dataclass(frozen=True)
class MemberForecast:
    """One member's forecast of a stage, as the median and standard deviation of ln(greatest deflection)."""

    log_median: float
    log_sd: float

    @classmethod
    def of(cls, peak_mm: Floats) -> "MemberForecast | None":
        """The summary of the samples in equilibrium, or None if fewer than 5% of them are."""
        standing = peak_mm[np.isfinite(peak_mm)]
        if len(standing) < 0.05 * len(peak_mm):
            return None
        low, median, high = np.log(np.quantile(standing, [0.1587, 0.5, 0.8413]))
        return cls(median, max(0.01, min(high - low, GREATEST_LOPSIDEDNESS * (high - median)) / 2))


@dataclass(frozen=True)
class ScoredForecast:
    """An earlier stage: what each member forecast from the readings before it, and what was measured."""

    summaries: Mapping[str, MemberForecast]
    measured_mm: float
    weight: float = 1.0


class _Stack:
    """Samples of a, b and k from their posterior."""

    def __init__(self, record: Sequence[ScoredForecast], rng: np.random.Generator) -> None:
        self._trust = rng.gamma(TRUST_SHAPE, size=(SAMPLES, len(MEMBERS)))
        self._bias = BIAS_SD * rng.standard_normal(SAMPLES)
        self._log_scale = SCALE_LOG_SD * rng.standard_normal(SAMPLES)
        score = np.zeros(SAMPLES)
        for scored in record:
            _, centre, scale = self.law(scored.summaries)
            miss = (np.log(scored.measured_mm) - centre) / scale
            log_density = -np.log(scale) - (TAIL_DEGREES + 1) / 2 * np.log1p(miss**2 / TAIL_DEGREES)
            score += scored.weight * log_density
        probability = np.cumsum(np.exp(score - score.max()))
        kept = np.searchsorted(probability, _levels(SAMPLES) * probability[-1])
        self._trust, self._bias, self._log_scale = self._trust[kept], self._bias[kept], self._log_scale[kept]

    def law(self, summaries: Mapping[str, MemberForecast]) -> tuple[Floats, Floats, Floats]:
        """For each sample: the members' weights, and the centre and scale of the t distribution."""
        medians, sds = np.array([(each.log_median, each.log_sd) for each in summaries.values()]).T
        if list(summaries)[highest := int(medians.argmax())] in YIELDING:
            sds[highest] = sds.min()
        weights = self._trust[:, [MEMBERS.index(name) for name in summaries]] / sds**2
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ medians
        variance = MEMBER_CORRELATION * (weights @ sds) ** 2 + (1 - MEMBER_CORRELATION) * weights**2 @ sds**2
        disagreement = (weights * (medians - mean[:, None]) ** 2).sum(axis=1)
        scale = np.exp(self._log_scale) * np.sqrt((variance + disagreement) * (1 - 2 / TAIL_DEGREES))
        return weights, mean + self._bias * np.sqrt(variance), scale


def summarised(peaks_mm: Mapping[str, Floats], is_blind: bool) -> dict[str, MemberForecast]:
    """The summary of each member's forecast. Where the trend is blind, it counts only if no model does."""
    found = {name: summary for name, each in peaks_mm.items() if (summary := MemberForecast.of(each))}
    return {name: each for name, each in found.items() if not (is_blind and name == "trend")} or found


def combine(
    members: Mapping[str, ForecastSamples],
    record: Sequence[ScoredForecast],
    is_blind: Bools,
    rng: np.random.Generator,
) -> tuple[ForecastSamples, dict[str, Floats]]:
    """The combined forecast of the members, and each member's weight at each stage.

    `record` holds the earlier forecasts that set the weights. `is_blind` marks the stages that the trend
    cannot foresee.
    """
    stack, forecasts = _Stack([scored for scored in record if scored.summaries], rng), list(members.values())
    shuffled = np.argsort(np.arange(SAMPLES) * (np.sqrt(5) - 1) / 2 % 1)
    deviates = stdtrit(TAIL_DEGREES, _levels(SAMPLES))[shuffled]
    weights = np.zeros((len(members), len(is_blind)))
    peak_mm = np.full_like(forecasts[0].peak_mm, np.inf)
    deflection_mm = np.full_like(forecasts[0].deflection_mm, np.nan)
    effects = {name: np.full_like(each, np.nan) for name, each in common_effects(forecasts).items()}
    for stage, blind in enumerate(is_blind):
        summaries = summarised({name: each.peak_mm[:, stage] for name, each in members.items()}, blind)
        if not summaries:
            continue
        shares, centre, scale = stack.law(summaries)
        weights[[list(members).index(name) for name in summaries], stage] = shares.mean(axis=0)
        # Only some models can fail, so the others' silence is no evidence against it.
        standing = min(int(np.isfinite(forecast.peak_mm[:, stage]).sum()) for forecast in forecasts)
        peak_mm[:standing, stage] = np.exp(np.quantile(centre + scale * deviates, _levels(standing)))
        if stage and _all_rise(forecasts, stage):
            # Disagreement on how much more it moves is no reason to think that it moves back.
            before_mm = np.nan_to_num(peak_mm[:, stage - 1], posinf=0)
            peak_mm[:, stage] = np.maximum(peak_mm[:, stage], before_mm)

        # The members lend their shapes; each is scaled to the combined peak of the same rank.
        picks = _pick(forecasts, weights[:, stage], stage, standing, rng)
        own_mm = np.concatenate([forecasts[i].peak_mm[rows, stage] for i, rows in picks])
        order = np.argsort(own_mm, kind="stable")
        shapes = np.concatenate([forecasts[i].deflection_mm[rows, stage] for i, rows in picks])[order]
        deflection_mm[:standing, stage] = shapes * (peak_mm[:standing, stage] / own_mm[order])[:, None]
        mechanical = weights[:, stage] * [bool(forecast.effects) for forecast in forecasts]
        if mechanical.any():
            picks = _pick(forecasts, mechanical / mechanical.sum(), stage, standing, rng)
            for name, result in effects.items():
                picked = [forecasts[i].effects[name][rows, stage] for i, rows in picks]
                result[:standing, stage] = np.concatenate(picked)
    by_member = dict(zip(members, np.minimum(1, weights), strict=True))
    return ForecastSamples(peak_mm, deflection_mm, effects), by_member


def _levels(count: int) -> Floats:
    return (np.arange(count) + 0.5) / max(count, 1)


def _all_rise(forecasts: Sequence[ForecastSamples], stage: int) -> bool:
    return all(np.median(f.peak_mm[:, stage]) >= np.median(f.peak_mm[:, stage - 1]) for f in forecasts)


def _pick(
    forecasts: Sequence[ForecastSamples], weights: Floats, stage: int, count: int, rng: np.random.Generator
) -> list[tuple[int, np.ndarray]]:
    """`count` samples in equilibrium, shared among the members by weight."""
    counts = np.diff(np.round(np.cumsum(weights) * count).astype(int), prepend=0)
    standing = [np.flatnonzero(np.isfinite(each.peak_mm[:, stage])) for each in forecasts]
    return [(i, rng.permutation(rows)[: counts[i]]) for i, rows in enumerate(standing) if weights[i] > 0]
