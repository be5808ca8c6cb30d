import numpy as np
import pytest

from tests.intake.files import daily_csv, lines, messages, read, read_many

DEPTHS_M = np.arange(0, 20.0)


def loads(*readings):
    return "| ".join(["instrument,time,force_kn", *(f"S1,2026-09-0{day},{force}" for day, force in readings)])


def growing(days=14):
    shape = np.sin(np.pi * DEPTHS_M / DEPTHS_M[-1])
    noise = np.random.default_rng(0).normal(0, 0.05, (days, len(shape)))
    return (np.outer(8 + 0.4 * np.arange(days), shape) + noise).round(2)


def tube(values, **rule):
    return read("inclinometers", daily_csv("deflection_mm", values, DEPTHS_M), **rule)


def flagged_days(rows):
    return rows.dropna(subset="flag").groupby(rows.time.dt.day).flag.first().to_dict()


def test_overlapping_and_late_exports_merge_quietly():
    files = {"a.csv": loads((2, 20), (3, 30)), "b.csv": loads((2, 20)), "late.csv": loads((1, 10))}
    rows, findings = read_many("support_loads", files)
    assert list(rows.force_kn) == [10, 20, 30] and not findings


@pytest.mark.parametrize(
    ("loser", "winner"),
    [
        (("z.csv", loads((1, 10))), ("a.csv", loads((1, 11), (2, 20)))),
        (("z.csv", loads((1, 10), (2, 20))), ("a corrected.csv", loads((1, 11)))),
        (("week 9.csv", loads((1, 10), (2, 20))), ("week 10.csv", loads((1, 11), (2, 20)))),
    ],
)
def test_a_conflict_is_settled_by_the_rule_and_listed(loser, winner):
    for files in ([loser, winner], [winner, loser]):
        rows, findings = read_many("support_loads", dict(files))
        assert list(rows.force_kn) == [11, 20]
        assert [(finding.file, finding.row) for finding in findings] == [(loser[0], 2)]
        assert winner[0] in findings[0].message


def test_a_later_row_corrects_an_earlier_one():
    rows, findings = read("support_loads", loads((1, 100), (2, 20), (1, 10)))
    assert list(rows.force_kn) == [10, 20] and "later row wins" in messages(findings, "warning")


def test_two_surveys_in_a_day_are_both_kept_and_a_copy_is_not():
    content = "Depth,2026-09-01,2026-09-01,2026-09-02,2026-09-02| 0,1,2,3,3| 1,1,2,3,3| 2,1,2,3,3"
    rows, _ = read("inclinometers", content, "CX1.csv")
    assert lines(rows[rows.depth_m == 0], "time,deflection_mm") == (
        "2026-09-01 00:00:00,1| 2026-09-01 00:01:00,2| 2026-09-02 00:00:00,3"
    )


def test_steady_movement_and_a_lasting_step_are_not_flagged():
    values = growing()
    values[7:] *= 2
    rows, findings = tube(values)
    assert rows.use_in_fit.all() and rows.use_in_alarm.all() and not findings


def test_a_spike_is_kept_out_of_fits_but_not_out_of_alarms():
    values = growing()
    values[5] *= 3
    values[-1, 4] += 9
    rows, _ = tube(values)
    assert flagged_days(rows) == {6: "spike", 14: "spike"}
    assert (~rows.use_in_fit).sum() == len(DEPTHS_M) + 1 and rows.use_in_alarm.all()
    assert list(rows.deflection_mm) == list(values.ravel())


@pytest.mark.parametrize(("times", "is_fitted"), [(2, True), (10, False)])
def test_a_jump_in_the_latest_survey_always_reaches_the_alarms(times, is_fitted):
    values = growing()
    values[-1] *= times
    rows, _ = tube(values)
    assert flagged_days(rows) == {14: "jump"} and rows.use_in_alarm.all()
    assert rows.use_in_fit.iloc[-1] == is_fitted


def test_frozen_surveys_leave_the_alarms_only_while_the_tube_is_still_stuck():
    values = growing()
    values[4], values[-2:] = values[3], values[-3]
    rows, _ = tube(values)
    assert flagged_days(rows) == dict.fromkeys([5, 13, 14], "frozen")
    assert set(rows.time.dt.day[~rows.use_in_alarm]) == {13, 14}


def test_a_dead_gauge_is_flagged_and_a_coarse_well_is_not():
    rows, _ = read("support_loads", daily_csv("force_kn", [900, 950, 930, *[990] * 6]))
    assert list(rows.use_in_fit) == list(rows.use_in_alarm) == [True] * 4 + [False] * 5
    rows, _ = read("water_levels", daily_csv("level_m", [2.1] * 3 + [2.2] * 6 + [2.1] * 4))
    assert rows.flag.isna().all()


def test_a_rezeroed_tube_is_carried_across_its_new_zero():
    true = growing()
    true[8] = true[7]
    values = true.copy()
    values[8:] -= true[7]
    rows, findings = tube(values)
    np.testing.assert_allclose(rows.deflection_mm, true.ravel(), atol=1e-9)
    assert "re-zeroed on 2026-09-09" in messages(findings, "warning")


def test_a_tube_that_restarts_without_a_zero_survey_asks_for_its_date():
    true = growing()
    values = true.copy()
    values[8:] -= true[7]
    rows, findings = tube(values)
    assert set(flagged_days(rows).values()) == {"reset"} and "`rezeroed:" in messages(findings, "warning")
    rows, _ = tube(values, rezeroed={"X1": "2026-09-09"})
    np.testing.assert_allclose(rows.deflection_mm, true.ravel(), atol=1e-9)
    assert rows.use_in_fit.all()


@pytest.mark.parametrize("day", [6, 14])
def test_a_blank_survey_is_no_new_zero(day):
    values = growing()
    values[day - 1] = 0
    rows, _ = tube(values)
    assert flagged_days(rows) == {day: "blank"} and list(rows.deflection_mm) == list(values.ravel())
    assert set(rows.time.dt.day[~rows.use_in_alarm]) == {day}


def test_a_mistyped_year_is_flagged():
    content = daily_csv("force_kn", [1, 2, 3, 4, 5, 6]).replace(b"2026-09-03", b"2062-09-03")
    assert read("support_loads", content)[0].flag.iloc[-1] == "stray date"
