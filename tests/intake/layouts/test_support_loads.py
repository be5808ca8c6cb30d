"""The headings over supports' names, and the temperatures beside their loads."""

import pytest

from tests.intake.files import lines, messages, read, read_many

DAY = "2026-09-01"
LOGGER = (
    '"TOA5","N"| TIMESTAMP,PTemp_C,S1_Load,S2_Load,S2_Temp| TS,Deg C,kN,kN,Deg F| '
    f",Smp,Smp,Smp,Smp| {DAY},30,100,200,50"
)
LONG, WIDE = "Date,Strut,Load (kN)", "Date,S1 (kN),S2 (kN)"


@pytest.mark.parametrize(
    ("content", "first", "second"),
    [
        (f"{WIDE},Air temperature (C)| {DAY},100,200,16", "16", "16"),
        (f"{WIDE},Temp (°F)| {DAY},100,200,50", "10", "10"),
        (f"{WIDE},T (℃)| {DAY},100,200,-3.5", "-3.5", "-3.5"),
        (f"{WIDE},Temp (°F),Temp (°C)| {DAY},100,200,50,10", "10", "10"),
        (f"{WIDE},S2 temp (degC),Ambient temp| {DAY},100,200,21,16", "16", "21"),
        (f"Date,S1,S1,S2,S2| ,Load (kN),Temp (C),Load (kN),Temp (C)| {DAY},100,11,200,12", "11", "12"),
        (f"Date,S1 (kN),Temp,S2 (kN),Temp| {DAY},100,11,200,12", "", ""),
        (f"{WIDE},Temperature| {DAY},100,200,68", "", ""),
        (f"{WIDE},Thermistor temp (ohm)| {DAY},100,200,30", "", ""),
        (LOGGER, "", "10"),
        (f"{LONG},Temperature (F)| {DAY},S1,100,32| {DAY},S2,200,", "0", ""),
        (f"{LONG},Air temp,Sensor temp| {DAY},S1,100,5,8| {DAY},S2,200,5,9", "8", "9"),
        (f"{LONG},Temp (°C)| {DAY},S1,100,-999| {DAY},S2,200,broken", "", ""),
        (f"{LONG},Temp (°C)| {DAY},S0,x,1| {DAY},S1,100,2| {DAY},S2,200,3", "2", "3"),
        (f"{LONG},Temp correction| {DAY},S1,100,2| {DAY},S2,200,3", "", ""),
        (f"日期,测点,轴力(kN),气温(℃)| {DAY},S1,100,7| {DAY},S2,200,7", "7", "7"),
        (f"instrument,time,force_kn,temperature_c| S1,{DAY},100,7| S2,{DAY},200,8", "7", "8"),
        (f"Load (kN)| Strut,{DAY},2026-09-02| S1,100,| S2,200,| Air temperature (°C),4,5", "4", "4"),
    ],
)
def test_a_temperature_is_read_if_it_is_clear_and_never_costs_a_load(content, first, second):
    rows, _ = read("support_loads", content)
    assert lines(rows, "instrument,force_kn,temperature_c") == f"S1,100,{first}| S2,200,{second}"


def test_a_temperature_without_a_unit_beside_kips_is_ambiguous():
    rows, findings = read("support_loads", f"Date,Strut,Load (kips),Temp| {DAY},S1,100,30")
    assert rows.temperature_c.isna().all() and "°C or °F" in messages(findings, "info")


def test_a_repeated_load_keeps_its_temperature():
    files = {"a.csv": f"{LONG},Temp| {DAY},S1,100,9", "b.csv": f"{LONG}| {DAY},S1,100| 2026-09-02,S1,110"}
    rows, findings = read_many("support_loads", files)
    assert lines(rows, "force_kn,temperature_c") == "100,9| 110,"
    assert "not used" not in messages(findings, "info")


@pytest.mark.parametrize(
    "heading",
    ["Tieback", "Tie-back No.", "Tendon", "Raker ID", "Brace", "Soil nail", "Nail", "Load cell", "土钉编号"],
)
def test_a_support_of_any_kind_names_its_instrument(heading):
    rows, findings = read("support_loads", f"Date,{heading},Load (kN)| {DAY},A1a,53| {DAY},A1b,54")
    assert lines(rows, "instrument,force_kn") == "A1a,53| A1b,54"
    assert not messages(findings, "error") + messages(findings, "warning")


def test_a_load_cell_is_named_before_the_tieback_that_it_is_on():
    rows, _ = read("support_loads", f"Date,Tieback,Load cell,Load (kN)| {DAY},A1,LC1,53| {DAY},A2,LC2,54")
    assert list(rows.instrument) == ["LC1", "LC2"]


def test_one_column_of_loads_may_be_headed_by_the_kind_of_support():
    rows, _ = read("support_loads", f"Date,Tieback (kN)| {DAY},53| 2026-09-02,54")
    assert list(rows.force_kn) == [53, 54]
