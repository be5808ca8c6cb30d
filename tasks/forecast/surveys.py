"""Picks, from the monitoring tables, the readings that stand for each stage of a wall."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.monitoring.tubes import ZERO_MM, fixed_depth_m, moves_outward, once_moved_in
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.stage import Context
from pitwatch.wording.text import Text

MONITORING_TABLES = ("inclinometers", "support_loads", "moments", "settlements")

LEAST_DEPTHS = 3

Dated = tuple[pd.Timestamp, Survey]


def tube_surveys(entry: keys.Wall, wall: Wall, context: Context) -> list[Dated]:
    table, dated = context.tables["inclinometers"], []
    for tube in entry.inclinometers:
        rows = table[table.instrument == tube]
        if rows.empty:
            continue
        zeroed = _zeroed_at(rows, "deflection_mm")
        if tube in entry.baselines:
            zeroed = pd.Timestamp(entry.baselines[tube])
        usable = rows[rows.use_in_fit & (rows.time > (zeroed or pd.Timestamp.min))]
        within = usable[usable.depth_m <= wall.length_m].sort_values(["time", "depth_m"])
        depths = within.time.value_counts().sort_index()
        whole = depths.index[depths >= max(LEAST_DEPTHS, depths.median() / 2)]
        chosen = _choose(entry, whole)
        if not chosen:
            context.note(
                "set_aside",
                entry.name,
                "No usable survey of tube {tube} falls within a dated stage, so it is not back-analysed.",
                tube=tube,
            )
            continue
        grid = usable[usable.time.isin(list(chosen))].pivot_table("deflection_mm", "depth_m", "time")
        stages = len({state.stage for state in chosen.values()})
        template = Survey(
            "deflection",
            tube,
            State(0),
            np.empty(0),
            np.empty(0),
            _state_at(entry, zeroed) if zeroed else None,
            fixed_depth_m(grid.index.to_numpy(), grid.to_numpy(), stages, wall.length_m),
        )
        own = [
            (time, _filled(template, state, within[within.time == time], "deflection_mm"))
            for time, state in chosen.items()
        ]
        peaks_mm = within.groupby("time").deflection_mm.max()
        for stage, times in _by_stage(entry, whole).items():
            last = max(number for number, (_, each) in enumerate(own) if each.state.stage == stage)
            between = tuple((state.days, float(peaks_mm[time])) for state, time in times.items())[1:-1]
            own[last] = own[last][0], replace(own[last][1], between=between)
        if moves_outward(own[-1][1].values):
            context.note(
                "untrusted",
                entry.name,
                "Tube {tube} reads as moving away from the pit, so it is not back-analysed. {cause}",
                tube=tube,
                cause=Text("It moved in at first, so the wall's toe may be moving.")
                if once_moved_in(usable.pivot_table("deflection_mm", "time", "depth_m").to_numpy())
                else Text("Its sign may be reversed, or the wall's toe may be moving."),
            )
            continue
        if zeroed is None and (first := _state_at(entry, rows.time.min())) and first.stage > 0:
            context.note(
                "assumed",
                entry.name,
                "Tube {tube} was first read after the dig began, and is taken to have read zero before it. "
                "If not, give its date under `baselines`.",
                tube=tube,
            )
        dated += own
    return dated


def other_surveys(entry: keys.Wall, wall: Wall, context: Context) -> list[Survey]:
    return [
        *_support_surveys(entry, wall, context),
        *_moment_surveys(entry, context),
        *_settlement_surveys(entry, context),
    ]


def _support_surveys(entry: keys.Wall, wall: Wall, context: Context) -> Iterator[Survey]:
    table, entries = context.tables["support_loads"], {support.name: support for support in entry.supports}
    for index, support in enumerate(wall.supports):
        rows = table[table.instrument.isin(entries[support.name].gauges) & table.use_in_fit]
        if rows.empty:
            continue
        if (carried_m := entries[support.name].carried_m) is None:
            context.note(
                "set_aside",
                entry.name,
                "The loads of support {support} are not back-analysed; give its spacing_m.",
                support=support.name,
            )
            continue
        # Struts at one level share the wall unevenly, so the level is the median of a day's gauges.
        by_day_kn = rows.groupby(rows.time.dt.normalize()).force_kn.median()
        for day, state in _choose(entry, by_day_kn.index).items():
            if support.acts_in(state.stage):
                force = np.array([by_day_kn[day] / carried_m])
                yield Survey("support_force", support.name, state, np.array([float(index)]), force)


def _moment_surveys(entry: keys.Wall, context: Context) -> Iterator[Survey]:
    table = context.tables["moments"]
    for gauge in entry.moment_gauges:
        rows = table[(table.instrument == gauge) & table.use_in_fit & (table.depth_m <= entry.length_m)]
        template = Survey("moment", gauge, State(0), np.empty(0), np.empty(0))
        for time, state in _choose(entry, pd.DatetimeIndex(rows.time)).items():
            yield _filled(template, state, rows[rows.time == time].sort_values("depth_m"), "moment_knm_per_m")


def _settlement_surveys(entry: keys.Wall, context: Context) -> Iterator[Survey]:
    table = context.tables["settlements"]
    for point, distance_m in entry.settlement_points.items():
        rows = table[table.instrument == point]
        zeroed = _zeroed_at(rows, "settlement_mm") if len(rows) else None
        by_time_mm = rows[rows.use_in_fit & (rows.time != zeroed)].groupby("time").settlement_mm.last()
        baseline = _state_at(entry, zeroed) if zeroed else None
        for time, state in _choose(entry, by_time_mm.index).items():
            yield Survey(
                "settlement", point, state, np.array([distance_m]), np.array([by_time_mm[time]]), baseline
            )


def _filled(template: Survey, state: State, rows: pd.DataFrame, column: str) -> Survey:
    return replace(template, state=state, positions=rows.depth_m.to_numpy(), values=rows[column].to_numpy())


def _state_at(entry: keys.Wall, time: pd.Timestamp) -> State | None:
    """The last level reached by then, and for how long; None before the first."""
    reached = [
        State(index, float((time.date() - stage.reached).days))
        for index, stage in enumerate(entry.stages)
        if stage.reached and stage.reached <= time.date()
    ]
    return reached[-1] if reached else None


def _choose(entry: keys.Wall, times: pd.DatetimeIndex) -> dict[pd.Timestamp, State]:
    """The first and last reading of each stage: one shows the dig, the other the creep since."""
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
