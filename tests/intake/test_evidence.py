"""What is read needs evidence, and what is left out is named."""

import io
import re
import struct
import tracemalloc
import zipfile
from functools import cache

import pytest
import xlsxwriter
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from pitwatch.intake.alone import read_alone
from pitwatch.intake.explanation import explanation
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.files import FileRule
from tests.intake.files import lines, messages, read, read_many, workbook

DAY, NEXT = "2026-05-04", "2026-05-05"
TUBES, LOADS, LEVELS, GROUND, TOPS = (
    "inclinometers",
    "support_loads",
    "water_levels",
    "settlements",
    "wall_tops",
)
LOGGER = '"TOA5","Pit","CR6","7","OS","CPU:struts","9","Hour"| '
ITEMS = f"测点,监测项目,日期,测值,单位| A1,地表沉降,{DAY},7.5,mm| B1,地下水位,{DAY},3.1,m"
ITEMS += f"| C1,桩顶水平位移,{DAY},16,mm| D1,巡视,{DAY},1,mm"
BOTH_WAYS = f"日期：{DAY}| 测点,水平位移,,竖向位移,"
BOTH_WAYS += "| ,本次变化(mm),累计位移(mm),本次变化(mm),累计位移(mm)| T1,0.3,9,0.2,2.5"
STACKED = (
    f"Date: {DAY}| Ground settlement| Point,Change (mm),Cumulative (mm)| A1,0.2,4| Groundwater| Well,Depth "
    f"(m)| W1,2.2"
    "| Crack widths| Point,Value (mm)| K1,0.4| Strut loads| Strut,Value (kN)| S1,700"
)
GROUPED = f"Point,{DAY},{NEXT}| Settlement,,| A1,4,5| Water level,,| W1,2.2,2.3"
BESIDE = f"Settlement,,,Water level,| Date: {DAY},,,,| Point,Value (mm),,Well,Value (m)| A1,4,,W1,2.2"
SITE = {
    "轴力": [["日期", "Z1"], [DAY, 640]],
    "道路隆沉": [["日期", "R1"], [DAY, 6]],
    "房屋裂缝": [["日期", "F1"], [DAY, 0.3]],
    "杂项": [["日期", "X1"], [DAY, 11]],
    "坑外水位": [["日期", "W1"], [DAY, 2.4]],
}
LEVELLED = {
    "Settlement": [["Point", "Date", "Level (m)", "Total (mm)"], ["A1", DAY, 10.2, 12]],
    "Road settlement": [["Point", "Date", "Level (mOD)", "Total (mm)"], ["A2", DAY, 10.2, 12]],
    "Earth pressure": [["Cell", "Date", "Pressure (kPa)"], ["E1", DAY, 88]],
    "Piezometers": [["Sensor", "Date", "Pressure (kPa)"], ["V1", DAY, 61]],
    "Wells": [["Well", "Date", "Level (m)"], ["W1", DAY, 3]],
}
ONE_POINT, ONE_DEPTH = f"Point,{DAY},{NEXT}| A1,", f"Depth,{DAY},{NEXT}| 1,"
SURVEY = f"Tube,Date,Depth,Deflection| K1,{DAY},1,"


def with_a_second_sheet(first, second, corner="Point", row="A1"):
    return workbook({first: [[corner, DAY, NEXT], [row, 9, 10]], second: [[corner, DAY, NEXT], [row, 2, 1]]})


READINGS = [
    (TUBES, f"孔号：K3,日期：{DAY}| 注：正值为向坑外位移| 深度,累计位移| 1,-7| 2,-12", "K3,7| K3,12"),
    (TUBES, f"时间,次数/深度,1,2| 1,{DAY},4,3| 2,{NEXT},5,4", "file,4| file,3| file,5| file,4"),
    (
        TUBES,
        f"孔号：K3,,日期：{DAY},| 深度,累计位移,深度,累计位移| 1,5,3,31| 2,9,4,44",
        "K3,5| K3,9| K3,31| K3,44",
    ),
    (TUBES, f"Date: {DAY},,,| K1,,K2,| Depth,Deflection,Depth,Deflection| 1,5,1,6", "K1,5| K2,6"),
    (TUBES, f"Tube: K1| Date: {DAY}| Depth,Deflection A,Depth,Deflection B| 1,5,1,60", "K1,5"),
    (
        TUBES,
        f"深度,累计位移,累计位移,本次位移,位移速率| ,{DAY},{NEXT},{NEXT},{NEXT}| 1,40,41,1,1",
        "file,40| file,41",
    ),
    (LOADS, workbook(SITE), "Z1,640"),
    (GROUND, workbook(SITE), "R1,6"),
    (LEVELS, workbook(SITE), "W1,2.4"),
    (LOADS, f"Date,P1,Amber,Red,开挖深度,Spare| {DAY},610,900,1200,4.5,3", "P1,610"),
    (LOADS, f"Date,North,South| {DAY},610,620", "North,610| South,620"),
    (
        LOADS,
        f"{LOGGER}TIMESTAMP,RECORD,Load(1),Digits(1),Amp(1)| TS,RN,,,| ,,Smp,Smp,Smp| {DAY} "
        f"07:00,0,733,9100,4",
        "Load(1),733",
    ),
    (
        LOADS,
        f"{LOGGER}TIMESTAMP,RECORD,P1_Load_Avg,P1_Load_Max,P1_Load_TMx,P2_Load_Avg| TS,RN,kN,kN,,kN| "
        f",,Avg,Max,TMx,Avg"
        f"| {DAY} 07:00,0,700,720,{DAY} 06:10,INF| {DAY} 08:00,1,701,721,{DAY} 07:10,7999| {DAY} "
        f"09:00,2,702,722,{DAY} 08:10,650",
        "P1,700| P1,701| P1,702| P2,650",
    ),
    (GROUND, ITEMS, "A1,7.5"),
    (LEVELS, ITEMS, "B1,3.1"),
    (TOPS, ITEMS, "C1,16"),
    (GROUND, BOTH_WAYS, "T1,2.5"),
    (TOPS, BOTH_WAYS, "T1,9"),
    (GROUND, STACKED, "A1,4"),
    (LEVELS, STACKED, "W1,2.2"),
    (LOADS, STACKED, "S1,700"),
    (GROUND, GROUPED, "A1,4| A1,5"),
    (LEVELS, GROUPED, "W1,2.2| W1,2.3"),
    (GROUND, BESIDE, "A1,4"),
    (LEVELS, BESIDE, "W1,2.2"),
    (
        GROUND,
        f"Item,Point,{DAY},{NEXT}| Settlement,A1,4,5| ,A2,1,2| Water level,W1,2.2,2.3",
        "A1,4| A1,5| A2,1| A2,2",
    ),
    (GROUND, f"Date,A1 (mm),W1 (m)| {DAY},4,2.2", "A1,4"),
    (GROUND, f"Point,Date,Settlement| A1,{DAY},-4| Note: negative is downward,,", "A1,4"),
    (LEVELS, f"Date,V1 (mH2O)| {DAY},6.4", "V1,6.4"),
    (LEVELS, f"Instrument,Date,Pore pressure (kPa),Piezometric level (mOD)| V1,{DAY},61,1.7", "V1,1.7"),
    (LEVELS, f"Piezometer,Date,Tip level (m),Pore pressure (kPa)| V1,{DAY},-8,98.0665", "V1,2"),
    ("piezometers", f"Piezometer,Date,Head (m)| V1,{DAY},10", "V1,98.0665"),
    # A word or a unit that other quantities share.
    (LEVELS, workbook(LEVELLED), "W1,3"),
    ("piezometers", workbook(LEVELLED), "V1,61"),
    ("piezometers", f"Date,V1 (kPa),BP (kPa)| {DAY},61,101", "V1,61"),
    (LEVELS, f"Well,Date,Depth to base (m),Water (m bgl)| W1,{DAY},15,3.2", "W1,3.2"),
    (LEVELS, f"Well,Date,Depth (m),Water level reading (m)| W1,{DAY},15,3.2", "W1,3.2"),
    (LEVELS, f"LEVEL| UNIT: m| TEMPERATURE| UNIT: °C| Date,LEVEL,TEMPERATURE| {DAY},6.5,11", "file,6.5"),
    # Totals among other figures.
    (GROUND, f"Point,Date,Settlement (mm),Total (mm)| A1,{DAY},0.4,12", "A1,12"),
    (GROUND, f"Point,Date,Weekly settlement,Movement to date| A1,{DAY},0.4,12", "A1,12"),
    (GROUND, f"点号,日期,上期累计,本期沉降,本期累计| A1,{DAY},11,1,12", "A1,12"),
    (GROUND, f"Date,A1 change,A1 total,ΔA2,A2| {DAY},0.5,9,0.2,4", "A1,9| A2,4"),
    (GROUND, f"Date,North,South,Total| {DAY},1,2,3", "North,1| South,2"),
    (LOADS, f"Prop,Date,Working load (kN),Measured (kN)| S1,{DAY},2000,455", "S1,455"),
    (TUBES, f"Date,Depth,Displacement A,Displacement B,Total displacement| {DAY},1,3,4,5", "file,3"),
    (GROUND, f"Point,Date,Settlement| A1,{DAY},4| SD,{DAY},6| Average,{DAY},5", "A1,4| SD,6"),
    (GROUND, f"日期：{DAY}| 点号,累计沉降| A1,4| 累计最大值,4| Trigger level,25", "A1,4"),
    (LOADS, f"Date,S1,S2| Trigger,2000,2100| {DAY},900,800", "S1,900| S2,800"),
    (GROUND, f"Project,P12,A3| Date,101,102| {DAY},1,2", "101,1| 102,2"),
    (LOADS, f"Strut,Unit,{DAY},{NEXT}| S1,kN,900,| S2,MN,1.2,", "S1,900| S2,1200"),
    # Sheets and blocks of other figures.
    (LOADS, with_a_second_sheet("轴力", "轴力变化量"), "A1,9| A1,10"),
    (GROUND, with_a_second_sheet("Cumulative", "Daily"), "A1,9| A1,10"),
    (GROUND, with_a_second_sheet("Settlement", "Predicted settlement"), "A1,9| A1,10"),
    (TUBES, with_a_second_sheet("K1", "K1 B-axis", "Depth", 1), "K1,9| K1,10"),
    (GROUND, f"本次沉降| {ONE_POINT}2,1| 累计沉降| {ONE_POINT}9,10", "A1,9| A1,10"),
    (TUBES, f"Tube: K1| A axis| {ONE_DEPTH}9,10| B axis| {ONE_DEPTH}2,1", "K1,9| K1,10"),
    (TUBES, f"Incremental displacement| {SURVEY}0.4", ""),
    (TUBES, f"Depth increment: 0.5 m| {SURVEY}4", "K1,4"),
    (LEVELS, f"水位累计变化量(mm)| {ONE_POINT}-120,-150", ""),
    # Notes on the sign.
    (GROUND, f"注：“+”为上升 “-”为下沉| {ONE_POINT}-1,1", "A1,1| A1,-1"),
    (GROUND, f"+ve heave / -ve settlement| {ONE_POINT}-1,1", "A1,1| A1,-1"),
    (GROUND, f"日期：{DAY},,,| 点号,沉降,点号,沉降| A1,-9,A2,-8| 注：负值表示下沉,,,", "A1,9| A2,8"),
    (TUBES, f"Negative is towards the retained soil| {SURVEY}9", "K1,9"),
    (TUBES, f"Positive is away from the retained soil| {SURVEY}9", "K1,9"),
    (TUBES, f"注：正值表示背离基坑| {SURVEY}-4", "K1,4"),
]


def values(table, content, **rule):
    rows, _ = read(table, content, **rule)
    return lines(rows, f"instrument,{KINDS[table].column}")


@pytest.mark.parametrize(("table", "content", "expected"), READINGS, ids=range(len(READINGS)))
def test_readings(table, content, expected):
    assert values(table, content) == expected


@pytest.mark.parametrize(
    ("table", "content", "severity", "said"),
    [
        (LOADS, workbook(SITE), "warning", "'房屋裂缝' says"),
        (LOADS, workbook(SITE), "warning", "sheet '杂项': it was not read"),
        (TUBES, f"Tube: K1| Date: {DAY}| Level (mOD),Deflection| 8,3", "error", "gives elevations"),
        (TUBES, f"孔号：K1,日期：{DAY}| 深度,本次位移,位移速率| 1,0.4,0.4", "error", "only increments"),
        (TUBES, f"Cumulative deviation| Depth,{DAY},{NEXT}| 1,240,241", "error", "shape of the casing"),
        (TUBES, f"Tube,Date,Depth,Deflection| K1,{DAY},1,-9| K1,{DAY},2,-14", "warning", "`sign: -1`"),
        (GROUND, f"Date,W1 (m)| {DAY},2.5", "error", "look like levels"),
        (
            GROUND,
            "Date,A1| " + "| ".join(f"2026-05-0{n},{mm}" for n, mm in enumerate((9, 14, 19, 22, 0, 1, 3), 1)),
            "warning",
            "drops to near zero",
        ),
    ],
    ids=range(8),
)
def test_the_cause_is_named(table, content, severity, said):
    assert said in messages(read(table, content)[1], severity)


def test_a_summary_sheet_does_not_make_a_workbook_unreadable():
    summary = [["监测项目", "点号", "本次最大变化量", "报警值"], ["支撑轴力", "Z1", 55, 5000]]
    rows, findings = read(LOADS, workbook({"汇总": summary, "轴力": SITE["轴力"]}))
    assert len(rows) == 1 and not messages(findings, "error")


def test_a_piezometers_levels_go_on_where_its_pressures_end():
    files = {
        "a.csv": f"Piezometer,Date,Tip level (m),Pore pressure (kPa)| V1,{DAY},-8,98.0665",
        "b.csv": f"Well,Date,Water elevation (m)| V1,{DAY},2.1| V1,{NEXT},3",
    }
    assert list(read_many(LEVELS, files)[0].level_m) == [2, 3]


def test_a_raw_survey_in_metres_needs_no_constant_and_takes_its_date_order():
    def survey(day, sine_m):
        details = f"Borehole,K7,| Reading Date(m/d/y),{day},| Reading Units,meters,"
        return f"{details}| Depth,Face A+,Face A-| 0.5,{sine_m},-{sine_m}| 1,{sine_m},-{sine_m}"

    for rule in ({}, {"instrument_constant": 25000}):
        rows, _ = read_many(
            TUBES, {"a.csv": survey("05/04/2026", 0.002), "b.csv": survey("05/06/2026", 0.017)}, **rule
        )
        assert lines(rows[2:], "time,deflection_mm") == "2026-05-06,30| 2026-05-06,15"


def written(rows, **options):
    book = xlsxwriter.Workbook(content := io.BytesIO(), options)
    sheet = book.add_worksheet()
    for (row, column), value in rows.items():
        sheet.write(row, column, value)
    book.close()
    return content.getvalue()


HEADER = {(0, 0): "Point", (0, 1): "Date", (0, 2): "Settlement", (1, 0): "A1"}


def test_workbooks_of_programs_and_of_old_macs():
    rows, findings = read(GROUND, written(HEADER | {(1, 1): DAY, (1, 2): "=3*4"}))
    assert rows.empty
    assert "open the workbook in a spreadsheet and save it" in messages(findings, "error")
    assert lines(read(GROUND, written(HEADER | {(1, 1): 44684, (1, 2): 3}, date_1904=True))[0], "time") == DAY


def xls_with_a_far_cell():
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    cells = [
        record(0x0203, struct.pack("<HHHd", row, column, 0, 1.0)) for row, column in ((0, 0), (65535, 255))
    ]
    stream = b"".join([record(0x0809, bytes(16)), *cells]).ljust(4096, b"\0")
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(30, b"\0") + struct.pack("<H", 9).ljust(18, b"\0")
    head += struct.pack("<7I", 1, 0, 4096, end, 0, end, 0) + struct.pack("<109I", 0, *[free] * 108)
    table = struct.pack("<128I", 0xFFFFFFFD, end, *range(3, 10), end, *[free] * 118)
    entry = "Workbook".encode("utf-16-le").ljust(64, b"\0") + struct.pack("<HB", 18, 2)
    entry = entry.ljust(116, b"\0") + struct.pack("<III", 2, 4096, 0)
    root = (bytes(68) + struct.pack("<3I", free, free, free)).ljust(116, b"\0") + struct.pack(
        "<III", end, 0, 0
    )
    return head + table + (root + entry).ljust(512, b"\0") + stream


def xlsx_with_a_far_cell(opening=b'<c r="IQ60001">'):
    with (
        zipfile.ZipFile(io.BytesIO(written({(0, 0): 1, (60000, 250): 1}))) as source,
        zipfile.ZipFile(packed := io.BytesIO(), "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'<c r="IQ60001">', opening))
    return packed.getvalue()


FAR_OFF = {
    "xls": xls_with_a_far_cell(),
    "xlsx": xlsx_with_a_far_cell(),
    "small letters": xlsx_with_a_far_cell(b"<c r = 'iq060001'>"),
    "no address": xlsx_with_a_far_cell(b"<c/>" * 250 + b"<c>"),
}


@pytest.mark.parametrize("content", FAR_OFF.values(), ids=FAR_OFF)
def test_a_far_off_cell_is_refused_before_it_costs_memory(content):
    tracemalloc.start()
    findings = read(GROUND, content)[1]
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "delete stray cells" in messages(findings, "error")
    assert peak_bytes < 20e6


@pytest.mark.parametrize(
    ("at", "number", "cause"),
    [(512 + 4 * 9, 2, "run in a circle"), (512 + 4, 1, "run in a circle"), (44, 2**31, "impossible size")],
    ids=["workbook", "directory", "header"],
)
def test_an_xls_that_would_never_end_is_refused(at, number, cause):
    content = bytearray(xls_with_a_far_cell())
    struct.pack_into("<I", content, at, number)
    assert cause in messages(read(GROUND, bytes(content))[1], "error")


AGS_REMOULDED = """"GROUP","TRIG"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","TRIG_COND"
"UNIT","","m","","",""
"DATA","H1","2.00","7","a","UNDISTURBED"
"DATA","H1","2.00","7","b","REMOULDED"

"GROUP","TRIT"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","TRIT_CU"
"UNIT","","m","","","kPa"
"DATA","H1","2.00","7","a","55"
"DATA","H1","2.00","7","b","12"
"""
AGS3_STAGES = """"**TRIX"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*?TRIX_CU"
"<UNITS>","m","","kN/m2"
"H1","2.00","7","64"
"""


@pytest.mark.parametrize(
    ("table", "content", "columns", "expected"),
    [
        ("lab", "Depth,w (%),qc (MPa),φ| 1,24,2.1,31", "c_kpa,phi_deg", ",31"),
        ("lab", "Depth,w (%),D10,D60,Cu| 1,24,0.1,0.6,6", "water_content_pct,cu_kpa", "24,"),
        ("lab", AGS_REMOULDED, "cu_kpa,cu_remoulded_kpa", "55,12"),
        ("lab", AGS3_STAGES, "test,cu_kpa", "UU,64"),
        (
            "lab",
            "Sample,Depth,Condition,cu| U1,2,Undisturbed,55| U2,3,Remoulded,12",
            "cu_kpa,cu_remoulded_kpa",
            "55,| ,12",
        ),
        ("lab", "Sample,Depth,w| U1,2,30| U2,3,32| U3,4,34| 修正后,,33| ,Mean,32", "sample", "U1| U2| U3"),
        ("boreholes", "PointID,Depth,Bottom,Graphic| A,0,3,SM| B,0,4,CH", "borehole,soil", "A,SM| B,CH"),
        (
            "boreholes",
            "Location ID,Depth Top,Depth Base,Description,Geology Code| A,0,3,Soft CLAY,TF| A,3,8,Stiff "
            "CLAY,GC",
            "soil",
            "TF| GC",
        ),
        (
            "boreholes",
            "孔号,土层,厚度,孔号.1,土层.1,厚度.1| A,填土,1,B,淤泥,4",
            "borehole,soil,bottom_m",
            "A,填土,1| B,淤泥,4",
        ),
    ],
    ids=range(9),
)
def test_ground(table, content, columns, expected):
    assert lines(read(table, content)[0], columns) == expected


GOOD = {
    LOADS: [["Date", "P1", "P2"], [DAY, 610, 620], [NEXT, 615, 625]],
    GROUND: [["Point", "Date", "Settlement (mm)"], ["A1", DAY, 3], ["A1", NEXT, 4]],
    LEVELS: [["Well", DAY, NEXT], ["W1", 2.2, 2.3], ["W2", 3.2, 3.3]],
    TUBES: [["Depth (m)", DAY, NEXT], [1, 5, 6], [2, 3, 4]],
    TOPS: [["Date", "T1 (mm)", "T2 (mm)"], [DAY, 6, 7], [NEXT, 7, 8]],
}
FOREIGN = [
    "Air pressure (mbar)",
    "Temperature",
    "Crack 1 (mm)",
    "Tilt 2",
    "Rainfall (mm)",
    "Amber",
    "报警值",
    "Rate (mm/d)",
    "Battery",
    "开挖深度(m)",
    "Humidity",
    "Something",
    "频率(Hz)",
]


@cache
def good_values(table):
    return values(table, workbook({"K1": GOOD[table]}))


@settings(max_examples=60)
@given(
    table=st.sampled_from(list(GOOD)),
    column=st.none() | st.sampled_from(FOREIGN),
    place=st.integers(1, 3),
    sheet=st.none() | st.sampled_from(["Cracks", "建筑物倾斜", "Vibration", "Miscellany", "土压力"]),
    summary=st.none() | st.sampled_from(["Total", "Mean", "最大值", "Max"]),
)
def test_a_foreign_column_sheet_or_summary_row_changes_no_reading(table, column, place, sheet, summary):
    rows = [list(row) for row in GOOD[table]]
    if summary:
        rows.append([summary, *("" if isinstance(cell, str) else 77 for cell in rows[1][1:])])
    for number, row in enumerate(rows if column else ()):
        row.insert(place, 88 + number if number else column)
    sheets = {"K1": rows} | ({sheet: [["Date", "Z1", "Z2"], [DAY, 1, 2], [NEXT, 3, 4]]} if sheet else {})
    assert values(table, workbook(sheets)) == good_values(table)


FILLED_IN = {"NAME": "X9", "ELEVATION": "-4", "UNIT": "mm"}


@pytest.mark.parametrize(
    ("table", "content"),
    [
        (LOADS, workbook({"轴力": SITE["轴力"], "房屋裂缝": SITE["房屋裂缝"]})),
        (LOADS, workbook({"轴力": SITE["轴力"], "杂项": SITE["杂项"]})),
        (LOADS, with_a_second_sheet("轴力", "轴力变化量")),
        (GROUND, f"累计沉降| {ONE_POINT}9,10| 本次沉降| {ONE_POINT}2,1"),
        (LOADS, f"Crack widths| Date,Z1| {DAY},640"),
        (LOADS, f"Date,P1,Spare| {DAY},610,620"),
        (GROUND, f"Date,W1 (m)| {DAY},2.5"),
        (GROUND, f"Rates| Point,{DAY},{NEXT}| A1,1,2"),
        (GROUND, f"Point,Date,Settlement| A1,{DAY},-4| A2,{DAY},-9"),
        (GROUND, f"Point,Date,Settlement| A1,{DAY},-4| Note: negative is downward,,"),
        (GROUND, f"Point,Date,Settlement,Subsidence| A1,{DAY},4,5"),
        (GROUND, "Point,Date,Settlement| A1,04/05/2026,4"),
        (LEVELS, f"Date,Barometer (mbar),V1 (kPa)| {DAY},1009,61"),
        (TUBES, f"{LOGGER}TIMESTAMP,RECORD,X_01,X_02| TS,RN,mm,mm| ,,Smp,Smp| {DAY} 07:00,0,3,2"),
        (
            TUBES,
            f"Instrument constant: 25000| Date,Depth,A0,A180| {DAY},1,0.002,-0.002| {DAY},2,0.002,-0.002",
        ),
        (TUBES, f"Ref,Date,Depth,Deflection| K1,{DAY},1,3| K2,{DAY},1,4"),
    ],
    ids=range(16),
)
def test_the_remedy_that_is_offered_works(table, content):
    before, findings = read(table, content)
    first = next(each for each in findings if each.severity != "info" and "set `" in each.message)
    offered = re.search("set `(.+?)`", first.message)[1].split(" or ")[0]
    rule = yaml.safe_load(re.sub("|".join(FILLED_IN), lambda word: FILLED_IN[word[0]], offered))
    after, findings = read(table, content, **rule)
    assert len(after)
    assert not after.equals(before)
    assert first not in findings
    assert not messages(findings, "error")


def test_the_explanation_gives_cells_units_signs_and_what_was_left_out():
    content = f"Point,Date,Rate,Settlement (in)\nA1,{DAY},0.1,-1\nMean,,,-1".encode()
    said = list(explanation(read_alone({"a.csv": lambda: content}, GROUND, FileRule(sign=-1))[2]))
    assert (
        "  D 'Settlement (in)', rows 2 to 2 -> settlements.settlement_mm, from in, times -25.4: its sign "
        "is changed" in said
    )
    assert "  C 'Rate', rows 2 to 2 -> left out" in said
    assert any(line.startswith("  rows 3 -> left out") for line in said)
