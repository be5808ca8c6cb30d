"""What the verdicts do with tables: those that are missing, and those that an earlier run left."""

import pytest

from pitwatch.assessment import grades, results, status
from pitwatch.flows.graph import all_stages
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.schemas.tables.records import records_of
from studies.measuring.one_stage import run_stage
from tests.assessment.judging import daily
from tests.tasks.verdicts.pit import Pit, day

VIEWS = [
    each
    for module in (results, grades, status)
    for each in vars(module).values()
    if "table" in getattr(each, "__dict__", ())
]


def verdict(name, keys, tables=None, **extras):
    return run_stage(all_stages()[name], keys, tables, **extras)[0]


def judged(pit, **more):
    tables = {
        name: rows.assign(use_in_fit=True, use_in_alarm=True) for name, rows in (pit.tables() | more).items()
    }
    for name in ("alarms", "alarm_state", "instrument_verdict"):
        tables |= verdict(name, pit.keys, tables, day=day(pit.days - 1))
    return tables


def alarms_after(before, keys, tables):
    earlier = records_of(ActiveAlarm, before["active_alarms"])
    tables = tables | verdict("alarms", keys, tables, day=day(38))
    return list(verdict("alarm_state", keys, tables, earlier_alarms=earlier)["active_alarms"].rule)


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.__name__)
def test_each_field_that_a_rule_reads_is_a_column(view):
    assert view.__annotations__.keys() <= SCHEMAS[view.table].columns.keys()


def test_a_loss_ends_when_its_removal_is_dated_though_the_gauge_looks_dead():
    pit = Pit()
    pit.lose_strut(days=6)
    before = judged(pit)
    pit.wall["stages"][2]["left"] = day(pit.days - 7)
    pit.wall["stages"][3:] = [
        {"name": "strike", "dig_to_m": 8, "remove": ["S2"], "reached": day(pit.days - 6)}
    ]
    loads = before["support_loads"].assign(use_in_alarm=lambda rows: rows.force_kn > 0)
    assert list(before["active_alarms"].rule) == ["support_loss"]
    assert not alarms_after(before, pit.keys, before | {"support_loads": loads})


def test_a_failed_reader_of_piezometers_or_forecast_of_days_is_unknown():
    pit = Pit()
    tables = judged(pit)
    assert (
        verdict("alarm_state", pit.keys, tables, absent=frozenset({"piezometers"}))["alarm_state"].state[0]
        == "unknown"
    )
    found = verdict("instrument_verdict", pit.keys, tables, absent={"days_ahead"}, day=day(38))
    assert list(found["instrument_reasons"].code) == ["failed"]


def test_a_wall_takes_the_alarm_of_its_aquifers_piezometer():
    pit = Pit()
    pit.wall["aquifer"] = {"top_m": 30, "head_depth_m": 8, "piezometers": ["W1"]}
    pit.keys["alarms"] = {"level_max_m": 2}
    tables = judged(pit, water_levels=daily("W1", "level_m", [3, 3], pit))
    assert verdict("site_verdict", pit.keys, tables)["statuses"].set_index("name").status["east"] == "red"
