import numpy as np
import pytest

from tests.intake.files import lines, messages, read, read_many, workbook

PROFILE = "instrument,depth_m,deflection_mm"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Date,0.5m,1.0 m| 2026-09-01,1,2", "CX7,0.5,1| CX7,1,2"),
        ("Depth (m),2026-09-01| 0,1| -1,2| Max,2", "CX7,0,1| CX7,1,2"),
        ("Tube,Depth,2026-09-01,2026-09-02| A,0,1,| ,1,3,| B,0,,6| ,1,,8", "A,0,1| A,1,3| B,0,6| B,1,8"),
        ("孔号：CX5  上次日期：2026-08-30  监测日期：2026-09-01| 深度,本次位移,累计位移| 1,1,2", "CX5,1,2"),
        ("Date: 2026-09-01| CX1| Depth,Deflection| 0,1| CX2| Depth,Deflection| 0,5", "CX1,0,1| CX2,0,5"),
        ("CX1| z,2026-09-01,2026-09-02| 0,1,| CX2| z,2026-09-01,2026-09-02| 0,,6", "CX1,0,1| CX2,0,6"),
        ("Date,Depth,Axis,Deflection| 2026-09-01,1,A,2| 2026-09-01,1,B,9", "CX7,1,2"),
        ("施工日期,2026-09-01,2026-09-02| 工况,初始,挖至 5 m| 深度(m),,| 1,2,3", "CX7,1,2| CX7,1,3"),
        ("Depth,2026-09-01 (dig to 5 m),2026-09-02 (cm)| 1,2,3", "CX7,1,2| CX7,1,30"),
        ("孔口标高(m),4.5| 深度,2026-09-01,2026-09-02| 1,2,3", "CX7,1,2| CX7,1,3"),
        ("Deflection (m)| Depth,2026-09-01,2026-09-02| 1,0.002,0.003", "CX7,1,2| CX7,1,3"),
        ("time,depth_cm,deflection_m| 2026-09-01,50,0.012", "CX7,0.5,12"),
    ],
)
def test_profiles(content, expected):
    rows, findings = read("inclinometers", content, "CX7 week 3 (2026-09-02).csv")
    assert lines(rows, PROFILE) == expected
    assert not messages(findings, "error")


@pytest.mark.parametrize(
    ("table", "content"),
    [
        ("inclinometers", "Tube,Date,Depth,Incremental displacement| a,2026-09-01,1,2"),
        ("inclinometers", "Tube,Date,Elevation (m),Deflection| a,2026-09-01,1,2"),
        ("inclinometers", "Tube,Date,Depth,Deflection (furlong)| a,2026-09-01,1,2"),
        ("inclinometers", "Depth (ft),2026-09-01,2026-09-02| 1,2,3"),
        ("inclinometers", "Elevation (m),2026-09-01,2026-09-02| 1,2,3"),
        ("inclinometers", "Depth,Deflection| 1,2"),
        ("inclinometers", "Date,Depth,A0,A180| 2026-09-01,1,5,-5| 2026-09-01,2,5,-5"),
        ("support_loads", "instrument,time,level_m| a,2026-09-01,2"),
        ("support_loads", "地下水位监测| 测点,2026-09-01,2026-09-02| SW1,2,3"),
        ("support_loads", "Date,Reading (Hz)| 2026-09-01,2000"),
        ("settlements", "Settlement rates| Point,2026-09-01,2026-09-02| DB1,2,3"),
        ("settlements", "测点高程| 测点,2026-09-01,2026-09-02| DB1,4.512,4.511"),
    ],
)
def test_what_could_be_misread_is_refused(table, content):
    rows, findings = read(table, content)
    assert rows.empty and messages(findings, "error")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Date,ZL1 (N),ZL2 (north),ZL3 (10 m)| 2026-09-01,1,2,3", "ZL1 (N),1| ZL2 (north),2| ZL3 (10 m),3"),
        ("Date,S1 load (kN),S2 load (MN),Total| 2026-09-01,1,2,3", "S1,1| S2,2000"),
        ("Gauge,Date,Reading (Hz),Load (kN),Design load| a,2026-09-01,2000,5,9", "a,5"),
        ("Level,Gauge,Capacity,2026-09-01,2026-09-02| 1,Z1,3000,5,| ,Average,,6,7", "Z1,5"),
    ],
)
def test_gauges(content, expected):
    assert lines(read("support_loads", content)[0], "instrument,force_kn") == expected


def test_a_logger_string_takes_its_depths_from_the_mapping():
    content = (
        '"TOA5","a"| "TIMESTAMP","D(1)","D(2)"| "TS","cm","cm"| "","Smp","Smp"| "2026-09-01 00:00:00",1,2'
    )
    rows, _ = read("inclinometers", content, "IPI1.dat", columns={"D(1)": 2, "D(2)": 4}, sign=-1)
    assert lines(rows, PROFILE) == "IPI1,2,-10| IPI1,4,-20"


def test_dates_and_clock_times_in_two_columns():
    rows, _ = read("support_loads", "Date,Time,S1| 2026-09-01,8:00 AM,1| 2026-09-01,4:30 PM,2")
    assert lines(rows, "time,force_kn") == "2026-09-01 08:00:00,1| 2026-09-01 16:30:00,2"


def test_a_water_levels_datum_is_read_from_its_heading():
    content = "Well,Date,Depth to water (m),Water elevation (m)| a,2026-09-01,2,8"
    assert lines(read("water_levels", content)[0], "level_m,measured_as") == "8,elevation"
    assert lines(read("water_levels", content, measured_as="depth")[0], "level_m,measured_as") == "2,depth"


def test_negative_settlements_question_the_sign_until_it_is_stated():
    content = "点号,日期,累计沉降(mm)| DB1,2026-09-01,-10"
    assert "`sign: -1`" in messages(read("settlements", content)[1], "warning")
    rows, findings = read("settlements", content, sign=-1)
    assert list(rows.settlement_mm) == [10] and not messages(findings, "warning")


def test_sheets_continue_an_instrument_unless_they_keep_disagreeing():
    def sheet(first_day, level_m):
        return [["Well", *(f"2026-09-{first_day + day:02}" for day in range(3))], ["SW1", *[level_m] * 3]]

    rows, _ = read("water_levels", workbook({"a": sheet(1, 2), "b": sheet(3, 2)}))
    assert list(rows.instrument) == ["SW1"] * 5
    rows, _ = read("water_levels", workbook({"a": sheet(1, 2), "b": sheet(1, 3)}))
    assert lines(rows.drop_duplicates("instrument"), "instrument,level_m") == "a/SW1,2| b/SW1,3"


DEPTHS_M = np.arange(0.5, 10.5, 0.5)


def raw_survey(day, tilt, slip_at=None):
    """A crooked casing that has tilted as a whole, read with a bias that the two faces cancel."""
    sine = 0.01 * np.sin(DEPTHS_M) + tilt
    forward, backward = 25000 * sine + 12, -25000 * sine + 12
    forward[slip_at == DEPTHS_M] += 80
    rows = (f"{depth},{a0},{a180}" for depth, a0, a180 in zip(DEPTHS_M, forward, backward, strict=True))
    return "| ".join(["Borehole: I1", f"Date: 2026-09-{day:02}", "Constant: 25000", "Depth,A+,A-", *rows])


def test_raw_surveys_reduce_to_the_tilt_that_made_them():
    surveys = {"b.csv": raw_survey(1, 0), "a.csv": raw_survey(2, 0.002), "c.csv": raw_survey(3, 0.003, 4)}
    rows, findings = read_many("inclinometers", surveys)
    by_day = dict(list(rows.groupby(rows.time.dt.day)))
    assert (by_day[1].deflection_mm == 0).all()
    np.testing.assert_allclose(by_day[2].deflection_mm, 2 * (10.5 - DEPTHS_M))
    assert by_day[2].use_in_fit.all() and "checksum" in messages(findings, "warning")
    assert not by_day[3].use_in_fit.any() and by_day[3].use_in_alarm.all()


def test_raw_surveys_follow_a_stated_baseline_and_a_replaced_tube():
    surveys = {f"{day}.csv": raw_survey(day, tilt) for day, tilt in enumerate([0, 0.001, 0.02, 0.021], 1)}
    rows, _ = read_many("inclinometers", surveys, rezeroed={"I1": "2026-09-03"})
    np.testing.assert_allclose(rows.deflection_mm[rows.depth_m == 0.5], [0, 10, 10, 20])
    rows, _ = read_many("inclinometers", surveys, baseline="2026-09-02")
    np.testing.assert_allclose(rows.deflection_mm[rows.depth_m == 0.5], [0, 190, 200])
