"""An instrument that replaces another, and the other names and values that the cross-check questions."""

from datetime import date

import pandas as pd
import pytest

from pitwatch.schemas.project.root import Project
from pitwatch.tasks.forecast.surveys import inclinometer_surveys
from pitwatch.tasks.stage import Context
from studies.measuring.one_stage import run_stage
from tests.intake.files import lines, messages
from tests.tasks.ingest.test_stages import STAGES, WALL, given

COLUMNS = {"settlements": "settlement_mm", "support_loads": "force_kn", "water_levels": "level_m"}
CASINGS = {
    "monitoring/inclinometers/I1.csv": "Depth (m),2026-09-01,2026-09-02| 0,0,20| 4,0,12| 8,0,0",
    "monitoring/inclinometers/I1A.csv": "Depth (m),2026-09-04,2026-09-05| 0,0.2,5| 2,0,4| 8,0,0",
}
STAGED = [{"name": "dig", "dig_to_m": 3, "reached": date(2026, 9, 2)}]
NORTH = WALL | {"name": "north", "layers": [{"soil": "clay", "bottom_m": 30}], "stages": STAGED}
SOILS = {"clay": {"unit_weight_kn_m3": 18, "c_kpa": 20, "phi_deg": 20}}


def points(readings, table="settlements"):
    """Readings are written as 'name day value', with commas between them."""
    rows = ("{},2026-09-0{},{}".format(*each.split()) for each in readings.split(", "))
    return {f"monitoring/{table}/a.csv": "| ".join([f"instrument,time,{COLUMNS[table]}", *rows])}


def ingested(files, replaces, table="settlements", day=None, **keys):
    """The table and all findings, from the reader and the stages around it."""
    instruments = {new: {"replaces": old} for new, old in replaces.items()}
    keys = {"soils": SOILS, **keys, "alarms": {"instruments": instruments, **keys.get("alarms", {})}}
    tables, findings = {}, []
    for name in ("replacements", table, "cross_check"):
        written, context = run_stage(STAGES[name], keys, tables, files=given(files), day=day)
        tables, findings = tables | written, findings + context.findings
    return tables[table], findings


@pytest.mark.parametrize(
    ("readings", "replaces", "history"),
    [
        ("A 1 0, A 2 10, B 3 0.5, B 4 2", {"B": "A"}, [0, 10, 10.5, 12]),
        ("A 1 0, A 2 10, B 3 10.5, B 4 12", {"B": "A"}, [0, 10, 10.5, 12]),
        ("A 1 0, A 2 10, B 2 10, B 3 11", {"B": "A"}, [0, 10, 11]),
        ("A 1 9, C 2 0, C 3 5, B 4 0, B 5 1", {"C": "A", "B": "C"}, [9, 9, 14, 14, 15]),
        ("A 1 9, C 2 0, C 3 5, B 4 6", {"C": "A", "B": "C"}, [9, 9, 14, 15]),
        ("A 1 9, B 4 1", {"C": "A", "B": "C"}, [9, 10]),
    ],
)
def test_a_movement_is_carried_across_only_if_it_starts_again(readings, replaces, history):
    rows, findings = ingested(points(readings), replaces)
    assert (set(rows.instrument), list(rows.settlement_mm)) == ({"B"}, history)
    assert not messages(findings, "warning") + messages(findings, "error")


@pytest.mark.parametrize("table", ["support_loads", "water_levels"])
def test_forces_and_levels_take_no_offset(table):
    rows, _ = ingested(points("A 1 90, B 2 1", table), {"B": "A"}, table)
    assert lines(rows, f"instrument,{COLUMNS[table]}") == "B,90| B,1"


def test_a_profile_is_interpolated_and_counts_once_in_back_analysis():
    wall = NORTH | {"inclinometers": ["I1", "I1A"], "baselines": {"I1A": date(2026, 9, 4)}}
    rows, findings = ingested(CASINGS, {"I1A": "I1"}, "inclinometers", walls=[wall])
    assert lines(rows.tail(3), "instrument,depth_m,deflection_mm") == "I1A,0,25| I1A,2,20| I1A,8,0"
    assert "between those two surveys is lost" in messages(findings, "info")
    assert "I1" not in messages(findings, "warning")
    context = Context(Project.model_validate({"walls": [wall]}), {"inclinometers": rows})
    first, last = inclinometer_surveys(context.wall, context)
    assert (first.values.max(), last.values.max(), last.baseline) == (20, 25, None)


def test_overlapping_readings_are_flagged_and_reported():
    rows, findings = ingested(points("A 1 8, A 2 10, A 3 12, B 2 0, B 3 1"), {"B": "A"})
    assert list(rows.settlement_mm[rows.use_in_alarm]) == [8, 10, 11]
    assert lines(rows[~rows.use_in_fit], "instrument,settlement_mm,flag") == "A,10,replaced| A,12,replaced"
    assert "A was still read from 2026-09-02 to 2026-09-03" in messages(findings, "warning")


def test_before_the_successor_is_read_the_history_is_already_its_own():
    rows, _ = ingested(points("A 1 8, B 5 0"), {"B": "A"}, day=date(2026, 9, 2))
    assert (list(rows.instrument), list(rows.time)) == (["B"], [pd.Timestamp("2026-09-01")])


@pytest.mark.parametrize(
    ("replaces", "problem"),
    [
        ({"P1": "P2", "P2": "P1"}, "P1 would replace itself (P1 → P2 → P1)"),
        ({"P1": "P1"}, "would replace itself"),
        ({"P2": "P01"}, "'P01' has no readings, so nothing is joined to P2; did you mean 'P1'?"),
        ({"I1A": "P1"}, "I1A gives inclinometer surveys and P1 gives settlements"),
        ({"P2": "P1", "P3": "P1"}, "P2, P3 all replace P1"),
    ],
)
def test_a_replacement_that_cannot_be_joins_nothing(replaces, problem):
    rows, findings = ingested(points("P1 1 8, P2 2 0") | CASINGS, replaces)
    assert lines(rows, "instrument,settlement_mm") == "P1,8| P2,0"
    assert problem in messages(findings, "error")


def test_the_readers_depend_on_no_other_alarm_key():
    assert "alarms" not in STAGES["inclinometers"].settings
    keys = [
        {"alarms": {"instruments": {"I1A": {"replaces": "I1"} | more}}}
        for more in ({}, {"rate_limit_mm_day": 1})
    ]
    first, second = (run_stage(STAGES["replacements"], each, files=given(CASINGS))[0] for each in keys)
    assert len(first["replacements"]) == 1 and first["replacements"].equals(second["replacements"])


def test_the_cross_check_warns_of_names_and_units():
    house = {"name": "house", "distance_m": 2, "length_m": 9, "height_m": 6, "points": ["P9"]}
    wall = NORTH | {"settlement_points": {"P1": 3}, "buildings": [house], "deflection_limit_mm": 0.03}
    _, findings = ingested(
        points("P1 1 20, P2 2 9"),
        {"P2": "P1"},
        walls=[wall],
        diary=[{"date": date(2026, 9, 1), "walls": ["nroth", "north"], "instruments": ["P1", "X"]}],
        alarms={"tilts": {"gable": {"points": ["P2", "P7"], "spacing_m": 5}}},
    )
    warnings = messages(findings, "warning")
    for problem in (
        "named 'nroth', so this entry does not apply to it; did you mean 'north'?",
        "named 'X'",
        "'P7' has no settlement readings",
        "'P9' is not among",
        "P1 now stand under P2",
        "near neither zero nor the last 20.0 mm",
        "Is it in m? If so, write 30.",
    ):
        assert problem in warnings
    assert "'P1'," not in warnings and "'P1' has no" not in warnings
