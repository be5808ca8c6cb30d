"""One instrument against its limits: its breaches, their episodes, and how near it is now."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from math import floor, isnan

import numpy as np

from pitwatch.assessment.instruments import Instrument, stages_in_force
from pitwatch.assessment.limits import Limit
from pitwatch.methods.arrays import Floats
from pitwatch.methods.monitoring import traces
from pitwatch.methods.monitoring.episodes import Trace, episodes
from pitwatch.methods.monitoring.series import Series
from pitwatch.methods.monitoring.track import CLEAR_SD, Track
from pitwatch.schemas.instruments.kinds import LEAST_FORCE, RULES, STALE, TILT, WATCHED
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.watch import Breach, DailyMovement, Episode, Watch

# The least wait for the reading that should follow a breach. Staleness is a longer one.
CONFIRM_WITHIN = timedelta(days=3)
LEAST_FOR_NOISE = 6
# The ages of the readings that show the range of a spring and a neap tide.
SWING_DAYS = (7, 35)


def judge_limits(
    instrument: Instrument, newest: datetime
) -> Iterator[Watch | Breach | Episode | DailyMovement]:
    """`newest` is the time of the site's newest reading."""
    series, wall, traced = instrument.usable, instrument.wall, _traces(instrument)
    by_stage = [instrument.limits(stage.name) for stage in wall.stages] if wall else [instrument.limits(None)]
    times = series.times if len(series) else np.array([newest], "datetime64[us]")
    in_force = stages_in_force(wall, times) if wall else np.zeros(len(times), int)
    limits = by_stage[in_force[-1]]
    # A default rate alone does not watch an instrument, so its main rule is listed as having no limit.
    if all(code == STALE.code or RULES[code].default == "rate" for code in limits):
        limits = {instrument.kind.rules[0].code: Limit(), **limits}
    for code, limit in limits.items():
        yield _watch(instrument, RULES[code], limit, traced.get(code))
    for code, trace in traced.items():
        rule = RULES[code]
        if rule.is_movement and instrument.kind is WATCHED[instrument.kind.table]:
            daily = _daily(series, trace)
            for when, mm in zip(daily.moments, daily.values[:, 0], strict=True):
                yield DailyMovement(
                    readings=instrument.kind.table, instrument=instrument.name, time=when, movement_mm=mm
                )
        levels = np.array([each.get(code, Limit()).red for each in by_stage], float)[in_force[trace.at]]
        for run in episodes(
            trace,
            _in_effect(instrument, rule, trace, levels, limits.get(code, Limit())),
            is_floor=rule.measure == "least",
        ):
            breaches = [
                breach_of(
                    instrument,
                    rule,
                    series.moments[trace.at[at]],
                    trace.value[at],
                    levels[at],
                    trace.place_m[at],
                    trace.negative[at],
                )
                for at in run.breaches
            ]
            cleared = None if run.cleared_by is None else series.moments[trace.at[run.cleared_by]]
            yield from with_episode(instrument, breaches, cleared, newest)
    yield from _overdue(instrument, limits.get(STALE.code, Limit()).red)


def _traces(instrument: Instrument) -> dict[str, Trace]:
    series = instrument.usable
    rates = cache(lambda: traces.rates(instrument.mended))
    by_measure: dict[str, Callable[[], Trace]] = {
        "size": lambda: traces.sizes(series),
        "change": lambda: traces.changes(series),
        "least": lambda: traces.levels(series),
        "greatest": lambda: traces.levels(series),
        "tilt": lambda: traces.tilts(series),
        "rate": rates,
        "sustained_rate": lambda: traces.sustained_rates(series, rates()),
    }
    return {rule.code: by_measure[rule.measure]() for rule in instrument.kind.rules if len(series)}


def _in_effect(instrument: Instrument, rule: AlarmRule, trace: Trace, levels: Floats, limit: Limit) -> Floats:
    """The level beyond which each reading is a breach. It is NaN where none can be."""
    levels, series = levels.copy(), instrument.mended
    if rule is LEAST_FORCE:
        installed = [
            stage.reached or date.max
            for wall, support in instrument.places
            for stage in wall.stages
            if support and support.name in stage.install
        ]
        levels[
            series.times[trace.at].astype("datetime64[D]") < np.datetime64(min(installed, default=date.min))
        ] = np.nan
    # A code's default knows nothing of this instrument, so a change within its own scatter proves nothing.
    if rule.measure == "rate" and not limit.is_written:
        for index in np.flatnonzero((trace.value > levels) & (trace.at >= LEAST_FOR_NOISE)):
            at = trace.at[index]
            days = series.days[at] - series.days[at - 1]
            past = Track(
                series.days[:at],
                series.near(trace.place_m[index])[:at],
                np.zeros(at, int),
                instrument.least_sd,
            )
            levels[index] = max(levels[index], CLEAR_SD * past.noise.of_change(days) / max(1, days))
    return levels


def _approach(instrument: Instrument, rule: AlarmRule, trace: Trace) -> tuple[float | None, bool]:
    """The present rate, and whether it leads anywhere: a level within its recent range merely swings."""
    daily = Series(instrument.usable.times[trace.at], np.zeros(1), trace.value[:, None]).without_cycles()
    track = Track(
        daily.days,
        daily.values[:, 0],
        np.zeros(len(daily), int),
        instrument.least_sd * (rule is not TILT) + 1e-6,
    )
    age_days = track.days[-1] - track.days
    earlier = track.values[(age_days > SWING_DAYS[0]) & (age_days <= SWING_DAYS[1])]
    return track.rate, not (
        rule.is_level and len(earlier) and earlier.min() <= track.values[-1] <= earlier.max()
    )


def _daily(series: Series, trace: Trace) -> Series:
    return Series(series.times[trace.at], np.zeros(1), trace.value[:, None]).daily()


def _watch(instrument: Instrument, rule: AlarmRule, limit: Limit, trace: Trace | None) -> Watch:
    series, wall = instrument.usable, instrument.wall
    value = rate = days_to_limit = None
    if trace and len(trace.at):
        value = trace.value[-1]
        if rule.is_magnitude or rule.is_level:
            rate, is_leading = _approach(instrument, rule, trace)
            if limit.red is not None and rate and is_leading and rule.excess(rate, 0) > 0:
                days_to_limit = max(0.0, (limit.red - value) / rate)
    coming = instrument.limits(wall.next_stage.name) if wall and wall.next_stage else {}
    return Watch(
        readings=instrument.kind.table,
        instrument=instrument.name,
        wall=instrument.wall_name,
        rule=rule.code,
        unit=rule.unit,
        limit=limit.red,
        source=limit.source,
        amber=limit.amber,
        amber_action=limit.amber_action,
        red_action=limit.red_action,
        next_limit=coming.get(rule.code, Limit()).red,
        last_time=series.moments[-1] if len(series) else None,
        last_value=None if value is None or isnan(value) else value,
        rate_per_day=rate,
        days_to_limit=days_to_limit,
        in_use=instrument.is_in_use,
    )


def _overdue(instrument: Instrument, allowed_days: float | None) -> Iterator[Breach | Episode]:
    if allowed_days and len(instrument.whole) and not instrument.retired:
        last = (instrument.usable.moments[-1:] or instrument.whole.moments)[0].date()
        if (silent_days := (instrument.day - last).days) > allowed_days:
            due = datetime.combine(last, time()) + timedelta(days=floor(allowed_days) + 1)
            yield from with_episode(
                instrument, [breach_of(instrument, STALE, due, silent_days, allowed_days)]
            )


def breach_of(
    instrument: Instrument,
    rule: AlarmRule,
    when: datetime,
    value: float,
    limit: float,
    depth_m: float | None = None,
    negative: bool = False,
) -> Breach:
    return Breach(
        instrument=instrument.name,
        time=when,
        rule=rule.code,
        value=value,
        limit=limit,
        unit=rule.unit,
        depth_m=depth_m if instrument.kind.depth else None,
        negative=bool(negative),
    )


def with_episode(
    instrument: Instrument,
    breaches: Sequence[Breach],
    cleared: datetime | None = None,
    newest: datetime | None = None,
) -> Iterator[Breach | Episode]:
    """An unbroken run of breaches, and then the episode that they form."""
    first, last = breaches[0], breaches[-1]
    retired = instrument.retired and max(datetime.combine(instrument.retired, time()), last.time)
    is_unconfirmed = newest and last.time < _heard_until(instrument, newest)
    yield from breaches
    yield Episode(
        **last.model_dump(exclude={"time", "value"}),
        id=f"{instrument.name}/{last.rule}/{first.time.isoformat()}",
        wall=instrument.wall_name,
        started=first.time,
        last_breach=last.time,
        ended=cleared or retired,
        active=not (cleared or retired),
        status="cleared"
        if cleared
        else "retired"
        if retired
        else "unconfirmed"
        if is_unconfirmed
        else "active",
        readings=len(breaches),
        worst_value=max(breaches, key=lambda each: abs(each.value - each.limit)).value,
        last_value=last.value,
    )


def _heard_until(instrument: Instrument, newest: datetime) -> datetime:
    """A breach from before this time has not been confirmed by the reading that should have followed it."""
    gaps = np.diff(instrument.usable.days[-10:])
    usual_gap = timedelta(days=float(np.median(gaps))) if len(gaps) else CONFIRM_WITHIN / 2
    return max(instrument.whole.moments[-1], newest - max(CONFIRM_WITHIN, 2 * usual_gap))
