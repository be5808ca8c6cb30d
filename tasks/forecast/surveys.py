"""Picks, from the monitoring tables, the readings that stand for each stage of a wall."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.intake.series.succession import REPLACED
from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.forecast.case import Monitoring
from pitwatch.methods.monitoring.casings import ZERO_MM, fixed_depth_m, moves_outward, once_moved_in
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.stage import Context
from pitwatch.wording.notes import assumed, set_aside, untrusted
from pitwatch.wording.text import Text

MONITORING_TABLES = ("inclinometers", "support_loads", "moments", "settlements")

LEAST_DEPTHS = 3
# A survey that is smaller than this cannot be told from one of zeros.
NOISE_MM = 1.0


def monitoring_of(context: Context, wall: Wall) -> Monitoring:
    """The wall's surveys. What is set aside or assumed in choosing them goes into the context's notes."""
    entry, readings = context.wall, context.tables["inclinometers"]
    surveys = [
        *inclinometer_surveys(entry, context),
        *_support_surveys(entry, wall, context),
        *_moment_surveys(entry, context),
        *_settlement_surveys(entry, context),
    ]
    reached = max(pd.Timestamp(stage.reached or pd.Timestamp.min) for stage in entry.stages)
    is_read = bool((readings.time >= reached).any()) if entry.inclinometers else None
    readings = readings[readings.use_in_alarm & (readings.flag != "spike")]
    is_newest = readings.time == readings.groupby("instrument").time.transform("max")
    return Monitoring(surveys, readings.deflection_mm[is_newest].max(), is_read)


def inclinometer_surveys(entry: keys.Wall, context: Context) -> Iterator[Survey]:
    """The first and last usable survey of each stage, from each inclinometer that reads toward the pit."""
    table = context.tables["inclinometers"]
    for name in entry.inclinometers:
        rows = table[(table.instrument == name) & (table.flag != REPLACED)]
        if rows.empty:
            continue
        zeroed = pd.Timestamp(given) if (given := entry.baselines.get(name)) else None
        if zeroed is None or _is_carried_across(rows, zeroed):
            zeroed = _zeroed_at(rows, "deflection_mm")
        usable = rows[rows.use_in_fit & (rows.time > (zeroed or pd.Timestamp.min))]
        own = list(_deflections(entry, name, usable, _state_at(entry, zeroed) if zeroed else None))
        if not own:
            note = set_aside(
                "No usable survey of inclinometer {name} falls within a dated stage, so it is not "
                "back-analysed.",
                name=name,
            )
        elif moves_outward(own[-1].values):
            note = untrusted(
                "Inclinometer {name} reads as moving away from the pit, so it is not back-analysed. {cause}",
                name=name,
                cause=Text("It moved in at first, so the wall's toe may be moving.")
                if once_moved_in(usable.pivot_table("deflection_mm", "time", "depth_m").to_numpy())
                else Text("Its sign may be reversed, or the wall's toe may be moving."),
            )
        else:
            yield from own
            if zeroed or not (first := _state_at(entry, rows.time.min())) or first.stage == 0:
                continue
            note = assumed(
                "Inclinometer {name} was first read after excavation began, and is taken to have read zero "
                "before it. If not, give its date under `baselines`.",
                name=name,
            )
        context.add([note])


def _is_carried_across(rows: pd.DataFrame, baseline: pd.Timestamp) -> bool:
    """Whether the readings go on from earlier movement, as after `replaces`, and so are not zero that day."""
    peaks_mm = rows.deflection_mm.abs().groupby(rows.time[rows.use_in_alarm]).max()
    before, after = peaks_mm[peaks_mm.index < baseline], peaks_mm[peaks_mm.index >= baseline]
    if before.empty or before.iloc[-1] < NOISE_MM:
        return False
    return after.empty or bool(after.iloc[0] > before.iloc[-1] / 2)


def _deflections(
    entry: keys.Wall, name: str, usable: pd.DataFrame, baseline: State | None
) -> Iterator[Survey]:
    within = usable[usable.depth_m <= entry.length_m].sort_values(["time", "depth_m"])
    depths = within.time.value_counts().sort_index()
    whole = depths.index[depths >= max(LEAST_DEPTHS, depths.median() / 2)]
    if not (chosen := _choose(entry, whole)):
        return
    by_stage, peaks_mm = _by_stage(entry, whole), within.groupby("time").deflection_mm.max()
    grid = usable[usable.time.isin(list(chosen))].pivot_table("deflection_mm", "depth_m", "time")
    fixed_m = fixed_depth_m(grid.index.to_numpy(), grid.to_numpy(), len(by_stage), entry.length_m)
    for time, state in chosen.items():
        times = by_stage[state.stage]
        peaks = [(each.days, float(peaks_mm[at])) for each, at in times.items()]
        between = tuple(peaks[1:-1]) if state == max(times) else ()
        depths_m, values = _profile(within, time, "deflection_mm")
        yield Survey("deflection", name, state, depths_m, values, baseline, fixed_m, between, time)


def _support_surveys(entry: keys.Wall, wall: Wall, context: Context) -> Iterator[Survey]:
    table, entries = context.tables["support_loads"], {support.name: support for support in entry.supports}
    for index, support in enumerate(wall.supports):
        rows = table[table.instrument.isin(entries[support.name].gauges) & table.use_in_fit]
        if rows.empty:
            continue
        if (carried_m := entries[support.name].carried_m) is None:
            note = set_aside(
                "The loads of support {support} are not back-analysed; give its spacing_m.",
                support=support.name,
            )
            context.add([note])
            continue
        # Struts at one level share the wall unevenly, so the level is the median of a day's instruments.
        by_day_kn = rows.groupby(rows.time.dt.normalize()).force_kn.median()
        for day, state in _choose(entry, by_day_kn.index).items():
            if support.acts_in(state.stage):
                force = np.array([by_day_kn[day] / carried_m])
                yield Survey("support_force", support.name, state, np.array([float(index)]), force)


def _moment_surveys(entry: keys.Wall, context: Context) -> Iterator[Survey]:
    table = context.tables["moments"]
    for gauge in entry.moment_gauges:
        rows = table[(table.instrument == gauge) & table.use_in_fit & (table.depth_m <= entry.length_m)]
        for time, state in _choose(entry, pd.DatetimeIndex(rows.time)).items():
            yield Survey("moment", gauge, state, *_profile(rows, time, "moment_knm_per_m"))


def _settlement_surveys(entry: keys.Wall, context: Context) -> Iterator[Survey]:
    table = context.tables["settlements"]
    for point, distance_m in entry.settlement_points.items():
        rows = table[(table.instrument == point) & (table.flag != REPLACED)]
        zeroed = _zeroed_at(rows, "settlement_mm") if len(rows) else None
        by_time_mm = rows[rows.use_in_fit & (rows.time != zeroed)].groupby("time").settlement_mm.last()
        baseline = _state_at(entry, zeroed) if zeroed else None
        for time, state in _choose(entry, by_time_mm.index).items():
            yield Survey(
                "settlement", point, state, np.array([distance_m]), np.array([by_time_mm[time]]), baseline
            )


def _profile(rows: pd.DataFrame, time: pd.Timestamp, column: str) -> tuple[Floats, Floats]:
    own = rows[rows.time == time].sort_values("depth_m", kind="stable")
    return own.depth_m.to_numpy(), own[column].to_numpy()


def _state_at(entry: keys.Wall, time: pd.Timestamp) -> State | None:
    """The last level reached by then, and for how long; None before the first."""
    reached = [
        State(index, float((time.date() - stage.reached).days))
        for index, stage in enumerate(entry.stages)
        if stage.reached and stage.reached <= time.date()
    ]
    return reached[-1] if reached else None


def _choose(entry: keys.Wall, times: pd.DatetimeIndex) -> dict[pd.Timestamp, State]:
    """The first and last reading of each stage: one shows the excavation, the other the creep since."""
    return {
        days[state]: state for days in _by_stage(entry, times).values() for state in (min(days), max(days))
    }


def _by_stage(entry: keys.Wall, times: pd.DatetimeIndex) -> dict[int, dict[State, pd.Timestamp]]:
    """The last reading of each day that belongs to a stage."""
    by_stage: dict[int, dict[State, pd.Timestamp]] = {}
    for time in times.unique().sort_values():
        if (state := _state_at(entry, time)) is None:
            continue
        left = entry.stages[state.stage].left
        if left is None and state.stage != entry.current_stage:
            belongs = state.stage not in by_stage
        else:
            belongs = left is None or time.date() <= left
        if belongs:
            by_stage.setdefault(state.stage, {})[state] = time
    return by_stage


def _zeroed_at(rows: pd.DataFrame, column: str) -> pd.Timestamp | None:
    first = rows.time.min()
    return first if rows[column][rows.time == first].abs().max() < ZERO_MM else None
