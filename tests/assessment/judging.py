"""Applies the rules to readings, on records alone."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pitwatch.assessment.alarms import standing_alarms, urgency
from pitwatch.assessment.instrument_reasons import Monitoring, instrument_reasons
from pitwatch.assessment.instruments import Readings, instruments_of
from pitwatch.assessment.watching import judge_readings
from pitwatch.methods.monitoring.series import Series
from pitwatch.schemas.expectations import Expectation, State
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import STATUSES
from pitwatch.schemas.watch import Episode, Runaway, Sign, Watch
from tests.tasks.verdicts.pit import day


def readings_of(tables):
    found = {}
    for table, rows in tables.items():
        for name, own in rows.groupby("instrument"):
            depths_m = own.depth_m.to_numpy() if "depth_m" in own else np.zeros(len(own))
            series = Series.of(own.time.to_numpy(), depths_m, own[KINDS[table].column].to_numpy(float))
            found[table, name] = Readings(series, series, datum="depth")
    return found


@dataclass(frozen=True)
class Site(Monitoring):
    states: tuple = ()


def monitored(pit, today=None, **more):
    project, today = Project.model_validate(pit.keys), today or day(pit.days - 1)
    records = list(judge_readings(instruments_of(project, readings_of(pit.tables() | more), today)))
    kinds = {
        "watches": Watch,
        "episodes": Episode,
        "signs": Sign,
        "runaways": Runaway,
        "expectations": Expectation,
        "states": State,
    }
    found = {name: [each for each in records if isinstance(each, kind)] for name, kind in kinds.items()}
    site = Site(project, today, **found)
    return replace(site, alarms=sorted(standing_alarms(site.episodes, site.watches), key=urgency))


def reasons(pit, today=None, **more):
    return list(instrument_reasons(monitored(pit, today, **more)))


def codes(pit, today=None, **more):
    return [reason.why.code for reason in reasons(pit, today, **more)]


def status(pit, today=None, **more):
    return min((each.status for each in reasons(pit, today, **more)), key=STATUSES.index, default="green")


def daily(instrument, column, values, pit, **more):
    times = [pd.Timestamp(day(pit.days - len(values) + number)) for number in range(len(values))]
    return pd.DataFrame({"instrument": instrument, "time": times, column: values, **more})
