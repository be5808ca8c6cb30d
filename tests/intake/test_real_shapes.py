"""Tables in the shapes that loggers, survey programs and daily reports give them."""

import re

import pytest
import yaml

from pitwatch.intake.files import read_file
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.files import FileRule
from tests.intake.files import lines, messages, read, workbook

DAY, NEXT = "2026-06-15", "2026-06-16"
TUBES, LOADS, LEVELS, GROUND = "inclinometers", "support_loads", "water_levels", "settlements"
TOPS, PRESSURES = "wall_tops", "piezometers"
ACROSS = f"Point,{DAY},{NEXT}| A1,"
SERIAL = "(LGR S/N: 77)"


def moved(name, mm):
    return [["Point", "Date", "Horizontal movement (mm)"], [name, DAY, mm]]


def dated(name, value):
    return [["Date", name], [DAY, value]]


READINGS = [
    # Heave counts upward.
    (GROUND, f"Basal heave (mm)| {ACROSS}9,12", "A1,-9| A1,-12"),
    (GROUND, f"点号,日期,累计回弹量(mm)| H1,{DAY},5", "H1,-5"),
    (GROUND, f"Settlement| {ACROSS}1,| Heave| Point,{DAY},{NEXT}| H1,5,", "A1,1| H1,-5"),
    (GROUND, f"Heave| {ACROSS}-1,| Note: positive is downward,,", "A1,-1"),
    (GROUND, f"Point,Date,Heave (+) / Settlement (-) (mm)| A1,{DAY},-6", "A1,6"),
    (LOADS, f"Strut loads and heave| Date,S1| {DAY},800", "S1,800"),
    (LOADS, f"Strut,Date,Load| S1,{DAY},-900| Note: compression negative,,", "S1,900"),
    (LOADS, f"点号,日期,拉力(kN)| M1,{DAY},300| 注：拉力为正,,", "M1,300"),
    # Units in notes.
    (GROUND, f"点号,日期,累计沉降| A1,{DAY},1.2| 注：单位为cm,,", "A1,12"),
    (GROUND, f"点号,日期,累计沉降| A1,{DAY},1.2| 注：高程单位为m，沉降单位为cm,,", "A1,12"),
    (GROUND, f"{ACROSS}0.4,| Note: offsets in m from the wall,,", "A1,0.4"),
    (GROUND, f"Point,Date,Settlement (mm)| A1,{DAY},1.2| Units: m,,", "A1,1.2"),
    (TUBES, f"Depth,{DAY},{NEXT}| 10,1,| Depths in feet; displacements in inches,,", "file,25.4"),
    # Directions.
    (TOPS, workbook({"Capping beam": moved("Q1", 8), "Cracks": moved("G1", 2)}), "Q1,8"),
    (GROUND, f"Point,Date,Movement (mm)| A1,{DAY},2", "A1,2"),
    (GROUND, f"Point,Date,Movement,Vertical movement| A1,{DAY},9,2", "A1,2"),
    (GROUND, f"Tube,Date,Depth,Displacement| K1,{DAY},1,2", ""),
    (TOPS, f"Point,Date,Horizontal movement,Vertical movement,Total movement| Q1,{DAY},3,4,5", "Q1,3"),
    (TUBES, f"Tube,Date,Depth,Cum Dev A,Cum Disp A| K1,{DAY},1,120,6", "K1,6"),
    (TUBES, f"Tube: K1| Date: {DAY}| B axis direction: east| Depth,Displacement| 1,2", "K1,2"),
    (TUBES, f"Date: {DAY}| Depth,B1,B2| 1,3,4", "B1,3| B2,4"),
    # Readings among other figures.
    (LOADS, f"Anchor,Date,Lock-off load (kN),Current (kN)| G1,{DAY},400,455", "G1,455"),
    (LOADS, f"Date,S1,Current,Logger ID| {DAY},800,12,4411", "S1,800"),
    (LOADS, f"点号,编号,上次测试时间,本次测试时间,本次轴力| Z1,7021,{DAY},{NEXT},950", "Z1,950"),
    (GROUND, f"日期,累计天数,DB1| {DAY},35,3", "DB1,3"),
    (GROUND, f"Point,{DAY},,{NEXT},| ,PM,AM,PM,AM| A1,2,1,4,3", "A1,1| A1,2| A1,3| A1,4"),
    (GROUND, f"{ACROSS}4.512,4.918", "A1,4.512| A1,4.918"),
    (LEVELS, f'Date,"Abs Pres, kPa {SERIAL}","Water Level, feet {SERIAL}"| {DAY},141,10', "file,3.048"),
    (PRESSURES, f'Date,"Abs Pres, kPa {SERIAL}"| {DAY},141', ""),
]


@pytest.mark.parametrize(("table", "content", "expected"), READINGS, ids=range(len(READINGS)))
def test_readings(table, content, expected):
    assert lines(read(table, content)[0], f"instrument,{KINDS[table].column}") == expected


DOUBTS = [
    (GROUND, f"坑底隆起| {ACROSS}9,12", "warning", "it gives heave"),
    (GROUND, f"Date,A1 settlement,H1 heave| {DAY},3,4", "warning", "both heave and settlement"),
    (GROUND, f"{ACROSS}10.512,10.511", "error", "look like levels"),
    (GROUND, f"Point,Date,Value| A1,{DAY},10.512", "warning", "look like levels"),
    (GROUND, f"点号,日期,水平(mm),垂直(mm),累计位移(mm)| A1,{DAY},3,4,5", "error", "resultant"),
    (
        GROUND,
        workbook({"Moisture": dated("M1", 2), "Water": dated("Water level", 3)}),
        "warning",
        "its folder",
    ),
    (LOADS, f"Date,S1| {DAY},10| All loads are in tons.,", "error", "short, long or metric"),
    (LOADS, f"Anchor,Date,Lock-off load (kN),Jack| G1,{DAY},400,455", "error", "HEADING: force_kn"),
    (LEVELS, f"Well,Date,Reading,Unit| W1,{DAY},3.5,m bgl| W1,{NEXT},8.4,mOD", "warning", "both as elev"),
    (TUBES, f"Tube,Date,Depth (mOD),Deflection| K1,{DAY},4.5,9", "error", "gives elevations"),
    (TUBES, f"Tube,Date,Depth,Displacement B| K1,{DAY},1,2", "error", "`axis: B`"),
    (TUBES, f"Tube,Date,Axis,Depth,Displacement| K1,{DAY},B,1,2", "error", "`axis: B`"),
    (TUBES, f"Depth,{DAY},{NEXT}| ,B axis,B axis| 1,3,4", "error", "`axis: B`"),
    ("moments", f"Gauge,Date,Depth,Moment (kNm)| M1,{DAY},6,450", "warning", "per metre of wall"),
]


@pytest.mark.parametrize(("table", "content", "severity", "said"), DOUBTS, ids=range(len(DOUBTS)))
def test_a_doubt_is_named_and_its_setting_ends_it(table, content, severity, said):
    found = messages(read(table, content)[1], severity)
    assert said in found
    offered = re.search("set `(.+?)`", found)
    if offered and not re.search("HEADING|UNIT|sheet", offered[1]):
        rows, findings = read(table, content, **yaml.safe_load(offered[1]))
        assert len(rows) and said not in messages(findings, severity)


def test_a_changed_sign_is_not_doubted_again():
    assert "most readings are negative" not in messages(read(GROUND, f"Heave| {ACROSS}9,12")[1], "warning")


@pytest.mark.parametrize(("name", "title"), [("杂项", []), ("Cracks, east", []), ("2026", [["Rates"]])])
def test_bringing_in_a_sheet_changes_no_other(name, title):
    def across(point):
        return [["Point", DAY, NEXT], [point, 4, 5]]

    sheets = {
        "Day": [["Settlement"], *across("A1"), ["Crack widths"], *across("K1")],
        "Wells": [["Water level"], *across("W1")],
        name: [*title, *across("X1")],
    }
    content = workbook(sheets)

    def contents(**rule):
        found = read_file("site.xlsx", content, GROUND, FileRule(**rule))
        names = {table: list(rows.instrument.unique()) for table, rows in found.rows.items()}
        return names, " ".join(each.message for each in found.findings_of(GROUND))

    before, said = contents()
    assert before == {GROUND: ["A1"], LEVELS: ["W1"]}
    assert "give it a title that says so" in said
    after, _ = contents(**yaml.safe_load(re.search(r"set `(sheet: \[Day.+?)`", said)[1]))
    assert after == {GROUND: ["A1", "X1"], LEVELS: ["W1"]}
    assert "does not name were not read: Wells" in contents(sheet="Day")[1]


def test_a_logger_is_named_by_its_place_and_not_its_serial_number():
    content = f"Location:| MW3| LEVEL| UNIT: m| Date,Time,LEVEL| {DAY},08:00:00,4.5"
    assert lines(read(LEVELS, content, name="2011111.csv")[0], "instrument,level_m") == "MW3,4.5"


AGS3 = """"**TRIG"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*TRIG_TYPE","*TRIG_CU","*TRIG_PHI"
"<UNITS>","m","","","kN/m2","deg"
"H1","2.00","7","UU","","2"
"H1","4.00","8","UU","70",""

"**TRIX"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*?TRIX_CU"
"<UNITS>","m","","kN/m2"
"H1","2.00","7","64"
"H1","4.00","8","90"
"""
GROUND_SHEETS = [
    ("lab", AGS3, "test,phi_deg,cu_kpa", "UU,2,64| UU,,70"),
    ("lab", "Sample,Depth,c,φ| U1,10,17,15°30′| Depths are in feet,,,", "depth_m,phi_deg", "3.048,15.5"),
    ("lab", "Sample,Depth,Cu,D50,w| U1,3,6.5,0.3,20", "cu_kpa,water_content_pct", ",20"),
    (
        "boreholes",
        "B-2 (all depths in feet)| Boring,From,To,Soil| B-2,0,10,fill",
        "top_m,bottom_m",
        "0,3.048",
    ),
    ("boreholes", "Hole,From,To,Soil| B,0,2,fill| Note: grain sizes in mm,,,", "top_m,bottom_m", "0,2"),
    ("boreholes", "Hole,GL (mOD),Top (mOD),Base (mOD),Soil| B,20,20,18,fill", "top_m,bottom_m", "0,2"),
    ("boreholes", "钻孔编号,深度从,深度到,岩石类型| B,0,2,泥岩", "bottom_m,soil", "2,泥岩"),
]


@pytest.mark.parametrize(("table", "content", "columns", "expected"), GROUND_SHEETS, ids=range(7))
def test_ground(table, content, columns, expected):
    assert lines(read(table, content)[0], columns) == expected
